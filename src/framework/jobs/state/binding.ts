// What a record knows of its class, and whether the job is held for want of one that can run it.

import { backoffMs } from '../../core/async.ts'
import type { JobRecord } from './record.ts'

const HELD = { firstCheckMs: 20_000, lastCheckMs: 6 * 3_600_000, lastUnclearCheckMs: 30 * 60_000 }

export function bind(job: JobRecord, to: Pick<JobRecord, 'cog' | 'traits' | 'dataVersion'>): void {
  job.cog = to.cog
  job.traits = to.traits
  job.dataVersion = to.dataVersion
}

/** Keeps the job's code from running. Each look that finds it still held waits longer for the next. */
export function hold(job: JobRecord, reason: string, now: number): void {
  const checks = (job.held?.checks ?? 0) + 1
  // The sweep sees a class come back, but not every change to the code that a class calls.
  const longest = job.active?.unclear ? HELD.lastUnclearCheckMs : HELD.lastCheckMs
  job.held = { reason, checks, recheckAt: now + backoffMs(checks, HELD.firstCheckMs, longest) }
}

export function recheckHold(job: JobRecord): void {
  if (job.held) job.held.recheckAt = 0
}

export function releaseHold(job: JobRecord): void {
  job.held = null
}

export const OVERDUE_REASON =
  'It was restored from a backup, and has a run that fell due after that was taken. The run may have been made already: resume makes it, and kill ends the job.'

/** Whether resuming passes over the runs that fell due meanwhile. After a restore, it is the choice to make them. */
export const skipsOnResume = ({ traits, held }: JobRecord): boolean =>
  Boolean(traits.rules?.skipsPausedRuns) && held?.reason !== OVERDUE_REASON
