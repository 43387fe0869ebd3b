// Creation, inside the new job's object: checked, stored, admitted by D1, and only then acknowledged.
import { Serial } from '../core/async.ts'
import { type Actor, LEVELS, type Level } from '../core/levels.ts'
import { LIMITS } from '../core/limits.ts'
import { isScope, type Scope } from '../core/scope.ts'
import { auditEntry, writeAudit } from '../db/audit.ts'
import { admitJobRow, type RowQuota } from '../db/job-rows.ts'
import { OnJobCreated } from '../events/built-in.ts'
import type { Envelope } from '../events/event.ts'
import type { JobEntry } from '../loader/catalog.ts'
import type { Runtime } from '../runtime.ts'
import { JobError } from './errors.ts'
import { infoOf, type JobInfo } from './info.ts'
import { labelOf, storableData, validate } from './instance.ts'
import { IntervalJob } from './job.ts'
import type { JobStore } from './job-store.ts'
import { announce, referenceTo, start } from './lifecycle.ts'
import { distrustRow, rowChecksum, rowOf } from './owed.ts'
import { decide } from './permissions.ts'
import { type JobRecord, RECORD_FORMAT, type Traits } from './record.ts'
import { isFinal } from './status.ts'
import { nextVersion, type Syncer } from './sync.ts'
import { changeTiming, overrideTiming, repeats, type TimingOptions, UNSCHEDULED } from './timing.ts'

export interface CreateRequest {
  id: string
  /** The same origin creates nothing twice. */
  origin: string
  actor: Actor
  type: string
  scope: Scope
  ownerId: string | null
  level?: Level
  data: object
  timing: TimingOptions
  register: boolean
  depth: number
  quota?: { perOwner?: number; perScope?: number }
  declared?: boolean
  /** For a listener's job: its events, and its cog in case that has gone since they were stored. */
  listener?: { cog: string; input: Envelope[]; batch: boolean }
}

export type Created = JobInfo & { existed: boolean }

/** A creation that was cut off is cleared away after this long. */
const PENDING_MS = 60_000

const ABSENT_LISTENER: Traits = {
  ...{
    hooks: ['onRun'],
    events: null,
    waitsFor: [],
    includeSelf: false,
    queueSize: 1,
    overflow: 'drop-newest',
  },
  ...{ afterFailure: 'fail', retentionMs: LIMITS.eventMemoryMs, quiet: true },
}

function newRecord(
  request: CreateRequest,
  level: Level,
  entry: JobEntry | undefined,
  before?: JobRecord,
): JobRecord {
  const { id, origin, type, scope, ownerId, depth, listener } = request
  const now = Math.max(Date.now(), (before?.createdAt ?? 0) + 1)
  const options = overrideTiming((entry?.jobClass ?? {}) as TimingOptions, request.timing)
  return {
    ...{ format: RECORD_FORMAT, id, origin, type, scope, ownerId, depth, level, createdAt: now },
    cog: entry?.cog.name ?? listener?.cog ?? '',
    creatorId: request.actor.id,
    existence: 'pending',
    traits: entry?.traits ?? ABSENT_LISTENER,
    declared: request.declared ?? false,
    ...{
      status: 'initialized',
      reason: null,
      initialized: false,
      finishedAt: null,
      expiresAt: null,
      held: null,
    },
    ...{ guardianId: null, guarding: [], outputs: {}, queues: {}, watchers: [], label: '' },
    data: storableData(request.data),
    dataVersion: entry?.jobClass.version ?? 1,
    input: listener?.input ?? [],
    batch: listener?.batch ?? false,
    timing: changeTiming(UNSCHEDULED, options, now),
    ...{ nextAt: null, nextJitterMs: 0, runs: 0, activations: 0, tasks: [], active: null, failure: null },
    ...{
      lastError: null,
      history: [],
      inbox: [],
      lastEventSeq: 0,
      taken: [],
      droppedEvents: 0,
      recent: [],
    },
    subscribed: before ? before.subscribed && [...before.subscribed] : [],
    outbox: before?.existence === 'stored' ? [...before.outbox] : [],
    mirror: null,
    version: nextVersion(before) + Number(before !== undefined),
    sync: { failures: 0, retryAt: now + PENDING_MS },
    post: { failures: 0, retryAt: 0 },
  }
}

function checkTiming(job: JobRecord, { jobClass }: JobEntry): void {
  if (jobClass.prototype instanceof IntervalJob && !repeats(job.timing)) {
    throw new JobError('invalid', `${job.type} is an IntervalJob, so it needs an interval, times or cron.`)
  }
  if (job.traits.events && job.timing.schedule) {
    throw new JobError('invalid', `${job.type} is an event job, so it takes no schedule.`)
  }
}

