import { DurableObject } from 'cloudflare:workers'
import { withTimeout } from '../../core/async.ts'
import type { Ready } from '../../core/effects.ts'
import type { Env } from '../../core/env.ts'
import { CogworkError } from '../../core/errors.ts'
import type { Actor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { LoggedEvent } from '../../events/event-log.ts'
import type { Runtime } from '../../runtime.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { expireUnregistered } from '../state/activation.ts'
import { acceptPress, type Press, type PressVerdict } from '../api/components.ts'
import { type Created, Creator } from './creation.ts'
import { JobError, type StoredError } from '../../rpc/stored-error.ts'
import { receive } from '../state/inbox.ts'
import { detailsOf, type JobDetails } from '../state/info.ts'
import { adopt, eventCheck } from '../run/instance.ts'
import { JobStore } from '../storage/job-store.ts'
import { finish } from '../state/lifecycle.ts'
import type { CreateRequest } from './new-record.ts'
import { type JobOutcome, observe, type Want } from '../state/observe.ts'
import { codeDueAt, distrustRow, isRemovable } from '../state/mirror.ts'
import { type ControlRequest, control, invoke, requireReadable, revives } from './requests.ts'
import { type Answer, answer } from '../../rpc/call.ts'
import { Runner } from '../run/runner.ts'
import { isFinal } from '../state/status.ts'
import { Syncer } from '../storage/sync.ts'

interface Parts {
  runtime: Runtime
  store: JobStore
  syncer: Syncer
  runner: Runner
  creator: Creator
}

/** After a fault in the engine itself, the alarm tries again this much later. */
const FAULT_RETRY_MS = 30_000
/** An alarm waits at least this long for D1, even when the job has more to run. */
const SYNC_PATIENCE_MS = 100

/** One job. Its methods call D1 and the bus at most; whatever would reach further waits for the alarm. */
export abstract class JobObject extends DurableObject<Env> {
  #parts: Parts | undefined

  protected abstract runtime(): Promise<Runtime>

  create(request: CreateRequest): Promise<Answer<Created>> {
    return this.#serve(async ({ creator, runner }) => {
      const created = await creator.create(request)
      runner.notify()
      return created
    })
  }

  control(request: ControlRequest): Promise<Answer<JobDetails>> {
    return this.#serve(async ({ runtime, store, syncer, creator }) => {
      const full = revives(store.require(), request) ? await creator.readmit(store.require()) : undefined
      const job = store.require()
      const refusal = control(runtime, job, request, full)
      const details = detailsOf(job)
      this.#changed()
      await syncer.flush()
      if (refusal) throw refusal
      return details
    })
  }

  details(actor: Actor): Promise<Answer<JobDetails>> {
    return this.#serve(({ runtime, store }) => {
      const job = requireReadable(store.require(), actor)
      adopt(runtime, job)
      return detailsOf(job)
    })
  }

  /** If there is no answer yet, the job `watcherId` is woken when there may be. */
  observe(actor: Actor, want: Want, watcherId?: string): Promise<Answer<Ready<unknown>>> {
    return this.#serve(({ store }) => {
      const job = requireReadable(store.require(), actor)
      const ready = observe(job, want, Date.now())
      if (ready || watcherId === undefined || job.watchers.includes(watcherId)) return ready
      if (job.watchers.length >= LIMITS.watchersPerJob) {
        throw new JobError('runaway', `At most ${LIMITS.watchersPerJob} jobs may wait for one job.`)
      }
      job.watchers.push(watcherId)
      store.save()
      return undefined
    })
  }

  invoke(actor: Actor, key: string, name: string, args: unknown[]): Promise<Answer<unknown>> {
    return this.#serve(({ runtime, store }) => {
      const value = invoke(runtime, requireReadable(store.require(), actor), key, name, args)
      store.save()
      return value
    })
  }

  /** Events from the bus. False means that there is no job here to send any more to. */
  deliver(events: LoggedEvent[]): Promise<Answer<boolean>> {
    return this.#serve(({ runtime, store }) => {
      const job = store.visible
      if (!job) return store.job !== undefined
      if (receive(store, job, events, eventCheck(runtime, adopt(runtime, job), job))) this.#changed()
      return true
    })
  }

  press(press: Press): Promise<Answer<PressVerdict>> {
    return this.#serve(({ store }) => {
      const verdict = acceptPress(store.visible, press)
      if (!('refusal' in verdict)) this.#changed()
      return verdict
    })
  }

  /** A job that this one watches has changed. */
  wake(changedId: string): Promise<Answer<void>> {
    return this.#serve(({ store }) => {
      const active = store.visible?.active
      if (!active) return
      for (const pending of Object.values(active.pending)) {
        if (pending.watch?.jobId === changedId) delete pending.watch
      }
      active.woken = true
      this.#changed()
    })
  }

  /** The job's guardian has ended. */
  release(guardianId: string): Promise<Answer<void>> {
    return this.#serve(({ store }) => {
      if (store.visible?.guardianId !== guardianId) return
      store.visible.guardianId = null
      store.save()
    })
  }

  /** The jobs whose end this one waits for. */
  awaiting(): Promise<Answer<string[]>> {
    return this.#serve(({ store }) => store.visible?.active?.awaiting ?? [])
  }

  /** How a listener's job ended, or null until it has. Undefined means that there is no job here. */
  outcome(): Promise<Answer<(JobOutcome & { error?: StoredError }) | null | undefined>> {
    return this.#serve(({ store }) => {
      const job = store.visible
      if (!job) return undefined
      if (!isFinal(job.status)) return null
      const error = job.status === 'failed' ? (job.lastError ?? undefined) : undefined
      return { status: job.status, reason: job.reason, result: job.result, error }
    })
  }

  /** From the sweep: sets the alarm again and rewrites the row. False means that there is no job here. */
  poke(): Promise<Answer<boolean>> {
    return this.#serve(({ runtime, store }) => {
      const { job } = store
      if (!job) return false
      adopt(runtime, job)
      if (job.held) job.held.recheckAt = 0
      if (job.existence === 'stored') job.sync.retryAt = 0
      distrustRow(job)
      store.alarm.distrust()
      store.save()
      return true
    })
  }

  /** Ends the job without running any of its code, and deletes its storage and its row. */
  erase(): Promise<Answer<boolean>> {
    return this.#serve(({ store }) => {
      const job = store.visible
      if (!job) return store.job !== undefined
      if (job.status !== 'completed' && job.status !== 'killed') {
        finish(job, 'killed', { by: 'cogwork', now: Date.now(), reason: 'It was erased.' })
      }
      const outbox = job.outbox.filter(({ kind }) => kind !== 'event')
      Object.assign(job, { tasks: [], active: null, expiresAt: Date.now(), outbox })
      Object.assign(job, { data: {}, label: '', outputs: {}, queues: {}, result: undefined, lastError: null })
      this.#changed()
      return this.#eraseRow().then(() => true)
    })
  }

  async alarm(info?: AlarmInvocationInfo): Promise<void> {
    try {
      const parts = await this.#open()
      await parts.store.alarm.ring(() => this.#work(parts, info?.isRetry ?? false))
      parts.store.arm()
    } catch (error) {
      // Cloudflare gives up on an alarm that keeps throwing, so it is set again here.
      log('error', 'job.alarm', { outcome: 'error', jobId: this.ctx.id.name, error: describeError(error) })
      await this.ctx.storage.setAlarm(Date.now() + FAULT_RETRY_MS)
      this.#parts?.store.alarm.distrust()
      this.#parts?.store.reload()
    }
  }

  async #work({ store, syncer, runner, creator }: Parts, afterCrash: boolean): Promise<void> {
    if (!store.visible) return await creator.discardUnfinished()
    expireUnregistered(store.visible, Date.now())
    await runner.runDue(afterCrash)
    const job = store.visible
    if (!job) return
    const expired = (): boolean => isRemovable(job) && (job.expiresAt ?? 0) <= Date.now()
    const now = Date.now()
    const syncing = Promise.all([
      job.sync.retryAt <= now && syncer.flush(),
      job.post.retryAt <= now && syncer.post(),
    ])
    // A slow D1 must not make the next run late.
    const patience = Math.max(
      SYNC_PATIENCE_MS,
      Math.min(LIMITS.handlerMs, (codeDueAt(job) ?? Number.POSITIVE_INFINITY) - now),
    )
    await withTimeout<unknown>(syncing, patience, () => this.ctx.waitUntil(syncing))
    if (expired() && job.sync.retryAt <= Date.now()) await syncer.remove(job, expired)
    store.save()
  }

  async #eraseRow(): Promise<void> {
    const { store, syncer } = await this.#open()
    const job = store.require()
    await syncer.flush()
    if (isRemovable(job) && !(await syncer.remove(job, () => isRemovable(job))) && store.job === job) {
      throw new CogworkError('storage', 'The job has ended, and will be erased when the database answers.', {
        retryable: true,
      })
    }
  }

  #changed(): void {
    this.#parts?.store.save()
    this.#parts?.runner.notify()
  }

  async #open(): Promise<Parts> {
    if (this.#parts) return this.#parts
    const runtime = await this.runtime()
    const assemble = (): Parts => {
      const store = new JobStore(this.ctx.storage, runtime)
      const syncer = new Syncer(runtime, store)
      const runner = new Runner(runtime, store, syncer)
      return { runtime, store, syncer, runner, creator: new Creator(runtime, store, syncer) }
    }
    this.#parts ??= assemble()
    return this.#parts
  }

  #serve<T>(work: (parts: Parts) => T | Promise<T>): Promise<Answer<T>> {
    return answer(async () => work(await this.#open()))
  }
}
