// The one time that a job's alarm is set for.

import { earliest } from '../../core/async.ts'
import { codeDueAt, endsAt, isRemovable } from './due.ts'
import { needsRow, needsSubscription } from './mirror.ts'
import type { JobRecord } from './record.ts'
import { ownerCheckAt } from './standing.ts'

/** When the object must next wake. Null means that only a call or an event gives it something to do. */
export function nextWake(job: JobRecord, now: number): number | null {
  if (job.existence !== 'stored') return job.sync.retryAt
  const audits = job.outbox.filter(({ kind }) => kind === 'audit').length
  const unsynced = audits > 0 || needsSubscription(job) || needsRow(job, now)
  return earliest([
    codeDueAt(job),
    ownerCheckAt(job),
    unsynced ? job.sync.retryAt : null,
    job.outbox.length > audits ? job.post.retryAt : null,
    job.status === 'initialized' ? endsAt(job) : null,
    isRemovable(job) ? Math.max(job.expiresAt ?? 0, job.sync.retryAt) : null,
  ])
}