function quotaError(full: keyof RowQuota, quota: RowQuota): JobError {
  if (full === 'perOwner')
    return new JobError('owner-quota', `The limit is ${quota.perOwner} of these for each person.`)
  if (full === 'perScope') return new JobError('scope-quota', `The limit is ${quota.perScope} of these here.`)
  return new JobError('runaway', `There are already ${quota.allTypes} live jobs here, which is the limit.`)
}

export class Creator {
  readonly #runtime: Runtime
  readonly #store: JobStore
  readonly #syncer: Syncer
  readonly #turns = new Serial()

  constructor(runtime: Runtime, store: JobStore, syncer: Syncer) {
    this.#runtime = runtime
    this.#store = store
    this.#syncer = syncer
  }

  create(request: CreateRequest): Promise<Created> {
    return this.#turns.run(async () => {
      const entry = this.#runtime.cogs.jobs.get(request.type)
      const level = await this.#permittedLevel(request, entry)
      const known = this.#store.visible
      if (known && (known.origin === request.origin || !isFinal(known.status))) {
        const verdict = decide(request.actor, { kind: 'read', target: known })
        if (!verdict.allowed) throw new JobError('denied', "That job exists already, and is someone else's.")
        await this.#syncer.flush()
        return { ...infoOf(known), existed: known.origin !== request.origin }
      }
      const job = newRecord(request, level, entry, this.#store.job)
      if (entry) {
        checkTiming(job, entry)
        validate(this.#runtime, entry.jobClass, job)
        job.label = labelOf(this.#runtime, entry.jobClass, job)
      }
      if (!job.traits.quiet)
        announce(job, new OnJobCreated({ job: referenceTo(job) }), 'created', job.depth - 1)
      if (request.register) start(job, Date.now())
      if (job.traits.quiet) this.#store.job = job
      else await this.#admit(job, request)
      Object.assign(job, { existence: 'stored', sync: { failures: 0, retryAt: 0 } })
      const created = { ...infoOf(job), existed: false }
      this.#store.save()
      await this.#syncer.flush()
      return created
    })
  }

  /** Clears away a creation that never finished. */
  discardUnfinished(): Promise<void> {
    return this.#turns.run(async () => {
      const { job } = this.#store
      if (job && job.existence !== 'stored') await this.#syncer.remove(job, () => true)
    })
  }

  async #permittedLevel(request: CreateRequest, entry: JobEntry | undefined): Promise<Level> {
    const { actor, scope, type, ownerId } = request
    if (!entry && !request.listener) {
      throw new JobError(
        'invalid',
        `No loaded cog lists a job class of type ${type}. Add it to a cog's jobs.`,
      )
    }
    const level = actor.kind === 'user' ? 'MEDIUM' : (request.level ?? entry?.jobClass.level ?? 'MEDIUM')
    if (!LEVELS.includes(level)) throw new JobError('invalid', `level must be one of ${LEVELS.join(', ')}.`)
    if (!isScope(scope)) throw new JobError('invalid', 'scope must be app, guild:<id> or user:<id>.')
    if (ownerId !== null && !/^\d{1,20}$/.test(ownerId))
      throw new JobError('invalid', "ownerId must be a user's id.")
    if (request.depth > LIMITS.chainDepth) {
      throw new JobError(
        'runaway',
        `A chain of jobs and events may be ${LIMITS.chainDepth} long without a pause.`,
      )
    }
    const verdict = decide(actor, { kind: 'create', scope, level })
    if (verdict.allowed) return level
    const action = {
      operation: 'create',
      target: type,
      jobType: type,
      allowed: false,
      detail: verdict.reason,
    }
    await writeAudit(this.#runtime.db, [auditEntry(request.origin, actor, action)])
    throw new JobError('denied', verdict.reason)
  }

  /** The record goes first, with an alarm, so that a row never outlives a creation that was cut off. */
  async #admit(job: JobRecord, request: CreateRequest): Promise<void> {
    const store = this.#store
    const before = store.visible
    const byJob = request.actor.kind === 'job'
    const quota = {
      ...request.quota,
      allTypes: byJob ? LIMITS.liveJobsPerScopeForChains : LIMITS.liveJobsPerScope,
    }
    const row = rowOf(job, Date.now())
    distrustRow(job)
    store.job = job
    store.save()
    let full: keyof RowQuota | null
    try {
      full = await admitJobRow(this.#runtime.db, row, quota)
    } catch (error) {
      Object.assign(job, { existence: 'discarded', sync: { failures: 0, retryAt: 0 } })
      store.save()
      throw error
    }
    if (!full) {
      job.mirror = { checksum: rowChecksum(job), stage: row.stage }
      return
    }
    // A finished singleton that this one would have replaced stays on show.
    if (before && before.inbox.length === 0 && !before.traits.events) {
      store.job = before
      store.save()
    } else {
      job.existence = 'discarded'
      await this.#syncer.remove(job, () => true)
    }
    throw quotaError(full, quota)
  }
}
