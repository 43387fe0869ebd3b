// How an activation begins and ends, as changes to a record.

import type { StoredError } from '../../rpc/stored-error.ts'
import { setData, setResult } from './content.ts'
import { takeQueuedEvent } from './inbox.ts'
import {
  completeIfSpent,
  finish,
  isSpent,
  markInitialized,
  moveTo,
  pause,
  restart,
  stop,
} from './lifecycle.ts'
import { tellOfFailedRun } from './notices.ts'
import type { Activation, JobRecord, Task } from './record.ts'
import { releaseGuards } from './relations.ts'
import { applyTiming, countRun, countUnmade, depthAt, rest, takeOccurrence } from './schedule.ts'
import { isActive, isFinal } from './status.ts'
import { changeTiming, repeats, type TimingOptions } from './timing.ts'
import {
  activate,
  dropActivation,
  keepFailure,
  leaveFailure,
  noteError,
  queueErrorHook,
  remember,
  takeQueuedTask,
} from './work.ts'

/** What a hook asked to happen to its own job once it returns. */
export interface Intent {
  verb: 'stop' | 'restart' | 'pause' | 'complete' | 'kill'
  reason: string | null
}

export interface Ending {
  data: object
  result: unknown
  intent?: Intent
  timing: TimingOptions[]
}

function takeTask(job: JobRecord, now: number): { task: Task; depth: number } | undefined {
  const queued = takeQueuedTask(job)
  if (queued) return { task: queued, depth: depthAt(job, now) }
  const entry = takeQueuedEvent(job)
  if (entry) {
    countRun(job)
    return {
      task: { hook: 'onRun', dueAt: entry.at, missed: 0, manual: false, eventSeq: entry.seq },
      depth: entry.depth,
    }
  }
  const task = takeOccurrence(job, now)
  return task && { task, depth: depthAt(job, task.dueAt) }
}

/** Makes the next due task the job's activation. Returns null when the missed-run policy leaves nothing to run. */
export function beginActivation(job: JobRecord, now: number): Activation | null {
  const taken = takeTask(job, now)
  if (taken) return activate(job, taken.task, taken.depth, now)
  completeIfSpent(job, now)
  return null
}

function applyIntent(job: JobRecord, { verb, reason }: Intent, now: number, depth: number): void {
  if (verb === 'complete' || verb === 'kill') {
    finish(job, verb === 'kill' ? 'killed' : 'completed', { by: 'self', now, reason, depth })
  } else if (isActive(job.status)) {
    if (verb === 'stop') stop(job, 'self', now, reason)
    else if (verb === 'pause') pause(job, 'self', now, reason)
    else {
      restart(job, 'self', now)
      rest(job, now)
    }
  }
}

/** The job goes on without the run that failed. */
function passOverFailure(job: JobRecord): void {
  if (job.failure?.task.hook === 'onRun') countUnmade(job, job.failure.task)
  leaveFailure(job)
}

/** What follows a failure once its error hook, if any, has run. */
function afterFailure(job: JobRecord, { task, depth }: Activation, now: number): void {
  const ofRun = task.hook === 'onRun' || task.hook === 'onRunError'
  const recurring = job.traits.events !== null || repeats(job.timing)
  const tolerant = job.traits.afterFailure === 'continue' || job.declared
  if (ofRun && recurring && tolerant && !isSpent(job)) {
    passOverFailure(job)
    tellOfFailedRun(job, now)
  } else finish(job, 'failed', { by: 'self', now, reason: job.lastError?.message ?? null, depth })
}

function leave(job: JobRecord): void {
  dropActivation(job)
  if (isActive(job.status)) moveTo(job, 'idle')
  if (isFinal(job.status)) releaseGuards(job)
}

const handlesFailure = ({ hook }: Task): boolean => hook === 'onRunError' || hook === 'onStartError'

export function succeed(job: JobRecord, activation: Activation, ending: Ending, now: number): void {
  const { task, depth } = activation
  leave(job)
  if (task.formerData) {
    completeIfSpent(job, now, depth)
    return
  }
  setData(job, ending.data)
  if (task.hook === 'onInit') markInitialized(job)
  if (task.hook === 'onRun') {
    setResult(job, ending.result)
    remember(job, activation, { outcome: 'ok', endedAt: now })
  }
  if (isFinal(job.status)) return
  for (const options of ending.timing) applyTiming(job, changeTiming(job.timing, options, now), now)
  if (ending.timing.length > 0 && job.nextAt !== null && job.nextAt <= now) rest(job, now)
  if (handlesFailure(task)) {
    if (ending.intent) passOverFailure(job)
    else afterFailure(job, activation, now)
  }
  if (ending.intent) applyIntent(job, ending.intent, now, depth)
  completeIfSpent(job, now, depth)
}

/** The activation has failed for good: it is out of attempts, or its error is permanent. */
export function fail(job: JobRecord, activation: Activation, error: StoredError, now: number): void {
  const { task, depth } = activation
  leave(job)
  remember(job, activation, { outcome: 'failed', endedAt: now, error: error.message })
  if (handlesFailure(task)) afterFailure(job, activation, now)
  else if (task.hook !== 'onStopError') {
    noteError(job, error, now)
    const errorHook = (
      { onInit: null, onStart: 'onStartError', onRun: 'onRunError', onStop: 'onStopError' } as const
    )[task.hook as 'onInit' | 'onStart' | 'onRun' | 'onStop']
    if (task.hook === 'onRun') keepFailure(job, activation)
    const handled =
      errorHook !== null && queueErrorHook(job, { hook: errorHook, error, formerData: task.formerData })
    if (!handled && task.hook !== 'onStop') afterFailure(job, activation, now)
  }
  completeIfSpent(job, now, depth)
}
