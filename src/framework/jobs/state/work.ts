// The hooks that a job has queued, the one under way, and the outcomes of earlier ones.
import { LIMITS } from '../../core/limits.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import { dropUnqueued } from './inbox.ts'
import { freshProgress, inheritedProgress } from './journal.ts'
import type { Activation, JobRecord, RunSummary, Task } from './record.ts'
import { allSteps } from './steps.ts'

const POSTS_KEPT = 30
const FAILED_STEPS_KEPT = 20

/** Queues a hook, if the class has it. */
export function queueHook(job: JobRecord, task: Task): boolean {
  const defined = job.traits.hooks.includes(task.hook)
  if (defined) job.tasks.push(task)
  return defined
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
  if (end.outcome === 'ok') delete job.failedSteps
}

export function queueTask(job: JobRecord, task: Task): void {
  job.tasks.push(task)
}

/** Queues an error hook, if the class has it, ahead of anything that was queued while the failed hook ran. */
export function queueErrorHook(job: JobRecord, task: Task): boolean {
  const defined = job.traits.hooks.includes(task.hook)
  if (defined) job.tasks.unshift(task)
  return defined
}

export function takeQueuedTask(job: JobRecord): Task | undefined {
  return job.tasks.shift()
}

export function keepTasks(job: JobRecord, wanted: (task: Task) => boolean): void {
  job.tasks = job.tasks.filter(wanted)
}

/** Makes `task` the hook under way. A run takes over what the run that failed had done. */
export function activate(job: JobRecord, task: Task, depth: number, now: number): Activation {
  const number = ++job.activations
  const failed = task.hook === 'onRun' ? job.failure : null
  if (failed) job.failure = null
  // The key is the same if the object dies before this activation is stored and begins it again.
  const cause = task.hook === 'onRun' ? `${number}@${task.eventSeq ?? task.dueAt}` : number
  const data = task.formerData ?? job.data
  job.active = {
    number,
    key: failed?.key ?? `${job.id}/${job.createdAt}/${cause}`,
    task,
    startedAt: now,
    depth,
    data,
    ...(failed ? inheritedProgress(failed, now) : freshProgress(data, now)),
    waits: [],
    attempts: 0,
    crashes: null,
    wakeAt: now,
    notBefore: 0,
    woken: false,
    blocked: false,
    waitingFor: [],
    selectors: [],
    caughtUp: [],
    components: failed?.components ?? {},
    answers: failed?.answers ?? [],
  }
  return job.active
}

/** Forgets the activation, and the events that were kept only for its waits. */
export function dropActivation(job: JobRecord): void {
  job.active = null
  dropUnqueued(job)
}

export function keepFailure(job: JobRecord, activation: Activation): void {
  job.failure = activation
}

export function forgetFailure(job: JobRecord): void {
  job.failure = null
  delete job.failedSteps
}

/** Forgets the run that failed, all but its last steps. */
export function leaveFailure(job: JobRecord): void {
  if (job.failure) job.failedSteps = allSteps(job.failure, false).slice(-FAILED_STEPS_KEPT)
  job.failure = null
}

export function noteError(job: JobRecord, error: StoredError, at: number): void {
  job.lastError = { ...error, at }
}

export function notePost(job: JobRecord, messageId: string): void {
  job.posts = [...(job.posts ?? []), messageId].slice(-POSTS_KEPT)
}

export function eraseWork(job: JobRecord): void {
  job.tasks = []
  job.active = null
  forgetFailure(job)
  job.lastError = null
}

/** Takes over the clean-up that a finished singleton had left, to be run with that one's data. */
export function inheritWork(job: JobRecord, former: JobRecord): void {
  const carry = (task: Task): Task => ({ formerData: former.data, ...task })
  job.tasks.unshift(...former.tasks.map(carry))
  job.active =
    former.active && Object.assign(former.active, { task: carry(former.active.task), caughtUp: [] })
}
