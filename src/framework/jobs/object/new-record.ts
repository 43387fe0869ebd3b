// The record that a job begins with.

import type { Level } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { CreateRequest } from '../api/job-stub.ts'
import type { JobEntry } from '../api/services.ts'
import { storableData } from '../state/content.ts'
import { invalidateSubscription } from '../state/mirror.ts'
import { inheritOutbox } from '../state/outbox.ts'
import { type JobRecord, RECORD_FORMAT, type Traits } from '../state/record.ts'
import { changeTiming, overrideTiming, type TimingOptions, UNSCHEDULED } from '../state/timing.ts'
import { inheritWatchers } from '../state/watchers.ts'
import { inheritWork } from '../state/work.ts'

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

export function newRecord(
  request: CreateRequest,
  level: Level,
  entry: JobEntry | undefined,
  now: number,
  former: JobRecord | undefined,
): JobRecord {
  const { id, origin, type, scope, ownerId, depth, listener } = request
  const options = overrideTiming((entry?.jobClass ?? {}) as TimingOptions, request.timing)
  return {
    ...{ format: RECORD_FORMAT, id, origin, type, scope, ownerId, level },
    // Its keys and nonces must differ from those of the job that it replaces.
    createdAt: Math.max(now, (former?.createdAt ?? 0) + 1),
    chain: { at: now, depth },
    cog: entry?.cog.name ?? listener?.cog ?? '',
    creatorId: request.actor.id,
    existence: 'pending',
    traits: entry?.traits ?? ABSENT_LISTENER,
    quota: request.quota ?? (entry?.traits.planCost && {}),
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

/** A job that takes a finished singleton's place first does what that one had left, its clean-up included. */
export function inherit(job: JobRecord, former: JobRecord): void {
  invalidateSubscription(job)
  inheritOutbox(job, former)
  inheritWatchers(job, former)
  inheritWork(job, former)
}
