import type { Env } from '../core/env.ts'
import type { Scope } from '../core/scope.ts'

/** The events of one batch listener, with one grouping key, in one scope. */
export interface BatchLane {
  /** The server, user's DMs or app of the events. */
  scope: Scope
  /** Which listener the events are for. */
  listener: string
  /** What the listener's `key` gave for these events. */
  key: string
}

/** An event as a `BatchQueue` keeps it. */
export interface QueuedEvent {
  /** Rises with each event in the scope. It is a safe integer, but needs more than 32 bits. */
  seq: number
  /** When it arrived, in epoch milliseconds. */
  at: number
  /** The event, as text to give back unchanged. */
  body: string
}

/** Where a batch listener's events wait. A call that throws is made again, so each must be safe to repeat. */
export interface BatchQueue {
  /** Stores the events durably. One whose `seq` is already in the lane is left as it is. */
  push(lane: BatchLane, events: QueuedEvent[]): Promise<void>
  /** The lane's oldest events, at most `limit`, in the order of `seq`. They stay in the queue. */
  peek(lane: BatchLane, limit: number): Promise<QueuedEvent[]>
  /** Removes the lane's events up to and including `throughSeq`. */
  remove(lane: BatchLane, throughSeq: number): Promise<void>
}

/** Makes a queue from the Worker's bindings, for the `queue` option of `onBatch`. `d1Queue` is one. */
export type BatchQueueFactory = (env: Env) => BatchQueue

/** The default queue, in the bus's own storage. Each call has done its work before it returns its promise. */
export class ObjectQueue implements BatchQueue {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
    sql.exec(`CREATE TABLE IF NOT EXISTS batch_events (listener TEXT, key TEXT, seq INTEGER, at INTEGER NOT NULL,
      body TEXT NOT NULL, PRIMARY KEY (listener, key, seq)) WITHOUT ROWID`)
  }

  async push(lane: BatchLane, events: QueuedEvent[]): Promise<void> {
    this.insert(lane, events)
  }

  /** A write that fails throws here and now, inside the caller's transaction. */
  insert({ listener, key }: BatchLane, events: QueuedEvent[]): void {
    for (const { seq, at, body } of events) {
      this.#sql.exec(
        'INSERT OR IGNORE INTO batch_events VALUES (?, ?, ?, ?, ?)',
        listener,
        key,
        seq,
        at,
        body,
      )
    }
  }

  async peek({ listener, key }: BatchLane, limit: number): Promise<QueuedEvent[]> {
    const select =
      'SELECT seq, at, body FROM batch_events WHERE listener = ? AND key = ? ORDER BY seq LIMIT ?'
    return this.#sql.exec<{ seq: number; at: number; body: string }>(select, listener, key, limit).toArray()
  }

  async remove({ listener, key }: BatchLane, throughSeq: number): Promise<void> {
    this.#sql.exec(
      'DELETE FROM batch_events WHERE listener = ? AND key = ? AND seq <= ?',
      listener,
      key,
      throughSeq,
    )
  }
}
