// Control operations, as changes to a record. Permission is checked before any of this runs.

import { JobError } from '../../core/job-error.ts'
import { isRecord, storable } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { OVERDUE_REASON, releaseHold } from './binding.ts'
import {
  completeIfSpent,
  finish,
  initialize,
  pause,
  restart,
  resume,
  start,
  stop,
  wrongState,
} from './lifecycle.ts'
import type { JobRecord } from './record.ts'
import { setGuardian } from './relations.ts'
import { bringForward } from './schedule.ts'
import { isActive, isFinal } from './status.ts'
import { changeTiming, repeats, type Timing, type TimingOptions } from './timing.ts'
import { forgetFailure, queueTask } from './work.ts'

/** The operations that take no argument but a reason. */
export const JOB_VERBS = ['start', 'stop', 'pause', 'resume', 'restart', 'run', 'kill'] as const
export type JobVerb = (typeof JOB_VERBS)[number]

/** What `modify` changes: some keys of `data`, the timing, or both. */
export interface JobChange<Data = Record<string, unknown>> extends TimingOptions {
  /** The keys to replace. The others keep their values. */
  data?: Partial<Data>
}

export type Control =
  | { verb: JobVerb | 'initialize' | 'register' | 'guard' | 'unguard'; reason?: string }
  | { verb: 'modify'; change: JobChange }

/** The data and timing that a change would give, for the class to approve before they are applied. */
export function proposeChange(
  job: JobRecord,
  change: JobChange,
  now: number,
): { data: object; timing: Timing } {
  if (job.status === 'completed' || job.status === 'killed') throw wrongState(job, 'modify')
  if (change.data !== undefined && !isRecord(change.data))
    throw new JobError('invalid', 'data must be an object.')
  return {
    data: storable({ ...job.data, ...change.data }, "The job's data", LIMITS.jobDataBytes),
    timing: changeTiming(job.timing, change, now),
  }
}

function runNow(job: JobRecord, now: number): void {
  if (job.status === 'failed') {
    const retries = job.failure !== null
    start(job, now)
    if (retries || job.traits.events || !isActive(job.status)) return
  }
  if (!isActive(job.status)) throw wrongState(job, 'run')
  if (job.traits.events) throw new JobError('wrong-state', 'An event job runs only when an event arrives.')
  if (repeats(job.timing)) {
    if (!job.tasks.some(({ hook }) => hook === 'onRun'))
      queueTask(job, { hook: 'onRun', dueAt: now, missed: 0, manual: true })
  } else bringForward(job, now)
}

/** Carries out one operation. Asking for the state that the job is already in changes nothing. */
export function applyVerb(
  job: JobRecord,
  control: Exclude<Control, { verb: 'modify' }>,
  by: string,
  now: number,
): void {
  const { verb } = control
  const reason = control.reason?.slice(0, 500).toWellFormed() ?? null
  const { status, active } = job
  const refuseUnless = (possible: boolean): void => {
    if (!possible) throw wrongState(job, verb)
  }
  switch (verb) {
    case 'initialize':
      refuseUnless(!isFinal(status))
      initialize(job)
      break
    case 'register':
      refuseUnless(!isFinal(status))
      if (status === 'initialized') start(job, now)
      break
    case 'start':
      if (isActive(status)) break
      refuseUnless(status === 'initialized' || status === 'stopped' || status === 'failed')
      // The run that failed is as stale as any other that was missed.
      if (job.traits.rules?.skipsPausedRuns && repeats(job.timing)) forgetFailure(job)
      start(job, now)
      break
    case 'stop':
      refuseUnless(isActive(status) || status === 'paused' || status === 'stopped')
      if (status !== 'stopped') stop(job, by, now, reason)
      break
    case 'pause':
      refuseUnless(isActive(status) || status === 'paused')
      if (status !== 'paused') pause(job, by, now, reason)
      break
    case 'resume':
      refuseUnless(isActive(status) || status === 'paused')
      if (status === 'paused') resume(job, now)
      break
    case 'restart':
      refuseUnless(status !== 'completed' && status !== 'killed')
      restart(job, by, now)
      break
    case 'run':
      runNow(job, now)
      break
    case 'kill':
      refuseUnless(status !== 'completed')
      if (status !== 'killed') finish(job, 'killed', { by, now, reason })
      break
    case 'guard':
      refuseUnless(!isFinal(status))
      setGuardian(job, by)
      break
    case 'unguard':
      setGuardian(job, null)
      break
    default:
      throw new JobError('invalid', `There is no job operation called ${String(verb satisfies never)}.`)
  }
  // A hold over one run's code ends with that run.
  if (active?.unclear && job.active !== active) releaseHold(job)
  if (job.held?.reason === OVERDUE_REASON && job.status !== 'paused') releaseHold(job)
  completeIfSpent(job, now)
}
