// The job state machine's moves. Each changes the record it is given, and is handed the time.
import { CogworkError } from '../../core/errors.ts'
import { LIMITS } from '../../core/limits.ts'
import { type JobReference, OnJobCompleted, OnJobFailed, OnJobKilled } from '../../events/built-in.ts'
import { type BaseEvent, seal } from '../../events/event.ts'
import { JobError } from '../../rpc/stored-error.ts'
import type { Activation, JobRecord, RunSummary, StopReason, Task } from './record.ts'
import { type FinalStatus, isActive, type JobStatus, TRANSITIONS } from './status.ts'
import { firstOccurrence, repeats } from './timing.ts'

const ENDED_EVENTS = { completed: OnJobCompleted, failed: OnJobFailed, killed: OnJobKilled }
/** The Cron Trigger has to see that a declared job has ended, or it would create it again. */
const DECLARED_RETENTION_MS = 86_400_000

export function moveTo(job: JobRecord, status: JobStatus): void {
  if (job.status !== status && !TRANSITIONS[job.status].includes(status)) {
    throw new CogworkError('transition', `A job cannot go from ${job.status} to ${status}.`)
  }
  job.status = status
}

export function wrongState(job: JobRecord, verb: string): JobError {
  return new JobError('wrong-state', `Cannot ${verb} a job that is ${job.status}.`)
}

export function referenceTo({ id, type, cog, level, ownerId }: JobRecord): JobReference {
  return { id, type, cog, level, ownerId }
}

/** Owes the scope a lifecycle event. `key` tells it apart from the job's other events. */
export function announce(job: JobRecord, event: BaseEvent, key: string, depth: number): void {
  const id = `${event.name}/${job.id}/${job.createdAt}/${key}`
  job.outbox.push({ kind: 'event', envelope: seal(event, { id, scope: job.scope, depth: depth + 1 }) })
}

export function wakeWatchers(job: JobRecord): void {
  for (const jobId of job.watchers.splice(0)) job.outbox.push({ kind: 'wake', jobId })
}

export function releaseGuards(job: JobRecord): void {
  for (const jobId of job.guarding.splice(0)) job.outbox.push({ kind: 'unguard', jobId })
}

/** Queues a hook, if the class has it. */
export function queueHook(job: JobRecord, task: Task): boolean {
  const defined = job.traits.hooks.includes(task.hook)
  if (defined) job.tasks.push(task)
  return defined
}

export function scheduleAt(job: JobRecord, at: number | null): void {
  job.nextAt = at
  job.nextJitterMs = Math.floor(Math.random() * job.timing.jitterMs)
}

export function remember(
  job: JobRecord,
  activation: Activation,
  end: Pick<RunSummary, 'outcome' | 'endedAt' | 'error'>,
): void {
  const { task, startedAt } = activation
  job.history.push({
    hook: task.hook,
    dueAt: task.hook === 'onRun' ? task.dueAt : startedAt,
    startedAt,
    ...end,
  })
  job.history = job.history.slice(-LIMITS.historyRuns)
}

/** Forgets the activation, and the events that were kept only for its waits. */
export function dropActivation(job: JobRecord): void {
  job.active = null
  job.inbox = job.inbox.filter((entry) => entry.queued)
}

const isCleanUp = ({ hook }: Task): boolean => hook === 'onStop' || hook === 'onStopError'

/** Ends the current work, and owes `onStop` if the job had started. Clean-up already under way goes on. */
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
  job.tasks = job.tasks.filter(survives)
  job.nextAt = null
  if (reason.cause !== 'failed') job.failure = null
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
  if (retried) job.tasks.push(retried)
  else {
    job.failure = null
    job.runs = 0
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
export function pause(job: JobRecord, reason: string | null): void {
  moveTo(job, 'paused')
  job.reason = reason
}

export function resume(job: JobRecord, now: number): void {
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
  job.held = null
  // A failed job keeps its events, so that running it again loses none.
  if (status !== 'failed') {
    job.inbox = []
    job.input = []
  }
  wakeWatchers(job)
  releaseGuards(job)
  if (job.batch) job.outbox.push({ kind: 'batch-done' })
  if (!job.traits.quiet || status === 'failed') {
    const event = new ENDED_EVENTS[status]({ job: referenceTo(job), reason: end.reason })
    announce(job, event, String(job.activations), end.depth ?? 0)
  }
}

/** Completes a job that has made its last run. */
export function completeIfSpent(job: JobRecord, now: number, depth = 0): void {
  if (job.status !== 'idle' || job.active || job.tasks.length > 0) return
  const counted = job.timing.count !== null && job.runs >= job.timing.count
  if (counted || (!job.traits.events && job.nextAt === null)) {
    finish(job, 'completed', { by: 'self', now, reason: null, depth })
  }
}
