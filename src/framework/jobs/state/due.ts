// When a job next has something to do of its own. Pure functions.

import { LIMITS } from '../../core/limits.ts'
import type { JobRecord } from './record.ts'
import { isFinal } from './status.ts'

/** When the job next has code to run: 0 for at once, null for never unless something happens. */
export function workDueAt(job: JobRecord): number | null {
  if (job.status === 'paused') return null
  if (job.active) return Math.max(job.active.notBefore, job.active.woken ? 0 : job.active.wakeAt)
  if (job.tasks.length > 0) return job.restUntil
  if (job.status !== 'idle') return null
  if (job.traits.events) return job.inbox.some((entry) => entry.queued) ? job.restUntil : null
  return job.nextAt === null ? null : Math.max(job.restUntil, job.nextAt + job.nextJitterMs)
}

/** When the job's code is next to run, or to be looked for if the job is held. */
export function codeDueAt(job: JobRecord): number | null {
  const due = workDueAt(job)
  return due !== null && job.held ? Math.max(due, job.held.recheckAt) : due
}

/** When a job that was never registered is killed, or a finished one is deleted. */
export function endsAt(job: JobRecord): number | null {
  return job.status === 'initialized' ? job.createdAt + LIMITS.unregisteredMs : job.expiresAt
}

/** Whether a finished job's storage may go once its time is up. Clean-up that can never run does not hold it back. */
export function isRemovable(job: JobRecord): boolean {
  return isFinal(job.status) && job.outbox.length === 0 && (workDueAt(job) === null || job.held !== null)
}
