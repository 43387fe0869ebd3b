import { DurableObject } from 'cloudflare:workers'
import { withTimeout } from '../../core/async.ts'
import type { Overdue, Restored } from '../../core/backup.ts'
import type { Ready } from '../../core/effects.ts'
import type { Env } from '../../core/env.ts'
import { CogworkError } from '../../core/errors.ts'
import type { Actor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import { afterFault } from '../../core/quotas.ts'
import type { RunStep } from '../../core/step.ts'
import type { LoggedEvent } from '../../events/event-log.ts'
import { type Answer, answer } from '../../rpc/call.ts'
import { describeError, log } from '../../telemetry/log.ts'
import type {
  AskRequest,
  ControlRequest,
  Created,
  CreateRequest,
  JobStub,
  ObserveRequest,
} from '../api/job-stub.ts'
import type { JobServices } from '../api/services.ts'
import { adopt, eventCheck } from '../run/instance.ts'
import { Runner } from '../run/runner.ts'
import { recheckHold } from '../state/binding.ts'
import type { News } from '../state/calls.ts'
import { codeDueAt, isRemovable } from '../state/due.ts'
import { receive } from '../state/inbox.ts'
import { detailsOf, type JobDetails } from '../state/info.ts'
import { awaitedJobs, takeNews } from '../state/journal.ts'
import { expireUnregistered, markErased } from '../state/lifecycle.ts'
import { invalidateRow, retrySync } from '../state/mirror.ts'
import { generationOf, observe } from '../state/observe.ts'
import { acceptPress, type Press, type PressVerdict } from '../state/presses.ts'
import { setGuardian } from '../state/relations.ts'
import { doubtOwner } from '../state/standing.ts'
import { isFinal } from '../state/status.ts'
import { stepsOf } from '../state/steps.ts'
import { addWatcher } from '../state/watchers.ts'
import { JobStore } from '../storage/job-store.ts'
import { Syncer } from '../storage/sync.ts'
import { Creator } from './creation.ts'
import { ask, control, invoke, requireReadable, revives } from './requests.ts'
import { checkOwner, vet } from './rights.ts'

interface Parts {
  runtime: JobServices
  store: JobStore
  syncer: Syncer
  runner: Runner
  creator: Creator
}

/** An alarm waits at least this long for D1, even when the job has more to run. */
const SYNC_PATIENCE_MS = 100

/** One job. Its methods call D1 and the bus at most; whatever would reach further waits for the alarm. */
export abstract class JobObject extends DurableObject<Env> implements JobStub {
  #parts: Parts | undefined

  protected abstract runtime(): Promise<JobServices>

  create(request: CreateRequest): Promise<Answer<Created>> {
    return this.#serve(async ({ creator, runner }) => {
      const created = await creator.create(request)
      runner.notify()
      return created
    })
  }

  control(request: ControlRequest): Promise<Answer<JobDetails>> {
    return this.#serve(async ({ runner, runtime, store, syncer, creator }) => {
      const vetting = await vet(runtime, store.require(), request)
      const reviving = !vetting.refusal && revives(store.require(), request)
      const full = reviving ? await creator.readmit(store.require()) : undefined
      const { refusal, details, landing } = await creator.withinBudget(request, (overBudget) => {
        const job = store.require()
        const refusal = control(runtime, job, request, vetting, full ?? overBudget)
        const details = detailsOf(job)
        const edit = !refusal && request.control.verb === 'modify' && request.actor.id !== job.id
        this.#changed(edit)
        return { refusal, details, landing: edit && runner.landed() }
      })
      await Promise.all([syncer.flush(), landing])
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

  steps(actor: Actor): Promise<Answer<RunStep[]>> {
    return this.#serve(({ store }) => stepsOf(requireReadable(store.require(), actor), actor))
  }

  observe({ actor, want, createdAt, watcher }: ObserveRequest): Promise<Answer<Ready<unknown>>> {
    return this.#serve(({ store }) => {
      const job = requireReadable(store.require(), actor)
      const ready = observe(generationOf(job, createdAt), want, Date.now())
      if (ready || !watcher) return ready
      addWatcher(job, { ...watcher, want }, Date.now())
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

  ask(request: AskRequest): Promise<Answer<unknown>> {
    return this.#serve(({ runtime, store }) => {
      const value = ask(runtime, store.require(), request)
      store.save()
      return value
    })
  }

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

  wake(source: string, news?: News): Promise<Answer<void>> {
    return this.#serve(({ store }) => {
      const active = store.visible?.active
      if (!active) return
      takeNews(active, source, news)
      this.#changed()
    })
  }

  release(guardianId: string): Promise<Answer<void>> {
    return this.#serve(({ store }) => {
      if (store.visible?.guardianId !== guardianId) return
      setGuardian(store.visible, null)
      store.save()
    })
  }

  awaiting(): Promise<Answer<string[]>> {
    return this.#serve(({ store }) => (store.visible?.active ? awaitedJobs(store.visible.active) : []))
  }

  checkAlarm(): Promise<Answer<boolean>> {
    return this.#serve(async ({ store }) => {
      const { job } = store
      if (!job) return false
      // A row lets the sweep look after it from now on.
      if (!isFinal(job.status)) invalidateRow(job)
      store.alarm.invalidate()
      await store.alarm.learn()
      store.save()
      return true
    })
  }

  poke(): Promise<Answer<boolean>> {
    return this.#serve(({ runtime, store }) => {
      const { job } = store
      if (!job) return false
      adopt(runtime, job)
      recheckHold(job)
      if (job.existence === 'stored') retrySync(job, { retryAt: 0 })
      invalidateRow(job)
      store.alarm.invalidate()
      store.save()
      return true
    })
  }

  doubt(at: number): Promise<Answer<void>> {
    return this.#serve(({ runtime, store }) => {
      adopt(runtime, store.require())
      doubtOwner(store.require(), at)
      store.save()
    })
  }

  erase(onlyIf?: 'failed'): Promise<Answer<boolean>> {
    return this.#serve(({ store }) => {
      const job = store.visible
      if (!job || (onlyIf && job.status !== onlyIf)) return store.job !== undefined
      markErased(job, Date.now())
      this.#changed()
      return this.#eraseRow().then(() => true)
    })
  }

  backUp(): Promise<Answer<string | null>> {
    return this.#serve(async ({ store }) => (await import('./backup.ts')).backUpJob(store))
  }

  restore(line: string, overdue: Overdue, mayCreate: boolean): Promise<Answer<Restored>> {
    return this.#serve(async (parts) =>
      (await import('./backup.ts')).restoreJob(parts, line, overdue, mayCreate),
    )
  }

  async alarm(info?: AlarmInvocationInfo): Promise<void> {
    try {
      const parts = await this.#open()
      await parts.store.alarm.ring(() => this.#work(parts, info?.isRetry ?? false))
      parts.store.arm()
    } catch (error) {
      // Cloudflare gives up on an alarm that keeps throwing, so it is set again here.
      log('error', 'job.alarm', { outcome: 'error', jobId: this.ctx.id.name, error: describeError(error) })
      await this.#tryAgainAt(afterFault(error, Date.now()))
    }
  }

  async #tryAgainAt(time: number): Promise<void> {
    const [alarm] = await Promise.allSettled([this.ctx.storage.setAlarm(time)])
    this.#parts?.store.alarm.invalidate()
    this.#parts?.store.reload()
    if (alarm.status === 'fulfilled') return
    if (!this.#parts) throw alarm.reason
    await this.#parts.syncer.leaveToSweep(time)
  }

  async #work({ runtime, store, syncer, runner, creator }: Parts, afterCrash: boolean): Promise<void> {
    if (!store.visible) return await creator.discardUnfinished()
    expireUnregistered(store.visible, Date.now())
    await checkOwner(runtime, store)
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
    if (isRemovable(job) && !(await syncer.remove(job, () => isRemovable(job))) && store.isCurrent(job)) {
      throw new CogworkError('storage', 'The job has ended, and will be erased when the database answers.', {
        retryable: true,
      })
    }
  }

  #changed(edit = false): void {
    this.#parts?.store.save()
    this.#parts?.runner.notify(edit)
  }

  async #open(): Promise<Parts> {
    if (this.#parts) return this.#parts
    const runtime = await this.runtime()
    const assemble = (): Parts => {
      const store = new JobStore(this.ctx.storage, runtime.publisher)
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
