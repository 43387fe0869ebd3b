// One scope's bus, once it has something to store.

import { earliest } from '../core/async.ts'
import { CogworkError } from '../core/errors.ts'
import { LIMITS } from '../core/limits.ts'
import type { Scope } from '../core/scope.ts'
import { addBusCheck } from '../db/bus-checks.ts'
import type { BatchWatcher, Subscription } from '../events/bus-stub.ts'
import type { Envelope } from '../events/event.ts'
import { EventLog, type LoggedEvent, type Lookback, seqAt, timeOf } from '../events/event-log.ts'
import { isCustom } from '../events/match.ts'
import type { Posting, Receipt, Recipient } from '../events/publisher.ts'
import { SWEEP_GRACE_MS } from '../jobs/state/mirror.ts'
import type { BatchLane } from '../listeners/batch-queue.ts'
import type { BusServices } from './batcher.ts'
import { Batcher } from './batcher.ts'
import { type Budget, Fanout, type FanoutState } from './fanout.ts'
import { Launcher } from './launcher.ts'

const STATE_KEY = 'bus'
/** Format 2 keeps a launch until its job has been looked at. A bus of format 1 is one of format 2. */
const BUS_FORMAT = 2
const SESSIONS_KEPT = 8
/** Old events are deleted together, rather than each by an alarm of its own. */
const PURGE_SLACK_MS = 15 * 60_000
const PER_ALARM = { calls: 800, ms: 20_000 }

interface BusState {
  format: number
  scope: Scope
  head: number
  /** For each ordered source, its latest sessions and the last event of each. */
  streams: Record<string, { session: string; seq: number }[]>
  fanout: FanoutState
  /** When the sweep is to come, as D1 is known to hold. */
  checkAt?: number
}

export const busExists = (storage: DurableObjectStorage): boolean => storage.kv.get(STATE_KEY) !== undefined

export class Bus {
  readonly #storage: DurableObjectStorage
  readonly #db: BusServices['db']
  readonly #state: BusState
  readonly #log: EventLog
  readonly #fanout: Fanout
  readonly #launcher: Launcher
  readonly batcher: Batcher
  #saved: string | undefined
  #booking = false

