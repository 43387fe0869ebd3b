// Creation, inside the new job's object: checked, stored, admitted by D1, and only then acknowledged.

import { Serial } from '../../core/async.ts'
import { JobError, refuseLongChain } from '../../core/job-error.ts'
import { LEVELS, type Level } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import { isScope } from '../../core/scope.ts'
import { auditEntry, writeAudit } from '../../db/audit.ts'
import { admitJobRow, type JobRow, type RowQuota } from '../../db/job-rows.ts'
import { OnJobCreated } from '../../events/built-in.ts'
import { IntervalJob } from '../api/job.ts'
import type { ControlRequest, Created, CreateRequest } from '../api/job-stub.ts'
import type { JobEntry, JobServices } from '../api/services.ts'
import { adopt, labelOf, validate } from '../run/instance.ts'
import { setLabel } from '../state/content.ts'
import { infoOf } from '../state/info.ts'
import { holdOverdue, start } from '../state/lifecycle.ts'
import { beginRowWrite, nextVersion, retrySync, rowOf, setExistence } from '../state/mirror.ts'
import { announce, referenceTo } from '../state/outbox.ts'
import { decide } from '../state/permissions.ts'
import type { JobRecord } from '../state/record.ts'
import { isFinal } from '../state/status.ts'
import { repeats } from '../state/timing.ts'
import type { JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { budgetError, raisedCost, sharesFor } from './budget.ts'
import { inherit, newRecord } from './new-record.ts'
import { warnOfScope } from './scope-warning.ts'

/** A creation that was cut off is cleared away after this long. */
const PENDING_MS = 60_000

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
  readonly #runtime: JobServices
  readonly #store: JobStore
  readonly #syncer: Syncer
  readonly #turns = new Serial()

  constructor(runtime: JobServices, store: JobStore, syncer: Syncer) {
    this.#runtime = runtime
    this.#store = store
    this.#syncer = syncer
  }

  create(request: CreateRequest): Promise<Created> {
    return this.#turns.run(async () => {
      const entry = this.#runtime.cogs.jobs.get(request.type)
      const level = await this.#permittedLevel(request, entry)
      const known = this.#store.visible
      if (known && (known.origin === request.origin || !isFinal(known.status)))
        return this.#existing(known, request)
      const job = newRecord(request, level, entry, Date.now(), this.#store.job)
      if (entry) {
        checkTiming(job, entry)
        warnOfScope(job, entry, this.#runtime.cogs.eventClasses)
        validate(this.#runtime, entry.jobClass, job)
        setLabel(job, labelOf(this.#runtime, entry.jobClass, job))
      }
      if (!job.traits.quiet)
        announce(job, new OnJobCreated({ job: referenceTo(job) }), 'created', request.depth - 1)
      if (request.register) start(job, Date.now())
      if (request.overdue) holdOverdue(job, Date.now())
      if (job.traits.quiet) this.#place(job)
      else await this.#syncer.withRow(() => this.#admit(job, request))
      if (!this.#store.isCurrent(job)) return this.#existing(this.#store.require(), request)
      const created = { ...infoOf(job), existed: false }
      await this.#syncer.flush()
      return created
    })
  }

  /** Takes a place among the live jobs for a failed one that is about to be started. Returns the refusal, if any. */
  readmit(job: JobRecord): Promise<JobError | undefined> {
    return this.#syncer.withRow(async () => {
      if (!this.#store.isCurrent(job)) return undefined
      beginRowWrite(job, Date.now())
      this.#store.save()
      const live: JobRecord = { ...job, status: 'idle' }
      return this.#claim(live, rowOf(live, Date.now()), { ...job.quota, allTypes: LIMITS.liveJobsPerScope })
    })
  }

  /**
   * Calls `change`, with the refusal if the budget has no room for what the request would make the job cost.
   * The room is taken first, and nothing else writes the row until the change is made.
   */
  async withinBudget<T>(request: ControlRequest, change: (refusal?: JobError) => T): Promise<T> {
    const wanted = (): number | undefined => raisedCost(this.#runtime, this.#store.require(), request)
    if (wanted() === undefined) return change()
    return await this.#syncer.withRow(async () => {
      // Another edit may come while D1 is asked, and make this one dearer.
      for (let taken = 0, cost = wanted(); cost !== undefined && cost > taken; cost = wanted()) {
        const job = this.#store.require()
        const { row } = beginRowWrite(job, Date.now())
        this.#store.save()
        const refusal = await this.#claim(
          job,
          { ...row, dailyCost: cost },
          { allTypes: LIMITS.liveJobsPerScope },
        )
        if (refusal) return change(refusal)
        taken = cost
      }
      return change()
    })
  }

  /** Writes the row if its quotas and its shares have room. Returns the refusal, if any. */
  async #claim(job: JobRecord, row: JobRow, quota: RowQuota): Promise<JobError | undefined> {
    const shares = sharesFor(this.#runtime, job)
    const full = await admitJobRow(this.#runtime.db, row, quota, shares)
    if (typeof full === 'string') return quotaError(full, quota)
    return full && shares ? budgetError(job, row.dailyCost, shares, full) : undefined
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
    refuseLongChain(request.depth)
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

  async #existing(job: JobRecord, { actor, origin }: CreateRequest): Promise<Created> {
    if (!decide(actor, { kind: 'read', target: job }).allowed)
      throw new JobError('denied', "That job exists already, and is someone else's.")
    await this.#syncer.flush()
    return { ...infoOf(job), existed: job.origin !== origin }
  }

  /**
   * A record goes first, with an alarm, so that a row never outlives a creation that was cut off. If a finished
   * singleton is here, it is that record, and stays as it is until the new row is in.
   */
  async #admit(job: JobRecord, request: CreateRequest): Promise<void> {
    const store = this.#store
    const byJob = request.actor.kind === 'job'
    const quota = {
      ...request.quota,
      allTypes: byJob ? LIMITS.liveJobsPerScopeForChains : LIMITS.liveJobsPerScope,
    }
    // One higher than a deletion that may still be on its way.
    const version = nextVersion(store.job, Date.now()) + Number(store.job !== undefined)
    const holder = store.visible ?? job
    if (holder !== job) beginRowWrite(holder, Date.now(), version)
    const { row, confirm } = beginRowWrite(job, Date.now(), version)
    retrySync(holder, { retryAt: Date.now() + PENDING_MS })
    store.job = holder
    store.save()
    try {
      const full = await this.#claim(job, row, quota)
      if (full && holder === job) await store.clear()
      if (full) throw full
    } catch (error) {
      if (holder === job) setExistence(job, 'discarded')
      retrySync(holder, { retryAt: 0 })
      store.save()
      throw error
    }
    confirm()
    // A failed singleton may have been started again meanwhile.
    if (holder === job || isFinal(holder.status)) this.#place(job)
  }

  #place(job: JobRecord): void {
    const former = this.#store.visible
    if (former) {
      adopt(this.#runtime, former)
      inherit(job, former)
    }
    setExistence(job, 'stored')
    retrySync(job, { failures: 0, retryAt: 0 })
    this.#store.job = job
    this.#store.save()
  }
}
