// Wakes the jobs that await a batch listener's result, once the batch with their event has ended.

import { forEachLimited } from '../core/async.ts'
import type { Env } from '../core/env.ts'
import type { BatchWatcher } from '../events/bus-stub.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { describeError, log } from '../telemetry/log.ts'
import type { Budget } from './fanout.ts'
import { retryAt } from './launcher.ts'

const PAGE_ROWS = 50
const CALLS_AT_ONCE = 25

type Row = { job_id: string; source: string; until: number; failures: number }

export class BatchWatchers {
  readonly #env: Env
  readonly #sql: SqlStorage
  /** Few buses need the table, and making it is a write. */
  #exists: boolean

  constructor(env: Env, sql: SqlStorage) {
    this.#env = env
    this.#sql = sql
    this.#exists = sql.exec("SELECT 1 FROM sqlite_master WHERE name = 'batch_watchers'").toArray().length > 0
  }

  get dueAt(): number | null {
    if (!this.#exists) return null
    return this.#sql.exec<{ at: number | null }>('SELECT min(due_at) AS at FROM batch_watchers').one().at
  }

  add(lane: string, seq: number, { jobId, source, until }: BatchWatcher): void {
    this.#sql.exec(`CREATE TABLE IF NOT EXISTS batch_watchers (job_id TEXT, source TEXT, lane TEXT, seq INTEGER,
        until INTEGER, due_at INTEGER, failures INTEGER, PRIMARY KEY (job_id, source)) WITHOUT ROWID;
      CREATE INDEX IF NOT EXISTS batch_watchers_by_time ON batch_watchers (due_at)`)
    this.#exists = true
    const insert = 'INSERT OR REPLACE INTO batch_watchers VALUES (?1, ?2, ?3, ?4, ?5, ?5, 0)'
    this.#sql.exec(insert, jobId, source, lane, seq, until)
  }

  /** Those of a lane's events after `after`. */
  of(lane: string, after: number): (BatchWatcher & { seq: number })[] {
    if (!this.#exists) return []
    const select = 'SELECT seq, job_id AS jobId, source, until FROM batch_watchers WHERE lane = ? AND seq > ?'
    return this.#sql
      .exec<{ seq: number; jobId: string; source: string; until: number }>(select, lane, after)
      .toArray()
  }

  /** A lane has dealt with its events up to `last`. */
  release(lane: string, last: number): void {
    if (this.#exists)
      this.#sql.exec('UPDATE batch_watchers SET due_at = 0 WHERE lane = ? AND seq <= ?', lane, last)
  }

  async work(budget: Budget): Promise<void> {
    if (!this.#exists) return
    const limit = Math.max(0, Math.min(PAGE_ROWS, budget.calls))
    const select = 'SELECT * FROM batch_watchers WHERE due_at <= ? LIMIT ?'
    const due = this.#sql.exec<Row>(select, Date.now(), limit).toArray()
    budget.calls -= due.length
    await forEachLimited(due, CALLS_AT_ONCE, async ({ job_id: jobId, source, until, failures }) => {
      const row = 'job_id = ? AND source = ?'
      try {
        if (until > Date.now()) await callJob(this.#env, jobId, (job) => job.wake(source))
        this.#sql.exec(`DELETE FROM batch_watchers WHERE ${row}`, jobId, source)
      } catch (error) {
        log('warn', 'event.delivery', { outcome: 'retrying', jobId, error: describeError(error) })
        const update = `UPDATE batch_watchers SET due_at = ?, failures = failures + 1 WHERE ${row}`
        this.#sql.exec(update, retryAt(failures + 1), jobId, source)
      }
    })
  }
}
