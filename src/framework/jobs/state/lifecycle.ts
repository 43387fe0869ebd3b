// A job's moves from one status to another. Each changes the record in place, is handed the time, and calls nothing outside.

import { CogworkError } from '../../core/errors.ts'
import { JobError } from '../../core/job-error.ts'
import { LIMITS } from '../../core/limits.ts'
import { OnJobCompleted, OnJobFailed, OnJobKilled } from '../../events/built-in.ts'
import { hold, OVERDUE_REASON, releaseHold, skipsOnResume } from './binding.ts'
import { dropInput, eraseContent } from './content.ts'
import { clearInbox } from './inbox.ts'
import { forgetNotices, tellOfFailure, tellOfHalt, tellOfOwnPause } from './notices.ts'
import { announce, dequeue, enqueue, referenceTo } from './outbox.ts'
import type { JobRecord, StopReason, Task } from './record.ts'
import { releaseGuards } from './relations.ts'
import type { Halter } from './rights-fields.ts'
import { hasMadeAllRuns, resetRuns, scheduleAt, skipOccurrences } from './schedule.ts'
import { type FinalStatus, isActive, type JobStatus, TRANSITIONS } from './status.ts'
import { firstOccurrence, occurrenceAfter, repeats } from './timing.ts'
import {
  dropActivation,
  eraseWork,
  forgetFailure,
  keepTasks,
  queueHook,
  queueTask,
  remember,
} from './work.ts'

const ENDED_EVENTS = { completed: OnJobCompleted, failed: OnJobFailed, killed: OnJobKilled }
/** The Cron Trigger has to see that a declared job has ended, or it would create it again. */
const DECLARED_RETENTION_MS = 86_400_000

export function moveTo(job: JobRecord, status: JobStatus): void {
  if (job.status !== status && !TRANSITIONS[job.status].includes(status)) {
    throw new CogworkError('transition', `A job cannot go from ${job.status} to ${status}.`)
  }
  job.status = status
  if (status !== 'paused' && status !== 'stopped') delete job.haltedBy
}

export function wrongState(job: JobRecord, verb: string): JobError {
  return new JobError('wrong-state', `Cannot ${verb} a job that is ${job.status}.`)
}

const isCleanUp = ({ hook }: Task): boolean => hook === 'onStop' || hook === 'onStopError'

/** Ends the current work, and queues `onStop` if the job had started. Clean-up already under way goes on. */
function halt(job: JobRecord, reason: StopReason, now: number): void {
  const final = reason.cause !== 'stopped' && reason.cause !== 'restarted'
  const survives = (task: Task): boolean => isCleanUp(task) || (task.hook === 'onInit' && !final)
  const started =
    (isActive(job.status) || job.status === 'paused') &&
    job.initialized &&
    !job.tasks.some(({ hook }) => hook === 'onStart')
  if (job.active && !survives(job.active.task)) {
    if (job.active.task.hook === 'onRun') remember(job, job.active, { outcome: 'interrupted', endedAt: now })
    dropActivation(job)
  }
  keepTasks(job, survives)
  scheduleAt(job, null)
  if (reason.cause !== 'failed') forgetFailure(job)
  // A class without onStart leaves no trace of a restart, so quick restarts could queue onStop without end.
  if (started && !job.tasks.some(({ hook, formerData }) => hook === 'onStop' && !formerData))
    queueHook(job, { hook: 'onStop', reason })
}

export function initialize(job: JobRecord): void {
  const begun = job.active?.task.hook === 'onInit' || job.tasks.some(({ hook }) => hook === 'onInit')
  if (!job.initialized && !begun) job.initialized = !queueHook(job, { hook: 'onInit' })
}

/** Starts a job that is new, stopped or failed. A failed job makes the run that failed again. */
export function start(job: JobRecord, now: number): void {
  const retried = job.failure?.task.hook === 'onRun' ? job.failure.task : undefined
  moveTo(job, 'idle')
  Object.assign(job, { reason: null, finishedAt: null, expiresAt: null })
  initialize(job)
  queueHook(job, { hook: 'onStart' })
  if (retried) queueTask(job, retried)
  else {
    forgetFailure(job)
    resetRuns(job)
  }
  if (job.traits.events) return
  // An occurrence that has run in this very millisecond is not run again.
  const next = firstOccurrence(job.timing, now + Number(repeats(job.timing) && job.history.length > 0))
  scheduleAt(job, retried && !retried.manual && !repeats(job.timing) ? null : next)
  completeIfSpent(job, now)
}

export function stop(job: JobRecord, by: string, now: number, reason: string | null): void {
  halt(job, { cause: 'stopped', by }, now)
  moveTo(job, 'stopped')
  job.reason = reason
}

/** Drops the run that is under way, or that failed, and starts afresh. */
export function restart(job: JobRecord, by: string, now: number): void {
  halt(job, { cause: 'restarted', by }, now)
  start(job, now)
}

/** The activation is kept, so a resumed job carries on from its journal. */
export function pause(job: JobRecord, by: string, now: number, reason: string | null): void {
  moveTo(job, 'paused')
  job.reason = reason
  if (by === 'self') tellOfOwnPause(job, now)
}

