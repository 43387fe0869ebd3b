// Gathers a batch listener's events, and hands each batch to a job. A lane has one batch running at a time.

import { earliest, forEachLimited, withTimeout } from '../core/async.ts'
import { deriveJobId } from '../core/ids.ts'
import { chunkByBytes } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { BatchWatcher } from '../events/bus-stub.ts'
import type { Envelope } from '../events/event.ts'
import { type LoggedEvent, seqAt, timeOf } from '../events/event-log.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { SWEEP_GRACE_MS } from '../jobs/state/mirror.ts'
import { type BatchLane, type BatchQueue, ObjectQueue, type QueuedEvent } from '../listeners/batch-queue.ts'
import type { BatchRules, ListenerServices } from '../listeners/entries.ts'
import { describeError, log } from '../telemetry/log.ts'
import { BatchWatchers } from './batch-watchers.ts'
import type { Budget } from './fanout.ts'
import { flushTime, type Lane, nameOf } from './lane.ts'
import { createListenerJob, retryAt } from './launcher.ts'

export type BusServices = Pick<ListenerServices, 'env' | 'db' | 'cogs'>

/** For the events of a listener that is no longer deployed. Their jobs are held. */
const ORPHAN_RULES: BatchRules = { count: 100, windowMs: 30_000, idleMs: null }
const RUNNING_CHECK_MS = 3_600_000
/** A lane that takes longer carries on by itself, so that it holds up no other work of the bus. */
const LANE_PATIENCE_MS = 2000
const LANES_AT_ONCE = 6
const MOVED_AT_ONCE = 500
/** A listener's own queue may use D1, where the free plan allows an alarm only 50 queries. */
const EXTERNAL_COST = 100

export class Batcher {
  readonly watchers: BatchWatchers
  readonly #runtime: BusServices
  readonly #sql: SqlStorage
  readonly #own: ObjectQueue
  readonly #lanes = new Map<string, Lane>()
  readonly #busy = new Set<Lane>()

  constructor(runtime: BusServices, sql: SqlStorage) {
    this.#runtime = runtime
    this.#sql = sql
    this.#own = new ObjectQueue(sql)
    this.watchers = new BatchWatchers(runtime.env, sql)
    sql.exec(`CREATE TABLE IF NOT EXISTS lanes (name TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
      CREATE TABLE IF NOT EXISTS batches (ended INTEGER, job_id TEXT, lane TEXT NOT NULL, first INTEGER NOT NULL,
        last INTEGER NOT NULL, PRIMARY KEY (ended, job_id)) WITHOUT ROWID`)
    for (const { name, body } of sql.exec<{ name: string; body: string }>('SELECT * FROM lanes')) {
      this.#lanes.set(name, JSON.parse(body))
    }
  }

  get empty(): boolean {
    return this.#lanes.size === 0 && this.watchers.dueAt === null
  }

