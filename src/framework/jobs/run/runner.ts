// Runs whatever code a job has due, and turns each ending into a change of its record.

import { withTimeout } from '../../core/async.ts'
import { CogworkError } from '../../core/errors.ts'
import { tallyFailedRun } from '../../db/job-rows.ts'
import { storeError } from '../../rpc/stored-error.ts'
import { warn } from '../../telemetry/warning.ts'
import { parseDuration } from '../../time/index.ts'
import type { JobEntry, JobServices } from '../api/services.ts'
import { beginActivation, fail, succeed } from '../state/activation.ts'
import { hold, releaseHold } from '../state/binding.ts'
import { mergeData, setLabel } from '../state/content.ts'
import { codeDueAt } from '../state/due.ts'
import { yieldToNewTime } from '../state/edits.ts'
import { checkBacklog } from '../state/inbox.ts'
import { freshenLastTurn, OWN_RETRY } from '../state/journal.ts'
import { moveTo } from '../state/lifecycle.ts'
import { invalidateRow } from '../state/mirror.ts'
import type { Activation, JobRecord } from '../state/record.ts'
import { CHAIN_GAP_MS } from '../state/schedule.ts'
import { isActive } from '../state/status.ts'
import { changeTiming } from '../state/timing.ts'
import { noteError } from '../state/work.ts'
import type { JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { retryDelayMs } from './attempts.ts'
import { Execution, type ExecutionEnd } from './execution.ts'
import { adopt, eventCheck, labelOf } from './instance.ts'
import { prepareRerun } from './rerun.ts'

/** After any of these an alarm ends, and sets the next for at once. */
const PER_ALARM = { calls: 20, activations: 100, ms: 30_000 }
/** A run that starts this late may be one that keeps crashing its object. */
const SUSPECT_MS = 30_000
/** It fails only once both are passed, so that a spell of restarts on the platform does not count against it. */
const CRASHING = { times: 10, forMs: 15 * 60_000 }
const ROW_PATIENCE_MS = 2000

const LANDING_MS = 5000

interface Outcome {
  outcome: 'ok' | 'waiting' | 'retrying' | 'failed' | 'interrupted' | 'held'
  error?: unknown
  reason?: string
}

const unloadedReason = ({ cog }: JobRecord): string => `The ${cog} cog is unloaded here.`

const crashed = (times: number): CogworkError =>
  new CogworkError('crashed', `The run was cut off ${times} times. It may use too much memory or CPU.`)

export class Runner {
  readonly #runtime: JobServices
  readonly #store: JobStore
  readonly #syncer: Syncer
  /** The hook that is running, or a long one that is suspended. */
  #execution: Execution | undefined
  #budget = { calls: 0 }

  constructor(runtime: JobServices, store: JobStore, syncer: Syncer) {
    this.#runtime = runtime
    this.#store = store
    this.#syncer = syncer
  }

  /** Tells the run under way, if any, that the record has changed. After an `edit` it starts from the top. */
  notify(edit = false): void {
    const execution = this.#execution
    if (!execution) return
    const { job, activation } = execution.parts
    const superseded = !this.#store.isCurrent(job) || job.active !== activation || job.status === 'paused'
    if (superseded || edit) execution.halt()
    else execution.nudge()
  }

  /** A request that has left cannot be called back, so an edit is confirmed only once it has arrived. */
  async landed(): Promise<void> {
    const replay = this.#execution?.replay
    if (replay) await withTimeout(replay.landed(), LANDING_MS, () => {})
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
      // While D1 cannot be asked, a job that is held for its cog stays held.
      const assumed = job.held?.reason === unloadedReason(job) ? new Set([job.cog]) : undefined
      const unloaded = await this.#runtime.unloaded(job.scope, job.held !== null, assumed)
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
    if (typeof entry !== 'string' && (entry.jobClass.runsWhenUnloaded || !unloaded.has(entry.cog.name))) {
      if (!job.active?.unclear) releaseHold(job)
      checkBacklog(this.#store, job, eventCheck(this.#runtime, entry, job))
      return entry
    }
    const reason = typeof entry === 'string' ? entry : unloadedReason(job)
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

    const parts = {
      runtime,
      store,
      syncer,
      job,
      activation,
      unloaded,
      jobClass,
      save: () => this.#saveProgress(job),
    }
    if (!this.#execution?.fits(parts)) {
      this.#execution?.halt()
      this.#execution = new Execution(parts)
    }
    const execution = this.#execution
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
    const crashing = times >= CRASHING.times && began - since >= CRASHING.forMs
    const end: ExecutionEnd = crashing
      ? { kind: 'threw', error: crashed(times), final: true }
      : await execution.advance({
          timeoutMs: parseDuration(jobClass.timeout),
          afterCrash,
          budget: this.#budget,
        })

    const { error, ...outcome } = this.#conclude(execution, end)
    if (job.active !== activation) this.#execution = undefined
    if (outcome.outcome === 'ok' && store.isCurrent(job)) setLabel(job, labelOf(runtime, jobClass, job))
    store.save()
    const { cog, type: jobType, id: jobId, scope } = job
    const measured = { durationMs: Date.now() - began, latenessMs }
    await runtime.telemetry.record(
      { event: 'job.run', ...outcome, name: task.hook, cog, jobType, jobId, scope, ...measured },
      error,
    )
    const goesOn = isActive(job.status) && (job.declared || job.traits.afterFailure === 'continue')
    if (outcome.outcome === 'failed' && goesOn && runtime.config.get('ALERT_WEBHOOK_URL'))
      await tallyFailedRun(runtime.db, job).catch(() => {})
    await execution.settled()
  }

  /** Others may be waiting for an output that the run has just set. */
  #saveProgress(job: JobRecord): void {
    this.#store.save()
    if (job.outbox.some(({ kind }) => kind === 'wake') && job.post.retryAt <= Date.now())
      void this.#syncer.post()
  }

  #conclude(execution: Execution, end: ExecutionEnd): Outcome {
    const { job, activation, jobClass } = execution.parts
    const now = Date.now()
    // A kill, stop or pause that came meanwhile wins over whatever the run did.
    if (!this.#store.isCurrent(job) || job.active !== activation) return { outcome: 'interrupted' }
    activation.crashes = null
    if (yieldToNewTime(job) || job.status === 'paused') return { outcome: 'interrupted' }
    const suspend = (changes: Partial<Activation>, error?: unknown): Outcome => {
      Object.assign(activation, changes)
      if (job.status === 'running') moveTo(job, 'waiting')
      if (error !== undefined) noteError(job, storeError(error), now)
      return { outcome: error === undefined ? 'waiting' : 'retrying', error }
    }
    if (end.kind === 'unclear') {
      suspend({ unclear: {} })
      return this.#holdUnclear(job, end.call)
    }
    activation.unclear = undefined
    releaseHold(job)
    if (end.kind === 'suspended') {
      const blocked = execution.replay.caughtUp ? execution.host.blocks > 0 : activation.blocked
      return suspend({ wakeAt: end.wakeAt, waitingFor: end.waitingFor, blocked }, end.retrying)
    }
    if (end.kind === 'returned') {
      const { data, result } = end.value as { data: object; result: unknown }
      const { asked } = execution.host
      try {
        for (const options of asked.timing) changeTiming(job.timing, options, now)
      } catch (error) {
        return this.#conclude(execution, { kind: 'threw', error, final: true })
      }
      succeed(job, activation, { ...asked, data: mergeData(activation.data, data, job.data), result }, now)
      return { outcome: 'ok' }
    }
    const error = end.error ?? new Error('The hook threw null or undefined.')
    if (!end.final && ++activation.attempts < jobClass.attempts) {
      const notBefore = now + retryDelayMs(activation.attempts)
      freshenLastTurn(activation, notBefore)
      return suspend({ notBefore, wakeAt: notBefore, waitingFor: [OWN_RETRY] }, error)
    }
    if (execution.replay) prepareRerun(activation, execution.replay.history, end.cause)
    fail(job, activation, storeError(error), now)
    return { outcome: 'failed', error }
  }

  #holdUnclear(job: JobRecord, call: string): Outcome {
    const { cog, type: jobType, id: jobId, scope } = job
    const reason = `Its code changed in mid-run, and it cannot be told whether "${call}" has been done. Roll back the deploy, or choose: resume takes it as done, and run does it now.`
    if (job.held?.reason !== reason) {
      warn('run-held', `The job ${jobType} is held. ${reason}`, { cog, jobType, jobId, scope })
    }
    hold(job, reason, Date.now())
    return { outcome: 'held', reason }
  }
}
