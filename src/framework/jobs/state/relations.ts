// The other jobs that a job guards, or is guarded by.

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