  constructor(runtime: BusServices, storage: DurableObjectStorage, scope: Scope) {
    this.#storage = storage
    this.#db = runtime.db
    this.#saved = storage.kv.get<string>(STATE_KEY)
    this.#state = this.#saved
      ? JSON.parse(this.#saved)
      : {
          format: BUS_FORMAT,
          scope,
          head: seqAt(Date.now()) - 1,
          streams: {},
          fanout: { floor: 0, wanted: 0, round: null },
        }
    if (this.#state.format > BUS_FORMAT) {
      const message = `This bus is stored in format ${this.#state.format}, by a newer Cogwork. Deploy that version again.`
      throw new CogworkError('format', message, { retryable: true })
    }
    this.#state.format = BUS_FORMAT
    this.#log = new EventLog(storage.sql)
    this.#fanout = new Fanout(runtime.env, storage.sql, this.#log, this.#state.fanout)
    this.#launcher = new Launcher(runtime.env, storage.sql)
    this.batcher = new Batcher(runtime, storage.sql)
    this.#save()
  }

  /** Nothing is stored that anyone will need. */
  get spent(): boolean {
    return (this.#emptyAt ?? Number.POSITIVE_INFINITY) <= Date.now()
  }

  get dueAt(): number | null {
    return earliest([this.#workAt, this.#purgeAt, this.#emptyAt])
  }

  /** With `remember`, even the events that nothing here wants will be known again. */
  publish(postings: Posting[], remember: boolean): Receipt[] {
    const streams = { ...this.#state.streams }
    try {
      return this.#storage.transactionSync(() => this.#store(postings, remember))
    } catch (error) {
      // Events that could not be written must not pass for repeats when they are offered again.
      this.#state.streams = streams
      throw error
    }
  }

  #store(postings: Posting[], remember: boolean): Receipt[] {
    const receipts: Receipt[] = []
    const batches = new Map<string, { lane: BatchLane; events: LoggedEvent[] }>()
    for (const { envelope, recipients } of postings) {
      const receipt = this.#recognise(envelope)
      receipts.push(receipt)
      if (!receipt.fresh) continue
      const subscribed = this.#fanout.wants(envelope)
      const logged = subscribed || isCustom(envelope)
      if (!logged && !remember && recipients.length === 0) continue
      const event = { seq: Math.max(this.#state.head + 1, seqAt(Date.now())), envelope }
      this.#state.head = event.seq
      receipt.seq = event.seq
      if (logged || !envelope.stream) this.#log.append(event)
      if (envelope.stream) this.#advanceStream(envelope.stream)
      if (subscribed) this.#fanout.markWanted(event.seq)
      for (const { type, key } of recipients) {
        if (key === undefined) this.#launcher.add(type, event)
        else {
          const name = JSON.stringify([type, key])
          if (!batches.has(name))
            batches.set(name, { lane: { scope: this.#state.scope, listener: type, key }, events: [] })
          batches.get(name)?.events.push(event)
        }
      }
    }
    for (const { lane, events } of batches.values()) this.batcher.add(lane, events)
    this.#save()
    return receipts
  }

  subscribe(subscription: Subscription, lookback?: Lookback): LoggedEvent[] {
    this.#fanout.subscribe(subscription, this.#state.head)
    return lookback ? this.#log.lookBack(lookback) : []
  }

  batchDone(jobId: string): void {
    this.batcher.done(jobId)
  }

  batchOf(seq: number, { type, key = '' }: Recipient, watcher?: BatchWatcher): string | null | undefined {
    return this.batcher.jobOf({ scope: this.#state.scope, listener: type, key }, seq, watcher)
  }

  /**
   * Has the sweep come soon after the next work is due, in case the alarm is lost. One visit covers all that is due
   * before it, so a busy bus writes to D1 once in two minutes. It never rejects: the next call or alarm tries again.
   */
  async bookCheck(): Promise<void> {
    const now = Date.now()
    const workAt = this.#workAt
    if (workAt === null || this.#booking) return
    const at = Math.max(workAt, now) + SWEEP_GRACE_MS
    const { checkAt = 0, scope } = this.#state
    if (checkAt > now && checkAt <= at) return
    this.#booking = true
    try {
      await addBusCheck(this.#db, scope, at)
      this.#state.checkAt = at
      if (busExists(this.#storage)) this.#save()
    } catch {}
    this.#booking = false
  }

  /** One alarm's share of the work. */
  async work(): Promise<void> {
    const budget: Budget = { calls: PER_ALARM.calls }
    const stopAt = Date.now() + PER_ALARM.ms
    while ((this.#workAt ?? stopAt) <= Date.now() && budget.calls-- > 0 && Date.now() < stopAt) {
      await Promise.all([this.#launcher.work(budget), this.batcher.work(budget), this.#fanout.work(budget)])
      this.#save()
    }
    const now = Date.now()
    if ((this.#purgeAt ?? Number.POSITIVE_INFINITY) > now) return
    const remembered = Math.min(seqAt(now - LIMITS.eventMemoryMs), this.#fanout.delivered)
    const through = Math.max(remembered, seqAt(now - LIMITS.undeliveredEventMs))
    this.#log.purge(through)
    this.batcher.purge(through)
  }

  get #workAt(): number | null {
    return earliest([this.#fanout.dueAt, this.#launcher.dueAt, this.batcher.dueAt])
  }

  get #purgeAt(): number | null {
    const oldest = earliest([this.#log.oldest(), this.batcher.ended('min')])
    if (oldest === null) return null
    const keptMs = oldest <= this.#fanout.delivered ? LIMITS.eventMemoryMs : LIMITS.undeliveredEventMs
    return timeOf(oldest) + keptMs + PURGE_SLACK_MS
  }

  get #emptyAt(): number | null {
    const idle = this.#fanout.empty && this.batcher.empty && this.#launcher.dueAt === null
    if (!idle) return null
    const latest = Math.max(this.#state.head, this.batcher.ended('max') ?? 0)
    // A shard goes on offering a batch whose receipt it missed, for as long as an outage lasts.
    const streamed = Object.keys(this.#state.streams).length > 0
    return timeOf(latest) + (streamed ? LIMITS.streamMemoryMs : LIMITS.eventMemoryMs) + PURGE_SLACK_MS
  }

  #recognise({ id, stream }: Envelope): Receipt {
    if (!stream) {
      const seq = this.#log.seqOf(id)
      return { id, fresh: seq === undefined, seq }
    }
    const sessions = this.#state.streams[stream.id] ?? []
    return {
      id,
      fresh: !sessions.some(({ session, seq }) => session === stream.session && seq >= stream.seq),
    }
  }

  #advanceStream({ id, session, seq }: NonNullable<Envelope['stream']>): void {
    const others = this.#state.streams[id]?.filter((known) => known.session !== session) ?? []
    this.#state.streams[id] = [...others, { session, seq }].slice(-SESSIONS_KEPT)
  }

  #save(): void {
    const text = JSON.stringify(this.#state)
    if (text !== this.#saved) this.#storage.kv.put(STATE_KEY, text)
    this.#saved = text
  }
}
