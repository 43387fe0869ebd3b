// When a job next runs, and how often it has.

import { refuseLongChain } from '../../core/job-error.ts'
import type { JobRecord, RunTask } from './record.ts'
import { isActive } from './status.ts'
import type { Timing } from './timing.ts'
import { firstOccurrence, planDue, repeats } from './timing.ts'
import { forgetFailure } from './work.ts'

/** Work that comes at least this long after what caused it starts a new chain. */
export const CHAIN_GAP_MS = 60_000
/** A job that makes itself due again at once waits this long, so that a loop cannot spin. */
const REST_MS = 1000

export function scheduleAt(job: JobRecord, at: number | null): void {
  job.nextAt = at
  job.nextJitterMs = Math.floor(Math.random() * job.timing.jitterMs)
}

export function bringForward(job: JobRecord, now: number): void {
  if (job.nextAt === null) return
  job.nextAt = Math.min(job.nextAt, now)
  job.nextJitterMs = 0
}

export function rest(job: JobRecord, now: number): void {
  job.restUntil = now + REST_MS
}

export function countRun(job: JobRecord): void {
  job.runs++
}

export function uncountRun(job: JobRecord): void {
  job.runs = Math.max(0, job.runs - 1)
}

/** Counts a scheduled run that failed and will not be made again, with those that it stood in for. */
export function countUnmade(job: JobRecord, { missed, manual }: RunTask): void {
  if (!manual && repeats(job.timing)) job.unmade = (job.unmade ?? 0) + missed + 1
}

export function resetRuns(job: JobRecord): void {
  job.runs = 0
}

export function hasMadeAllRuns({ timing, runs }: JobRecord): boolean {
  return timing.count !== null && runs >= timing.count
}

/** Takes the occurrence that is due, and schedules the next. The missed-run policy may leave none to run. */
export function takeOccurrence(job: JobRecord, now: number): RunTask | undefined {
  if (job.nextAt === null) return undefined
  const { run, missed, next } = planDue(job.timing, job.nextAt, now)
  if (run !== null) countRun(job)
  scheduleAt(job, hasMadeAllRuns(job) ? null : next)
  const earlier = missed + (job.unmade ?? 0)
  job.unmade = run === null ? earlier + 1 : undefined
  return run === null ? undefined : { hook: 'onRun', dueAt: run, missed: earlier, manual: false }
}

/** Takes the occurrences up to now as made by the bot that a backup came from. */
export function skipOccurrences(job: JobRecord, now: number): void {
  while (job.nextAt !== null && job.nextAt <= now) takeOccurrence(job, now)
  job.skippedUntil = now
}

export function applyTiming(job: JobRecord, timing: Timing, now: number): void {
  const rescheduled = timing.schedule !== job.timing.schedule
  const newEnd = timing.until !== job.timing.until || timing.count !== job.timing.count
  const extended = newEnd && job.nextAt === null && repeats(timing)
  job.timing = timing
  if (rescheduled) job.unmade = undefined
  // A new time replaces the run that failed, which starting the job would otherwise make first.
  if (rescheduled && job.status === 'failed') forgetFailure(job)
  if (job.traits.events || !(isActive(job.status) || job.status === 'paused')) return
  if (rescheduled || extended) {
    // An occurrence that has just run is not run again by a schedule that also has it.
    scheduleAt(job, firstOccurrence(timing, now + Number(repeats(timing))))
  } else if (job.nextAt !== null && timing.until !== null && job.nextAt > timing.until) job.nextAt = null
}

/** Jobs that set themselves or each other going form a chain, as do jobs that create jobs. */
export function extendChain(job: JobRecord, depth: number, now: number): void {
  refuseLongChain(depth + 1)
  job.chain = { at: now, depth: depth + 1 }
}

/** How long the chain of causes is, for work that is due at `at`. */
export function depthAt({ chain }: JobRecord, at: number): number {
  return at - chain.at < CHAIN_GAP_MS ? chain.depth : 0
}
