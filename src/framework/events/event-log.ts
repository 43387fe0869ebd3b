// A bus's recent events, in order. It recognises repeats, and serves jobs that are behind or have just begun to wait.
import { LIMITS } from '../core/limits.ts'
import type { Envelope } from './event.ts'
import { matches } from './match.ts'

export interface LoggedEvent {
  seq: number
  envelope: Envelope
}

export interface Lookback {
  selector: string
  after: number
}

const PAGE = { events: 100, chars: 1024 * 1024 }
const LOOKBACK_CHARS = 8 * 1024 * 1024

/** The first sequence number of a millisecond. Numbers come from the clock, so they rise even after a bus is emptied. */
export const seqAt = (time: number): number => time * 1000
export const timeOf = (seq: number): number => Math.floor(seq / 1000)

export class EventLog {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
    sql.exec(`CREATE TABLE IF NOT EXISTS log (seq INTEGER PRIMARY KEY, id TEXT, body TEXT NOT NULL);
      CREATE UNIQUE INDEX IF NOT EXISTS log_by_id ON log (id) WHERE id IS NOT NULL`)
  }

  seqOf(id: string): number | undefined {
    return this.#sql.exec<{ seq: number }>('SELECT seq FROM log WHERE id = ?', id).toArray()[0]?.seq
  }

  /** An ordered source's events are told apart by their place, and so need no index row. */
  append({ seq, envelope }: LoggedEvent): void {
    const id = envelope.stream ? null : envelope.id
    this.#sql.exec('INSERT INTO log VALUES (?, ?, ?)', seq, id, JSON.stringify(envelope))
  }

  /** One page of the events after `after`, up to `through`, and the point up to which the page is complete. */
  read(after: number, through: number): { events: LoggedEvent[]; through: number } {
    const events: LoggedEvent[] = []
    let chars = 0
    for (const { seq, body } of this.#rows(after, through)) {
      events.push({ seq, envelope: JSON.parse(body) })
      chars += body.length
      if (events.length === PAGE.events || chars > PAGE.chars) return { events, through: seq }
    }
    return { events, through }
  }

  lookBack({ selector, after }: Lookback): LoggedEvent[] {
    const events: LoggedEvent[] = []
    let chars = 0
    for (const { seq, body } of this.#rows(after, Number.MAX_SAFE_INTEGER)) {
      const envelope: Envelope = JSON.parse(body)
      if (!matches(selector, envelope)) continue
      events.push({ seq, envelope })
      chars += body.length
      // The latest are kept, as in a job's inbox.
      while (events.length > LIMITS.eventQueueItems || chars > LOOKBACK_CHARS) {
        chars -= JSON.stringify(events.shift()?.envelope).length
      }
    }
    return events
  }

  oldest(): number | null {
    return this.#sql.exec<{ seq: number | null }>('SELECT min(seq) AS seq FROM log').one().seq
  }

  purge(throughSeq: number): void {
    this.#sql.exec('DELETE FROM log WHERE seq <= ?', throughSeq)
  }

  #rows(after: number, through: number): Iterable<{ seq: number; body: string }> {
    return this.#sql.exec('SELECT seq, body FROM log WHERE seq > ? AND seq <= ? ORDER BY seq', after, through)
  }
}
