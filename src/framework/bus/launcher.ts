// Turns the events that a bus has stored for isolated listeners into jobs.
import { backoffMs, forEachLimited } from '../core/async.ts'
import type { Env } from '../core/env.ts'
import { isRetryable } from '../core/errors.ts'
import { systemActor } from '../core/levels.ts'
import type { Envelope } from '../events/event.ts'
import type { LoggedEvent } from '../events/event-log.ts'
import { listenerJobId } from '../events/publisher.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { describeError, log } from '../telemetry/log.ts'
import type { Budget } from './fanout.ts'

const PAGE_ROWS = 50
const CALLS_AT_ONCE = 25

type Launch = { seq: number; type: string; body: string; failures: number }

export const retryAt = (failures: number): number => Date.now() + backoffMs(failures, 1000, 300_000)

/** Creates a listener's job. The same `id` and `firstSeq` create nothing twice. */
export async function createListenerJob(
  env: Env,
  job: { id: string; type: string; firstSeq: number; batch: boolean },
  input: [Envelope, ...Envelope[]],
): Promise<void> {
  const { id, type, firstSeq, batch } = job
  const { scope } = input[0]
  const cog = type.slice(type.indexOf(':') + 1, type.indexOf('.'))
  await callJob(env, id, (object) =>
    object.create({
      ...{ id, type, scope, ownerId: null, data: {}, timing: {}, register: true },
      origin: `bus/${firstSeq}`,
      actor: systemActor('bus', scope),
      depth: Math.max(...input.map(({ depth }) => depth)),
      listener: { cog, input, batch },
    }),
  )
}

export class Launcher {
  readonly #env: Env
  readonly #sql: SqlStorage

  constructor(env: Env, sql: SqlStorage) {
    this.#env = env
    this.#sql = sql
    sql.exec(`CREATE TABLE IF NOT EXISTS launches (due_at INTEGER, seq INTEGER, type TEXT, body TEXT NOT NULL,
      failures INTEGER NOT NULL, PRIMARY KEY (due_at, seq, type)) WITHOUT ROWID`)
  }

  get dueAt(): number | null {
    return this.#sql.exec<{ at: number | null }>('SELECT min(due_at) AS at FROM launches').one().at
  }

  add(type: string, { seq, envelope }: LoggedEvent): void {
    this.#sql.exec('INSERT INTO launches VALUES (0, ?, ?, ?, 0)', seq, type, JSON.stringify(envelope))
  }

  async work(budget: Budget): Promise<void> {
    const limit = Math.max(0, Math.min(PAGE_ROWS, budget.calls))
    const select = 'SELECT * FROM launches WHERE due_at <= ? ORDER BY due_at, seq LIMIT ?'
    const due = this.#sql.exec<Launch & { due_at: number }>(select, Date.now(), limit).toArray()
    budget.calls -= due.length
    await forEachLimited(due, CALLS_AT_ONCE, async ({ due_at: dueAt, ...launch }) => {
      const { seq, type, failures } = launch
      const row = 'due_at = ? AND seq = ? AND type = ?'
      if (await this.#launch(launch)) this.#sql.exec(`DELETE FROM launches WHERE ${row}`, dueAt, seq, type)
      else {
        const update = `UPDATE launches SET due_at = ?, failures = failures + 1 WHERE ${row}`
        this.#sql.exec(update, retryAt(failures + 1), dueAt, seq, type)
      }
    })
  }

  /** Says whether it is dealt with. */
  async #launch({ seq, type, body }: Launch): Promise<boolean> {
    const envelope: Envelope = JSON.parse(body)
    try {
      const id = await listenerJobId(envelope.scope, type, seq)
      await createListenerJob(this.#env, { id, type, firstSeq: seq, batch: false }, [envelope])
      return true
    } catch (error) {
      const outcome = isRetryable(error) ? 'retrying' : 'dropped'
      log('warn', 'event.delivery', {
        outcome,
        jobType: type,
        scope: envelope.scope,
        error: describeError(error),
      })
      return outcome === 'dropped'
    }
  }
}
