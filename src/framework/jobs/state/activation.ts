// How an activation begins and ends, as changes to a record.
import { LIMITS } from '../../core/limits.ts'
import { applyTiming } from './control.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import {
  completeIfSpent,
  dropActivation,
  finish,
  moveTo,
  pause,
  queueHook,
  releaseGuards,
  remember,
  restart,
  scheduleAt,
  stop,
  wakeWatchers,
} from './lifecycle.ts'
import type { Activation, JobRecord, Task } from './record.ts'
import { isActive, isFinal } from './status.ts'
import { changeTiming, planDue, repeats, type TimingOptions } from './timing.ts'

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

/** Work that comes at least this long after what caused it starts a new chain. */
export const CHAIN_GAP_MS = 60_000
/** A job that makes itself due again at once waits this long, so that a loop cannot spin. */
const REST_MS = 1000

/** When the job next has code to run: 0 for at once, null for never unless something happens. */
export function workDueAt(job: JobRecord): number | null {
  if (job.status === 'paused') return null
  if (job.active) return Math.max(job.active.notBefore, job.active.woken ? 0 : job.active.wakeAt)
  if (job.tasks.length > 0) return job.restUntil
  if (job.status !== 'idle') return null
  if (job.traits.events) return job.inbox.some((entry) => entry.queued) ? job.restUntil : null
  return job.nextAt === null ? null : Math.max(job.restUntil, job.nextAt + job.nextJitterMs)
}

function takeTask(job: JobRecord, now: number): { task: Task; depth: number } | undefined {
  const depthAt = (at: number): number => (at - job.chain.at < CHAIN_GAP_MS ? job.chain.depth : 0)
  const queued = job.tasks.shift()
  if (queued) return { task: queued, depth: depthAt(now) }
  const entry = job.inbox.find((candidate) => candidate.queued)
  if (entry) {
    job.inbox = job.inbox.filter((other) => other !== entry)
    job.runs++
    return {
      task: { hook: 'onRun', dueAt: entry.at, missed: 0, manual: false, eventSeq: entry.seq },
      depth: entry.depth,
    }
  }
  if (job.nextAt === null) return undefined
  const { run, missed, next } = planDue(job.timing, job.nextAt, now)
  if (run !== null) job.runs++
  scheduleAt(job, job.timing.count !== null && job.runs >= job.timing.count ? null : next)
  return run === null
    ? undefined
    : { task: { hook: 'onRun', dueAt: run, missed, manual: false }, depth: depthAt(run) }
}

/** Makes the next due task the job's activation. Returns null when the missed-run policy leaves nothing to run. */
export function beginActivation(job: JobRecord, now: number): Activation | null {
  const taken = takeTask(job, now)
  if (!taken) {
    completeIfSpent(job, now)
    return null
  }
  const { task, depth } = taken
  const number = ++job.activations
  const failed = task.hook === 'onRun' ? job.failure : null
  if (failed) job.failure = null
  // The key is the same if the object dies before this activation is stored and begins it again.
  const cause = task.hook === 'onRun' ? `${number}@${task.eventSeq ?? task.dueAt}` : number
  job.active = {
    number,
    key: failed?.key ?? `${job.id}/${job.createdAt}/${cause}`,
    task,
    startedAt: now,
    depth,
    data: task.formerData ?? job.data,
    journal: failed?.journal ?? [],
    forks: failed?.forks ?? [],
    pending: {},
    attempts: 0,
    crashes: null,
    wakeAt: now,
    notBefore: 0,
    woken: false,
    blocked: false,
    waitingFor: [],
    selectors: [],
    caughtUp: [],
    awaiting: [],
    components: failed?.components ?? {},
    answers: failed?.answers ?? [],
  }
  return job.active
}

/** The run's changes, key by key, except where `modify` or a public method changed that key meanwhile. */
export function mergeData(before: object, run: object, current: object): object {
  if (before === current) return run
  const [old, mine, theirs] = [before, run, current].map((data) => new Map(Object.entries(data)))
  const merged = [...new Set([before, run, current].flatMap(Object.keys))].map((key) => {
    const untouched = JSON.stringify(old?.get(key)) === JSON.stringify(theirs?.get(key))
    return [key, (untouched ? mine : theirs)?.get(key)]
  })
  return Object.fromEntries(merged.filter(([, value]) => value !== undefined))
}

function applyIntent(job: JobRecord, { verb, reason }: Intent, now: number, depth: number): void {
  if (verb === 'complete' || verb === 'kill') {
    finish(job, verb === 'kill' ? 'killed' : 'completed', { by: 'self', now, reason, depth })
  } else if (isActive(job.status)) {
    if (verb === 'stop') stop(job, 'self', now, reason)
    else if (verb === 'pause') pause(job, reason)
    else {
      restart(job, 'self', now)
      job.restUntil = now + REST_MS
    }
  }
}

/** What follows a failure once its error hook, if any, has run. */
function afterFailure(job: JobRecord, { task, depth }: Activation, now: number): void {
  const ofRun = task.hook === 'onRun' || task.hook === 'onRunError'
  const recurring = job.traits.events !== null || repeats(job.timing)
  const tolerant = job.traits.afterFailure === 'continue' || job.declared
  if (ofRun && recurring && tolerant) job.failure = null
  else finish(job, 'failed', { by: 'self', now, reason: job.lastError?.message ?? null, depth })
}

function leave(job: JobRecord): void {
  dropActivation(job)
  if (isActive(job.status)) moveTo(job, 'idle')
  if (isFinal(job.status)) releaseGuards(job)
  wakeWatchers(job)
}

const handlesFailure = ({ hook }: Task): boolean => hook === 'onRunError' || hook === 'onStartError'

export function succeed(job: JobRecord, activation: Activation, ending: Ending, now: number): void {
  const { task, depth } = activation
  leave(job)
  if (task.formerData) {
    completeIfSpent(job, now, depth)
    return
  }
  job.data = ending.data
  if (task.hook === 'onInit') job.initialized = true
  if (task.hook === 'onRun') {
    job.result = ending.result
    remember(job, activation, { outcome: 'ok', endedAt: now })
  }
  if (isFinal(job.status)) return
  for (const options of ending.timing) applyTiming(job, changeTiming(job.timing, options, now), now)
  if (ending.timing.length > 0 && job.nextAt !== null && job.nextAt <= now) job.restUntil = now + REST_MS
  if (handlesFailure(task)) {
    if (ending.intent) job.failure = null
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
    job.lastError = { ...error, at: now }
    const errorHook = (
      { onInit: null, onStart: 'onStartError', onRun: 'onRunError', onStop: 'onStopError' } as const
    )[task.hook as 'onInit' | 'onStart' | 'onRun' | 'onStop']
    if (task.hook === 'onRun') job.failure = activation
    const handled =
      errorHook !== null && queueHook(job, { hook: errorHook, error, formerData: task.formerData })
    // The error hook goes ahead of anything that was queued while the activation ran.
    if (handled) job.tasks.unshift(...job.tasks.splice(-1))
    else if (task.hook !== 'onStop') afterFailure(job, activation, now)
  }
  completeIfSpent(job, now, depth)
}

/** Kills a job that was created and never registered. */
export function expireUnregistered(job: JobRecord, now: number): void {
  if (job.status === 'initialized' && now >= job.createdAt + LIMITS.unregisteredMs) {
    finish(job, 'killed', { by: 'self', now, reason: 'It was created but never registered.' })
  }
}
