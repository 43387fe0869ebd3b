// The record that a job begins with.
import type { Actor, Level } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import type { Envelope } from '../../events/event.ts'
import type { JobEntry } from '../../loader/catalog.ts'
import { storableData } from '../run/instance.ts'
import { type JobRecord, type Quota, RECORD_FORMAT, type Task, type Traits } from '../state/record.ts'
import { changeTiming, overrideTiming, type TimingOptions, UNSCHEDULED } from '../state/timing.ts'

const ABSENT_LISTENER: Traits = {
  hooks: ['onRun'],
  events: null,
  waitsFor: [],
  includeSelf: false,
  queueSize: 1,
  overflow: 'drop-newest',
  afterFailure: 'fail',
  retentionMs: LIMITS.eventMemoryMs,
  quiet: true,
}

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
  quota?: Quota
  declared?: boolean
  /** For a listener's job: its events, and its cog in case that has gone since they were stored. */
  listener?: { cog: string; input: Envelope[]; batch: boolean }
}

export function newRecord(
  request: CreateRequest,
  level: Level,
  entry: JobEntry | undefined,
  now: number,
): JobRecord {
  const { id, origin, type, scope, ownerId, depth, listener } = request
  const options = overrideTiming((entry?.jobClass ?? {}) as TimingOptions, request.timing)
  return {
    ...{ format: RECORD_FORMAT, id, origin, type, scope, ownerId, level, createdAt: now },
    chain: { at: now, depth },
    cog: entry?.cog.name ?? listener?.cog ?? '',
    creatorId: request.actor.id,
    existence: 'pending',
    traits: entry?.traits ?? ABSENT_LISTENER,
    quota: request.quota,
    declared: request.declared ?? false,
    ...{ status: 'initialized', reason: null, initialized: false, finishedAt: null, expiresAt: null },
    ...{ held: null, guardianId: null, guarding: [], outputs: {}, queues: {}, watchers: [], label: '' },
    data: storableData(request.data),
    dataVersion: entry?.jobClass.version ?? 1,
    input: listener?.input ?? [],
    batch: listener?.batch ?? false,
    timing: changeTiming(UNSCHEDULED, options, now),
    ...{ nextAt: null, nextJitterMs: 0, restUntil: 0, runs: 0, activations: 0 },
    ...{ tasks: [], active: null, failure: null, lastError: null, history: [] },
    ...{ inbox: [], lastEventSeq: 0, taken: [], droppedEvents: 0, subscribed: [] },
    ...{ recent: [], outbox: [], mirror: null, version: 0 },
    sync: { failures: 0, retryAt: 0 },
    post: { failures: 0, retryAt: 0 },
  }
}

/** A job that takes a finished singleton's place first does what that one still owed, its clean-up included. */
export function inherit(job: JobRecord, former: JobRecord): void {
  const carry = (task: Task): Task => ({ formerData: former.data, ...task })
  job.subscribed = null
  job.outbox.unshift(...former.outbox)
  job.tasks.unshift(...former.tasks.map(carry))
  job.active =
    former.active && Object.assign(former.active, { task: carry(former.active.task), caughtUp: [] })
}
