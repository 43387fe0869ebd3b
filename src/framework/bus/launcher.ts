// Turns the events that a bus has stored for isolated listeners into jobs.
import { backoffMs, forEachLimited } from '../core/async.ts'
import type { Env } from '../core/env.ts'
import { isRetryable } from '../core/errors.ts'
import { systemActor } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import type { Envelope } from '../events/event.ts'
import type { LoggedEvent } from '../events/event-log.ts'
import { listenerJobId } from '../events/publisher.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { describeError, log } from '../telemetry/log.ts'
import type { Budget } from './fanout.ts'

const PAGE_ROWS = 50
const CALLS_AT_ONCE = 25
/** A listener's job has no row for the sweep to find, so it is looked at from here, once, within this time. */
const CHECK_MS = 2 * 60_000
/** The body of a launch whose job has been created, and has yet to be looked at, is the scope. */
const isCheck = ({ body }: Launch): boolean => !body.startsWith('{')

type Launch = { seq: number; type: string; body: string; failures: number }

export const retryAt = (failures: number): number => Date.now() + backoffMs(failures, 1000, 300_000)

/** Creates a listener's job. The same `id` and `firstSeq` create nothing twice. */
export async function createListenerJob(
  env: Env,
  job: { id: string; type: string; firstSeq: number; batch: boolean; overdue?: boolean },
  input: [Envelope, ...Envelope[]],
): Promise<void> {
  const { id, type, firstSeq, batch, overdue } = job
  const { scope } = input[0]
  const cog = type.slice(type.indexOf(':') + 1, type.indexOf('.'))
  await callJob(env, id, (object) =>
    object.create({
      ...{ id, type, scope, ownerId: null, data: {}, timing: {}, register: true, overdue },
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
      const outcome = await this.#launch(launch)
      if (outcome === 'done') this.#sql.exec(`DELETE FROM launches WHERE ${row}`, dueAt, seq, type)
      else if (outcome === 'created') {
        const checkAt = Math.floor(Date.now() / 60_000) * 60_000 + CHECK_MS
        const update = `UPDATE launches SET due_at = ?, body = ?, failures = 0 WHERE ${row}`
        this.#sql.exec(update, checkAt, JSON.parse(launch.body).scope, dueAt, seq, type)
      } else {
        const update = `UPDATE launches SET due_at = ?, failures = failures + 1 WHERE ${row}`
        this.#sql.exec(update, retryAt(failures + 1), dueAt, seq, type)
      }
    })
  }

  async #launch(launch: Launch): Promise<'created' | 'done' | 'retrying'> {
    const { seq, type, body } = launch
    const envelope: Envelope | undefined = isCheck(launch) ? undefined : JSON.parse(body)
    const scope = envelope?.scope ?? (body as Scope)
    try {
      const id = await listenerJobId(scope, type, seq)
      if (envelope) await createListenerJob(this.#env, { id, type, firstSeq: seq, batch: false }, [envelope])
      else await callJob(this.#env, id, (job) => job.checkAlarm())
      return envelope ? 'created' : 'done'
    } catch (error) {
      const outcome = isRetryable(error) ? 'retrying' : 'dropped'
      log('warn', 'event.delivery', { outcome, jobType: type, scope, error: describeError(error) })
      return outcome === 'dropped' ? 'done' : outcome
    }
  }
}