  get dueAt(): number | null {
    return earliest([this.watchers.dueAt, ...[...this.#lanes.values()].map((lane) => this.#dueAt(lane))])
  }

  /** In the order of their names. */
  get lanes(): Lane[] {
    return [...this.#lanes].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, lane]) => lane)
  }

  rulesOf(id: BatchLane): BatchRules {
    return this.#rules({ id }) ?? ORPHAN_RULES
  }

  /** All of a lane's events, in the listener's own queue and in the bus's. */
  async eventsOf(lane: Lane): Promise<QueuedEvent[]> {
    const queue = lane.external ? this.#rules(lane)?.queue?.(this.#runtime.env) : undefined
    const queues = await Promise.all([queue, this.#own].map((one) => one?.peek(lane.id, lane.count) ?? []))
    return [...new Map(queues.flat().map((event) => [event.seq, event])).values()]
  }

  /** Takes events back from a backup, with their times. */
  putBack(
    id: BatchLane,
    events: QueuedEvent[],
    running: Omit<NonNullable<Lane['running']>, 'checkAt'> | null,
  ): void {
    const lane = this.#laneOf(id)
    const { firstAt = Number.POSITIVE_INFINITY, lastAt = 0 } = lane.count > 0 ? lane : {}
    lane.running ??= running && { ...running, checkAt: 0 }
    const [first, last] = [events[0], events.at(-1)]
    if (first && last) {
      this.#stage(
        lane,
        events.map(({ seq, body }) => ({ seq, envelope: JSON.parse(body) })),
      )
      lane.firstAt = Math.min(firstAt, lane.firstAt, first.at)
      lane.lastAt = Math.max(lastAt, last.at)
    }
    this.#save(lane)
  }

  /** Stores the events before it returns. */
  add(id: BatchLane, events: LoggedEvent[]): void {
    const lane = this.#laneOf(id)
    this.#stage(lane, events)
    this.#save(lane)
  }

  done(jobId: string): void {
    const lane = [...this.#lanes.values()].find(({ running }) => running?.jobId === jobId)
    if (!lane?.running) return
    this.announce(lane.id, lane.running)
    this.#save(Object.assign(lane, { running: null }))
  }

  /** Sends those who await a batch's result to its job. */
  announce(id: BatchLane, { jobId, first, last }: { jobId: string; first: number; last: number }): void {
    const insert = 'INSERT OR REPLACE INTO batches VALUES (?, ?, ?, ?, ?)'
    this.#sql.exec(insert, Math.max(last, seqAt(Date.now())), jobId, nameOf(id), first, last)
    this.watchers.release(nameOf(id), last)
  }

  /** The job that has dealt with an event. Null until one has, and undefined once that is forgotten. */
  jobOf(id: BatchLane, seq: number, watcher?: BatchWatcher): string | null | undefined {
    const select =
      'SELECT job_id FROM batches WHERE ended >= ?1 AND lane = ?2 AND ?1 BETWEEN first AND last LIMIT 1'
    const [batch] = this.#sql.exec<{ job_id: string }>(select, seq, nameOf(id)).toArray()
    if (batch) return batch.job_id
    const lane = this.#lanes.get(nameOf(id))
    if (!lane || seq < (lane.running?.first ?? seqAt(lane.firstAt))) return undefined
    if (watcher) this.watchers.add(nameOf(id), seq, watcher)
    return null
  }

  /** When the first or last of the batches that `jobOf` knows ended, as a sequence number. */
  ended(which: 'min' | 'max'): number | null {
    return this.#sql.exec<{ seq: number | null }>(`SELECT ${which}(ended) AS seq FROM batches`).one().seq
  }

  purge(throughSeq: number): void {
    this.#sql.exec('DELETE FROM batches WHERE ended <= ?', throughSeq)
  }

  async work(budget: Budget): Promise<void> {
    await this.watchers.work(budget)
    const due = [...this.#lanes.values()].filter(
      (lane) => (this.#dueAt(lane) ?? Number.POSITIVE_INFINITY) <= Date.now(),
    )
    await forEachLimited(due, LANES_AT_ONCE, async (lane) => {
      // One that was carrying on by itself may have finished since.
      if (budget.calls <= 0 || this.#lanes.get(nameOf(lane.id)) !== lane) return
      budget.calls -= this.#rules(lane)?.queue ? EXTERNAL_COST : 1
      const postpone = (): void => {
        if (this.#busy.has(lane)) this.#save(Object.assign(lane, { retryAt: retryAt(++lane.failures) }))
      }
      if (this.#busy.has(lane)) postpone()
      else await withTimeout(this.#attempt(lane), LANE_PATIENCE_MS, postpone)
    })
  }

  #laneOf(id: BatchLane): Lane {
    return (
      this.#lanes.get(nameOf(id)) ?? {
        ...{ id, count: 0, firstAt: 0, lastAt: 0, staged: false, external: false },
        ...{ running: null, flight: null, failures: 0, retryAt: 0 },
      }
    )
  }

  #stage(lane: Lane, events: LoggedEvent[]): void {
    const at = Math.min(Date.now(), timeOf(events[0]?.seq ?? Number.POSITIVE_INFINITY))
    this.#own.insert(
      lane.id,
      events.map(({ seq, envelope }) => ({ seq, at, body: JSON.stringify(envelope) })),
    )
    if (lane.count === 0) lane.firstAt = at
    Object.assign(lane, { count: lane.count + events.length, lastAt: at, staged: true })
  }

  async #attempt(lane: Lane): Promise<void> {
    this.#busy.add(lane)
    try {
      await this.#advance(lane)
      Object.assign(lane, { failures: 0, retryAt: 0 })
    } catch (error) {
      lane.retryAt = retryAt(++lane.failures)
      const { listener: jobType, scope } = lane.id
      log('warn', 'event.delivery', { outcome: 'retrying', jobType, scope, error: describeError(error) })
    }
    this.#busy.delete(lane)
    this.#save(lane)
  }

  #rules({ id }: Pick<Lane, 'id'>): BatchRules | undefined {
    return this.#runtime.cogs.listeners.find(({ type }) => type === id.listener)?.batch
  }

  #dueAt(lane: Lane): number | null {
    const rules = this.#rules(lane) ?? ORPHAN_RULES
    const flush = flushTime(lane, rules)
    const next = lane.running && (flush !== null || !lane.running.checked) ? lane.running.checkAt : flush
    const due = lane.flight || (lane.staged && rules.queue) ? 0 : next
    return due === null ? null : Math.max(due, lane.retryAt)
  }

  async #advance(lane: Lane): Promise<void> {
    const rules = this.#rules(lane)
    if (!rules && lane.external)
      throw new Error("The listener is not deployed, and its events are in the listener's own queue.")
    const queue = rules?.queue?.(this.#runtime.env) ?? this.#own
    if (queue !== this.#own) await this.#moveStaged(lane, queue)
    if (lane.running && !lane.flight && lane.running.checkAt <= Date.now()) {
      const { running } = lane
      if (!(await callJob(this.#runtime.env, running.jobId, (job) => job.checkAlarm()))) {
        this.watchers.release(nameOf(lane.id), running.last)
        lane.running = null
      }
      Object.assign(running, { checkAt: Date.now() + RUNNING_CHECK_MS, checked: true })
    }
    const due =
      !lane.running && (flushTime(lane, rules ?? ORPHAN_RULES) ?? Number.POSITIVE_INFINITY) <= Date.now()
    if (lane.flight || due) await this.#flush(lane, queue, rules ?? ORPHAN_RULES)
  }

  async #moveStaged(lane: Lane, queue: BatchQueue): Promise<void> {
    const events = await this.#own.peek(lane.id, MOVED_AT_ONCE)
    const last = events.at(-1)
    if (last) {
      this.#save(Object.assign(lane, { external: true }))
      await queue.push(lane.id, events)
      await this.#own.remove(lane.id, last.seq)
    }
    lane.staged = (await this.#own.peek(lane.id, 1)).length > 0
  }

  async #flush(lane: Lane, queue: BatchQueue, rules: BatchRules): Promise<void> {
    const oldest = await queue.peek(lane.id, lane.flight?.count ?? rules.count)
    // The count may have been reached by events that are not in the listener's own queue yet.
    const incomplete = !lane.flight && lane.staged && queue !== this.#own
    if (incomplete && (flushTime({ ...lane, count: oldest.length }, rules) ?? 0) > Date.now()) return
    const flight = lane.flight ?? (await this.#cut(lane, oldest))
    if (flight) {
      const [first, ...rest] = oldest
        .filter(({ seq }) => seq <= flight.last)
        .map(({ body }): Envelope => JSON.parse(body))
      // Events leave the queue only after their job exists, so if any have gone there is nothing left to create.
      // Nor is there if the job has ended, although it may have been deleted since.
      if (lane.running && first && rest.length + 1 === flight.count) {
        const job = { id: flight.jobId, type: lane.id.listener, firstSeq: flight.first, batch: true }
        await createListenerJob(this.#runtime.env, job, [first, ...rest])
      }
      await queue.remove(lane.id, flight.last)
    }
    const next = (await queue.peek(lane.id, 1))[0] ?? (await this.#own.peek(lane.id, 1))[0]
    const count = next ? Math.max(1, lane.count - (flight?.count ?? 0)) : 0
    Object.assign(lane, { flight: null, count, firstAt: next?.at ?? 0 })
  }

  async #cut(lane: Lane, oldest: QueuedEvent[]): Promise<Lane['flight']> {
    const [events = []] = chunkByBytes(oldest, LIMITS.batchBytes)
    const [first, last] = [events[0]?.seq, events.at(-1)?.seq]
    if (first === undefined || last === undefined) return null
    const { scope, listener, key } = lane.id
    const jobId = await deriveJobId(scope, listener, key, String(first))
    lane.flight = { jobId, first, last, count: events.length }
    lane.running = { jobId, first, last, checkAt: Date.now() + SWEEP_GRACE_MS }
    this.#save(lane)
    return lane.flight
  }

  #save(lane: Lane): void {
    const name = nameOf(lane.id)
    if (lane.count === 0 && !lane.running && !lane.flight) {
      this.#lanes.delete(name)
      this.#sql.exec('DELETE FROM lanes WHERE name = ?', name)
    } else {
      this.#lanes.set(name, lane)
      this.#sql.exec('INSERT OR REPLACE INTO lanes VALUES (?, ?)', name, JSON.stringify(lane))
    }
  }
}
