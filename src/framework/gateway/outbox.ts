import { backoffMs, withTimeout } from '../core/async.ts'
import type { Backlog, Page } from './backlog.ts'
import { GATEWAY_LIMITS } from './limits.ts'

type Limits = Record<keyof typeof GATEWAY_LIMITS, number>

export interface OutboxOwner<Item> {
  /** Resolves once the items are stored elsewhere. It may be given the same items again. */
  deliver(lane: string, items: Item[]): Promise<void>
  failed(lane: string, error: unknown): void
  dropped(lane: string, count: number, reason: string): void
}

/** A lane's items, oldest first, are: the batch being delivered, its stored pages, then `queue`. */
interface Lane {
  key: string
  /** The batch being delivered, with its page if it has been stored. */
  sending?: { items: string[]; page?: Page }
  storedChars: number
  queue: string[]
  /** Being delivered, gathering its next batch, or waiting to retry. */
  busy: boolean
  failures: number
  failingSince?: number
}

/**
 * Delivers items in ordered batches, each lane on its own. They wait in memory, and reach storage only when
 * `store` is called before they are delivered, or when memory fills.
 */
export class Outbox<Item> {
  readonly #backlog: Backlog
  readonly #owner: OutboxOwner<Item>
  readonly #limits: Limits
  readonly #lanes = new Map<string, Lane>()
  readonly #ready = new Set<Lane>()
  /** What would be lost with this isolate. */
  readonly #unstored = { events: 0, chars: 0 }
  #storedChars = 0
  #sendingChars = 0
  #turns = 0

  constructor(backlog: Backlog, owner: OutboxOwner<Item>, limits: Limits = GATEWAY_LIMITS) {
    this.#backlog = backlog
    this.#owner = owner
    this.#limits = limits
    for (const { lane, chars } of backlog.sizes()) {
      this.#countStored(this.#lane(lane), chars)
      this.#wake(this.#lane(lane))
    }
  }

  get idle(): boolean {
    return this.#lanes.size === 0
  }

