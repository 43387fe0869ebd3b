// The other jobs that a job guards, is guarded by, or is watched by.

import { JobError } from '../../core/job-error.ts'
import { LIMITS } from '../../core/limits.ts'
import { enqueue } from './outbox.ts'
import type { JobRecord } from './record.ts'

export function setGuardian(job: JobRecord, guardianId: string | null): void {
  job.guardianId = guardianId
}

/** Says whether it is new. */
export function addGuarded(job: JobRecord, jobId: string): boolean {
  if (job.guarding.includes(jobId)) return false
  job.guarding.push(jobId)
  return true
}

export function releaseGuards(job: JobRecord): void {
  for (const jobId of job.guarding.splice(0)) enqueue(job, { kind: 'unguard', jobId })
}

export function addWatcher(job: JobRecord, watcherId: string): void {
  if (job.watchers.includes(watcherId)) return
  if (job.watchers.length >= LIMITS.watchersPerJob) {
    throw new JobError('runaway', `At most ${LIMITS.watchersPerJob} jobs may wait for one job.`)
  }
  job.watchers.push(watcherId)
}

export function wakeWatchers(job: JobRecord): void {
  for (const jobId of job.watchers.splice(0)) enqueue(job, { kind: 'wake', jobId })
}
