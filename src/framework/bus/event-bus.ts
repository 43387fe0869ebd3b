import { DurableObject } from 'cloudflare:workers'
import { Alarm } from '../core/alarm.ts'
import type { BatchLine, Overdue } from '../core/backup.ts'
import type { Env } from '../core/env.ts'
import { JobError, refuseLongChain } from '../core/job-error.ts'
import { LIMITS } from '../core/limits.ts'
import { afterFault } from '../core/quotas.ts'
import type { Scope } from '../core/scope.ts'
import type { BatchPlace, BatchWatcher, BusStub, Subscription } from '../events/bus-stub.ts'
import type { LoggedEvent, Lookback } from '../events/event-log.ts'
import { isCustom } from '../events/match.ts'
import type { Posting, Receipt, Recipient } from '../events/publisher.ts'
import { type Answer, answer } from '../rpc/call.ts'
import { describeError, log } from '../telemetry/log.ts'
import type { BusServices } from './batcher.ts'
import { Bus, busExists } from './bus.ts'

/** A command's job and that job's event are not yet a chain. */
const UNCHAINED_DEPTH = 2

/** One scope's events. Its methods only store; its alarm calls the jobs. Until it has to, it writes nothing. */
export abstract class EventBus extends DurableObject<Env> implements BusStub {
  readonly #alarm = new Alarm(this.ctx.storage)
  #bus: Bus | undefined
  #chained = { minute: 0, count: 0 }

  protected abstract runtime(): Promise<BusServices>

  publish(postings: Posting[], remember: boolean): Promise<Answer<Receipt[]>> {
    const stores =
      remember || postings.some(({ envelope, recipients }) => recipients.length > 0 || isCustom(envelope))
    return this.#serve(stores, (bus) => {
      for (const { envelope } of postings) this.#refuseRunaway(envelope.depth)
      return (
        bus?.publish(postings, remember) ?? postings.map(({ envelope }) => ({ id: envelope.id, fresh: true }))
      )
    })
  }

  subscribe(subscription: Subscription, lookback?: Lookback): Promise<Answer<LoggedEvent[]>> {
    return this.#serve(
      subscription.selectors.length > 0,
      (bus) => bus?.subscribe(subscription, lookback) ?? [],
    )
  }

  batchDone(jobId: string): Promise<Answer<void>> {
    return this.#serve(false, (bus) => bus?.batchDone(jobId))
  }

  batchOf(
    seq: number,
    recipient: Recipient,
    watcher?: BatchWatcher,
  ): Promise<Answer<string | null | undefined>> {
    return this.#serve(false, (bus) => bus?.batchOf(seq, recipient, watcher))
  }

  poke(): Promise<Answer<void>> {
    // An alarm that is long overdue is set again, although the runtime still reports it.
    this.#alarm.invalidate()
    return this.#serve(false, () => {})
  }

  erase(): Promise<Answer<void>> {
    return answer(() => this.#clear())
  }

  async backUp(after: BatchPlace | null): Promise<Answer<BatchLine | null>> {
    const { backUpBatch } = await import('./backup.ts')
    return this.#serve(false, (bus) => (bus ? backUpBatch(bus.batcher, after) : null))
  }

  async restore(line: BatchLine, overdue: Overdue): Promise<Answer<number>> {
    const { restoreBatch } = await import('./backup.ts')
    return this.#serve(true, (bus) => (bus ? restoreBatch(this.env, bus.batcher, line, overdue) : 0))
  }

  async alarm(): Promise<void> {
    try {
      const bus = this.#open(await this.runtime(), false)
      await this.#alarm.ring(async () => bus?.work())
      if (this.#bus?.spent) await this.#clear()
      else this.#arm()
    } catch (error) {
      // Cloudflare gives up on an alarm that keeps throwing, so it is set again here.
      log('error', 'event.delivery', {
        outcome: 'error',
        scope: this.ctx.id.name,
        error: describeError(error),
      })
      this.#bus = undefined
      this.#alarm.set(afterFault(error, Date.now()))
    }
  }

  #arm(): void {
    this.#alarm.set(this.#bus?.dueAt ?? null)
    if (this.#bus) this.ctx.waitUntil(this.#bus.bookCheck())
  }

  #refuseRunaway(depth: number): void {
    refuseLongChain(depth)
    if (depth <= UNCHAINED_DEPTH) return
    const minute = Math.floor(Date.now() / 60_000)
    if (minute !== this.#chained.minute) this.#chained = { minute, count: 0 }
    if (++this.#chained.count > LIMITS.chainedEventsPerMinute) {
      throw new JobError(
        'runaway',
        `Events may cause ${LIMITS.chainedEventsPerMinute} more events a minute in one scope.`,
      )
    }
  }

  async #clear(): Promise<void> {
    this.#bus = undefined
    this.#alarm.invalidate()
    await this.ctx.storage.deleteAll()
  }

  #open(runtime: BusServices, create: boolean): Bus | undefined {
    const { storage, id } = this.ctx
    if (!this.#bus && (create || busExists(storage))) this.#bus = new Bus(runtime, storage, id.name as Scope)
    return this.#bus
  }

  #serve<T>(create: boolean, work: (bus: Bus | undefined) => T | Promise<T>): Promise<Answer<T>> {
    return answer(async () => {
      const runtime = await this.runtime()
      await this.#alarm.learn()
      const bus = this.#open(runtime, create)
      try {
        const result = work(bus)
        return result instanceof Promise ? await result : result
      } finally {
        if (bus) this.#arm()
      }
    })
  }
}
