// Runs whatever code a job has due, and turns each ending into a change of its record.

import { withTimeout } from '../../core/async.ts'
import { CogworkError } from '../../core/errors.ts'
import { asJson } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { unseal } from '../../events/event.ts'
import { reviveError, storeError } from '../../rpc/stored-error.ts'
import { parseDuration } from '../../time/index.ts'
import type { AnyJob } from '../api/job.ts'
import type { JobEntry, JobServices } from '../api/services.ts'
import { beginActivation, fail, succeed } from '../state/activation.ts'
import { hold, releaseHold } from '../state/binding.ts'
import { mergeData, setLabel, storableData } from '../state/content.ts'
import { codeDueAt } from '../state/due.ts'
import { checkBacklog } from '../state/inbox.ts'
import { moveTo } from '../state/lifecycle.ts'
import { invalidateRow } from '../state/mirror.ts'
import type { Activation, JobRecord } from '../state/record.ts'
import { CHAIN_GAP_MS } from '../state/schedule.ts'
import { isActive } from '../state/status.ts'
import { changeTiming } from '../state/timing.ts'
import { noteError } from '../state/work.ts'
import type { JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { adopt, eventCheck, labelOf } from './instance.ts'
import { Replay, type ReplayEnd, retryDelayMs } from './replay.ts'
import { planRerun } from './rerun.ts'
import { RunHost } from './run-host.ts'

/** After any of these an alarm ends, and sets the next for at once. */
const PER_ALARM = { calls: 20, activations: 100, ms: 30_000 }
/** A run that starts this late may be one that keeps crashing its object. */
const SUSPECT_MS = 30_000
/** It fails only once both are passed, so that a spell of restarts on the platform does not count against it. */
const CRASHING = { times: 10, forMs: 15 * 60_000 }
const ROW_PATIENCE_MS = 2000

interface Outcome {
  outcome: 'ok' | 'waiting' | 'retrying' | 'failed' | 'interrupted'
  error?: unknown
}

export class Runner {
  readonly #runtime: JobServices
  readonly #store: JobStore
  readonly #syncer: Syncer
  #current: { job: JobRecord; activation: Activation; replay: Replay } | undefined
  #budget = { calls: 0 }

  constructor(runtime: JobServices, store: JobStore, syncer: Syncer) {
    this.#runtime = runtime
    this.#store = store
    this.#syncer = syncer
  }

  /** Tells the run under way, if any, that the record has changed. */
  notify(): void {
    if (!this.#current) return
    const { job, activation, replay } = this.#current
    if (!this.#store.isCurrent(job) || job.active !== activation || job.status === 'paused') replay.halt()
    else replay.nudge()
  }

  async runDue(afterCrash: boolean): Promise<void> {
    const stopAt = Date.now() + PER_ALARM.ms
    this.#budget = { calls: PER_ALARM.calls }
    for (
      let count = 0;
      count < PER_ALARM.activations && this.#budget.calls > 0 && Date.now() < stopAt;
      count++
    ) {
      const job = this.#due()
      if (!job) return
      const unloaded = await this.#runtime.unloaded(job.scope, job.held !== null)
      if (this.#due() !== job) continue
      const entry = this.#admit(job, unloaded)
      if (entry && this.#due()) {
        const activation = job.active ?? beginActivation(job, Date.now())
        if (activation) await this.#run(job, activation, entry, unloaded, afterCrash && count === 0)
      }
      this.#store.save()
    }
  }

  #due(): JobRecord | undefined {
    const job = this.#store.visible
    return job && (codeDueAt(job) ?? Number.POSITIVE_INFINITY) <= Date.now() ? job : undefined
  }

  /** The job's class, unless the job has to be held. */
  #admit(job: JobRecord, unloaded: ReadonlySet<string>): JobEntry | undefined {
    const entry = adopt(this.#runtime, job)
    if (typeof entry !== 'string' && !unloaded.has(entry.cog.name)) {
      releaseHold(job)
      checkBacklog(this.#store, job, eventCheck(this.#runtime, entry, job))
      return entry
    }
    const reason = typeof entry === 'string' ? entry : `The ${job.cog} cog is unloaded here.`
    hold(job, reason, Date.now())
    const { cog, type: jobType, id: jobId, scope } = job
    void this.#runtime.telemetry.record({
      event: 'job.run',
      outcome: 'held',
      cog,
      jobType,
      jobId,
      scope,
      reason,
    })
    return undefined
  }

  async #run(
    job: JobRecord,
    activation: Activation,
    { jobClass }: JobEntry,
    unloaded: ReadonlySet<string>,
    afterCrash: boolean,
  ): Promise<void> {
    const [runtime, store, syncer] = [this.#runtime, this.#store, this.#syncer]
    const began = Date.now()
    const { task } = activation
    const first = activation.wakeAt === activation.startedAt && task.hook === 'onRun'
    const latenessMs = Math.max(0, began - (first ? task.dueAt : activation.wakeAt))
    const suspect = afterCrash || job.status === 'running' || latenessMs > SUSPECT_MS
    if (isActive(job.status)) moveTo(job, 'running')
    Object.assign(activation, { wakeAt: began, woken: false })
    if (began - activation.startedAt >= CHAIN_GAP_MS) activation.depth = 0

    const timeoutMs = parseDuration(jobClass.timeout)
    const replay = new Replay(activation, {
      timeoutMs,
      afterCrash,
      budget: this.#budget,
      save: () => this.#saveProgress(job),
    })
    const host = new RunHost({
      runtime,
      store,
      syncer,
      job,
      activation,
      replay,
      unloaded,
      attempts: jobClass.attempts,
    })
    this.#current = { job, activation, replay }
    const { times = 0, since = began } = activation.crashes ?? {}
    // A run's start is not normally stored, to save a write. Here it is, so that crashes can be counted.
    if (suspect) {
      activation.crashes = { times: times + 1, since }
      // Cloudflare gives up on an alarm that keeps crashing. The sweep takes over, which needs a row that is due.
      const again = times > 0
      if (again) invalidateRow(job)
      store.save()
      if (again) await withTimeout(syncer.flush(), ROW_PATIENCE_MS, () => {})
      await store.settled()
    }
    const end = await replay.run(async () => {
      if (times >= CRASHING.times && began - since >= CRASHING.forMs) {
        throw new CogworkError(
          'crashed',
          `The run was cut off ${times} times. It may use too much memory or CPU.`,
        )
      }
      const instance = new jobClass(host)
      const result = await this.#callHook(instance, activation)
      return {
        data: storableData(instance.data),
        result: asJson(result, "The run's result", LIMITS.resultBytes),
      }
    })
    this.#current = undefined

    const { outcome, error } = this.#conclude(job, activation, host, end, jobClass.attempts)
    if (outcome === 'ok' && store.isCurrent(job)) setLabel(job, labelOf(runtime, jobClass, job))
    store.save()
    const { cog, type: jobType, id: jobId, scope } = job
    const measured = { durationMs: Date.now() - began, latenessMs }
    await runtime.telemetry.record(
      { event: 'job.run', outcome, name: task.hook, cog, jobType, jobId, scope, ...measured },
      error,
    )
  }

  /** Others may be waiting for an output that the run has just set. */
  #saveProgress(job: JobRecord): void {
    this.#store.save()
    if (job.outbox.some(({ kind }) => kind === 'wake') && job.post.retryAt <= Date.now())
      void this.#syncer.post()
  }

  #callHook(instance: AnyJob, { task }: Activation): unknown {
    if (task.hook === 'onRun') {
      const { eventSeq } = task
      const event = eventSeq && unseal(this.#store.event(eventSeq), this.#runtime.cogs.eventClasses)
      return instance.onRun(event as never)
    }
    if (task.hook === 'onStop') return instance.onStop?.(structuredClone(task.reason))
    return 'error' in task ? instance[task.hook]?.(reviveError(task.error)) : instance[task.hook]?.()
  }

  #conclude(
    job: JobRecord,
    activation: Activation,
    host: RunHost,
    end: ReplayEnd,
    attempts: number,
  ): Outcome {
    const now = Date.now()
    // A kill, stop or pause that came meanwhile wins over whatever the run did.
    if (!this.#store.isCurrent(job) || job.active !== activation) return { outcome: 'interrupted' }
    activation.crashes = null
    if (job.status === 'paused') return { outcome: 'interrupted' }
    const suspend = (changes: Partial<Activation>, error: unknown): Outcome => {
      Object.assign(activation, changes)
      if (job.status === 'running') moveTo(job, 'waiting')
      if (error !== undefined) noteError(job, storeError(error), now)
      return { outcome: error === undefined ? 'waiting' : 'retrying', error }
    }
    if (end.kind === 'suspended') {
      const blocked = host.effects.caughtUp ? host.blocks > 0 : activation.blocked
      return suspend({ wakeAt: end.wakeAt, waitingFor: end.waitingFor, blocked }, end.retrying)
    }
    if (end.kind === 'returned') {
      const { data, result } = end.value as { data: object; result: unknown }
      try {
        for (const options of host.asked.timing) changeTiming(job.timing, options, now)
      } catch (error) {
        return this.#conclude(job, activation, host, { kind: 'threw', error, final: true }, attempts)
      }
      succeed(
        job,
        activation,
        { ...host.asked, data: mergeData(activation.data, data, job.data), result },
        now,
      )
      return { outcome: 'ok' }
    }
    const error = end.error ?? new Error('The hook threw null or undefined.')
    if (!end.final && ++activation.attempts < attempts) {
      const notBefore = now + retryDelayMs(activation.attempts)
      return suspend({ notBefore, wakeAt: notBefore, waitingFor: ['another try'] }, error)
    }
    Object.assign(activation, planRerun(activation, host.effects.errorsGiven, end.cause))
    fail(job, activation, storeError(error), now)
    return { outcome: 'failed', error }
  }
}