  stats(): { inMemory: number; storedChars: number; failingSince: number[] } {
    const failingSince = [...this.#lanes.values()].flatMap((lane) => lane.failingSince ?? [])
    return { inMemory: this.#unstored.events, storedChars: this.#storedChars, failingSince }
  }

  add(key: string, item: Item): void {
    const json = JSON.stringify(item)
    if (json.length > this.#limits.batchChars) {
      this.#owner.dropped(key, 1, 'it is too large')
      return
    }
    const lane = this.#lane(key)
    lane.queue.push(json)
    this.#countUnstored([json], 1)
    const { events, chars } = this.#unstored
    if (events > this.#limits.memoryEvents || chars > this.#limits.memoryChars) this.store()
    this.#wake(lane)
  }

  /** Moves whatever is undelivered into storage. With nothing undelivered, it writes nothing. */
  store(): void {
    if (this.#unstored.events === 0) return
    for (const lane of this.#lanes.values()) {
      if (lane.sending && !lane.sending.page) lane.sending.page = this.#storePage(lane, lane.sending.items)
      while (lane.queue.length > 0) {
        const items = this.#nextBatch(lane)
        this.#storePage(lane, items)
        lane.queue.splice(0, items.length)
      }
    }
    while (this.#storedChars > this.#limits.backlogChars) {
      const largest = [...this.#lanes.values()].reduce((a, b) => (b.storedChars > a.storedChars ? b : a))
      this.#dropOldest(largest, 'the backlog is full')
    }
  }

  #lane(key: string): Lane {
    const lane = this.#lanes.get(key) ?? { key, storedChars: 0, queue: [], busy: false, failures: 0 }
    this.#lanes.set(key, lane)
    return lane
  }

  #wake(lane: Lane): void {
    if (!lane.busy) this.#ready.add(lane)
    // Deferred, so that the caller's own writes are done before anything leaves.
    if (this.#ready.size > 0) queueMicrotask(() => this.#pump())
  }

  #pump(): void {
    for (const lane of this.#ready) {
      if (this.#turns >= this.#limits.deliveriesAtOnce || this.#sendingChars > this.#limits.memoryChars)
        return
      this.#ready.delete(lane)
      if (lane.storedChars > 0 || lane.queue.length > 0) void this.#send(lane)
      else this.#lanes.delete(lane.key)
    }
  }

  /** Whatever fails, storage included, the lane is tried again. */
  async #send(lane: Lane): Promise<void> {
    lane.busy = true
    const retry = (): void => {
      lane.busy = false
      this.#wake(lane)
    }
    try {
      await this.#sendBatch(lane)
      Object.assign(lane, { failures: 0, failingSince: undefined })
      if (lane.storedChars > 0 || lane.queue.length >= this.#limits.batchEvents) retry()
      else setTimeout(retry, this.#limits.gatherMs)
    } catch (error) {
      if (lane.failures++ === 0) this.#owner.failed(lane.key, error)
      lane.failingSince ??= Date.now()
      setTimeout(retry, backoffMs(lane.failures, this.#limits.retryBaseMs, this.#limits.retryMaxMs))
    }
  }

  async #sendBatch(lane: Lane): Promise<void> {
    const page = lane.storedChars > 0 ? this.#backlog.first(lane.key) : undefined
    const items = page ? [] : lane.queue.splice(0, this.#nextBatch(lane).length)
    const sending = { items, page }
    lane.sending = sending
    try {
      await this.#deliver(lane, page?.items ?? `[${items}]`)
      if (sending.page) this.#removePage(lane, sending.page)
      else this.#countUnstored(items, -1)
    } catch (error) {
      if (!sending.page) lane.queue.unshift(...items)
      const expiry = Date.now() - this.#limits.backlogMs
      while (lane.storedChars > 0 && (this.#backlog.first(lane.key)?.at ?? expiry) < expiry)
        this.#dropOldest(lane, 'it waited too long')
      throw error
    } finally {
      lane.sending = undefined
    }
  }

  async #deliver(lane: Lane, json: string): Promise<void> {
    this.#turns++
    this.#sendingChars += json.length
    const work = (async () => this.#owner.deliver(lane.key, JSON.parse(json)))()
    const turn = withTimeout(work, this.#limits.deliveryTurnMs, () => {})
    await turn.catch(() => {})
    this.#turns--
    this.#pump()
    try {
      await withTimeout(work, this.#limits.deliveryTimeoutMs, () => {
        throw new Error('The delivery timed out.')
      })
    } finally {
      this.#sendingChars -= json.length
      this.#pump()
    }
  }

  #nextBatch({ queue }: Lane): string[] {
    let chars = 0
    return queue.slice(0, this.#limits.batchEvents).filter((json) => {
      chars += json.length
      return chars <= this.#limits.batchChars
    })
  }

  #storePage(lane: Lane, items: string[]): Page {
    const page = this.#backlog.add(lane.key, `[${items}]`)
    this.#countStored(lane, page.items.length)
    this.#countUnstored(items, -1)
    return page
  }

  #removePage(lane: Lane, page: Page): void {
    this.#countStored(lane, -this.#backlog.remove(lane.key, page.id))
  }

  #dropOldest(lane: Lane, reason: string): void {
    const page = this.#backlog.first(lane.key)
    if (!page) throw new Error('The backlog and its count disagree.')
    this.#removePage(lane, page)
    this.#owner.dropped(lane.key, (JSON.parse(page.items) as Item[]).length, reason)
  }

  #countStored(lane: Lane, chars: number): void {
    lane.storedChars += chars
    this.#storedChars += chars
  }

  #countUnstored(items: string[], sign: 1 | -1): void {
    this.#unstored.events += sign * items.length
    for (const json of items) this.#unstored.chars += sign * json.length
  }
}