/** Notes who has paused, stopped or ended the job, and tells its owner. */
export function noteHalt(job: JobRecord, by: Halter, reason: string | null, now: number): void {
  job.haltedBy = { kind: by.kind, id: by.id, level: by.level }
  job.reason = reason
  if (job.ownerId === null || job.ownerId === by.id) return
  if (job.expiresAt !== null) job.expiresAt = Math.max(job.expiresAt, now + LIMITS.haltedRetentionMs)
  tellOfHalt(job, by, now)
}

/** Pauses a restored job until the operator, and nobody below, says whether its run is to be made. */
export function holdOverdue(job: JobRecord, now: number): void {
  pause(job, 'restore', now, "It was restored from a backup, and waits for the bot's operator.")
  job.haltedBy = { kind: 'system', id: 'restore', level: 'SYSTEM' }
  hold(job, OVERDUE_REASON, now)
}

/** Takes a restored job's due runs as made. A repeat or an event job goes on from now, and any other has ended. */
export function skipOverdue(job: JobRecord, now: number): void {
  if (!job.traits.events && !repeats(job.timing)) {
    finish(job, 'killed', { by: 'restore', now, reason: 'Its run was skipped by a restore.' })
    return
  }
  if (job.active?.task.hook === 'onRun') dropActivation(job)
  keepTasks(job, ({ hook }) => hook !== 'onRun')
  clearInbox(job)
  moveTo(job, job.active ? 'waiting' : 'idle')
  skipOccurrences(job, now)
  completeIfSpent(job, now)
}

function skipMissedRuns(job: JobRecord, now: number): void {
  if (!repeats(job.timing) || job.nextAt === null || job.nextAt >= now) return
  scheduleAt(job, occurrenceAfter(job.timing, now - 1))
  if (job.active?.task.hook !== 'onRun') return
  remember(job, job.active, { outcome: 'interrupted', endedAt: now })
  dropActivation(job)
}

export function resume(job: JobRecord, now: number): void {
  if (skipsOnResume(job)) skipMissedRuns(job, now)
  moveTo(job, job.active ? 'waiting' : 'idle')
  job.reason = null
  completeIfSpent(job, now)
}

export function finish(
  job: JobRecord,
  status: FinalStatus,
  end: { by: string; now: number; reason: string | null; depth?: number },
): void {
  halt(job, { cause: status, by: end.by }, end.now)
  moveTo(job, status)
  job.reason = end.reason
  job.finishedAt = end.now
  const least = status === 'failed' ? LIMITS.failedRetentionMs : job.declared ? DECLARED_RETENTION_MS : 0
  job.expiresAt = end.now + Math.max(job.traits.retentionMs, least)
  releaseHold(job)
  // A failed job keeps its events, so that running it again loses none.
  if (status !== 'failed') {
    clearInbox(job)
    dropInput(job)
  }
  releaseGuards(job)
  if (status === 'failed') tellOfFailure(job, end.now)
  if (job.batch) enqueue(job, { kind: 'batch-done' })
  if (!job.traits.quiet || status === 'failed') {
    const event = new ENDED_EVENTS[status]({ job: referenceTo(job), reason: end.reason })
    announce(job, event, String(job.activations), end.depth ?? 0)
  }
}

/** Whether a job that is going has no run left to make. */
export function isSpent(job: JobRecord): boolean {
  if (job.status !== 'idle' || job.active || job.tasks.length > 0) return false
  return hasMadeAllRuns(job) || (!job.traits.events && job.nextAt === null)
}

/** Ends a job that has made its last run. It has not completed if that run failed. */
export function completeIfSpent(job: JobRecord, now: number, depth = 0): void {
  if (!isSpent(job)) return
  const last = job.history.findLast(({ hook }) => hook === 'onRun')
  const missed = job.unmade ? `Runs missed at its end: ${job.unmade}.` : null
  if (last?.outcome === 'failed')
    finish(job, 'failed', { by: 'self', now, reason: last.error ?? null, depth })
  else finish(job, 'completed', { by: 'self', now, reason: missed, depth })
}

export function markInitialized(job: JobRecord): void {
  job.initialized = true
}

/** Kills a job that was created and never registered. */
export function expireUnregistered(job: JobRecord, now: number): void {
  if (job.status === 'initialized' && now >= job.createdAt + LIMITS.unregisteredMs) {
    finish(job, 'killed', { by: 'self', now, reason: 'It was created but never registered.' })
  }
}

/** Ends the job without any of its hooks, empties it, and makes it due for deletion. */
export function markErased(job: JobRecord, now: number): void {
  if (job.status !== 'completed' && job.status !== 'killed') {
    finish(job, 'killed', { by: 'cogwork', now, reason: 'It was erased.' })
  }
  job.expiresAt = now
  dequeue(job, ({ kind }) => kind === 'event' || kind === 'letter' || kind === 'trim')
  forgetNotices(job)
  eraseWork(job)
  eraseContent(job)
}
