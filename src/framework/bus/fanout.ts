// Carries a bus's events to the jobs that have subscribed.

import { backoffMs, earliest, forEachLimited, withTimeout } from '../core/async.ts'
import type { Env } from '../core/env.ts'
import type { Subscription } from '../events/bus-stub.ts'
import type { Envelope } from '../events/event.ts'
import type { EventLog, LoggedEvent } from '../events/event-log.ts'
import { hears } from '../events/match.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { describeError, log } from '../telemetry/log.ts'

/** The calls that an alarm may still make. The free plan allows 1,000. */
export interface Budget {
  calls: number
}

interface Subscriber extends Subscription {
  /** It gets only the events after this one. */
  since: number
  /** Set once a delivery has failed. It then goes at its own pace, and holds up no other. */
  behind: { cursor: number; failures: number; retryAt: number } | null
}

/** One cursor for all the subscribers that keep up, so that an event costs the same writes for one job or a thousand. */
export interface FanoutState {
  /** Everything up to here has been delivered. */
  floor: number
  /** The last event that any subscriber wants. */
  wanted: number
  /** A page that is being delivered, in the order of job ids. */
  round: { through: number; afterJob: string } | null
}

const CALLS_AT_ONCE = 25
const CALL_TIMEOUT_MS = 3000

export class Fanout {
  readonly #env: Env
  readonly #sql: SqlStorage
  readonly #log: EventLog
  readonly #state: FanoutState
  readonly #subscribers = new Map<string, Subscriber>()

  constructor(env: Env, sql: SqlStorage, eventLog: EventLog, state: FanoutState) {
    this.#env = env
    this.#sql = sql
    this.#log = eventLog
    this.#state = state
    sql.exec(
      'CREATE TABLE IF NOT EXISTS subscribers (job_id TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID',
    )
    for (const { body } of sql.exec<{ body: string }>('SELECT body FROM subscribers')) {
      const subscriber: Subscriber = JSON.parse(body)
      this.#subscribers.set(subscriber.jobId, subscriber)
    }
  }

  get empty(): boolean {
    return this.#subscribers.size === 0
  }

  /** The log must keep everything after this. */
  get delivered(): number {
    const { floor, wanted } = this.#state
    const own = [...this.#subscribers.values()].map(({ behind }) => behind?.cursor)
    return earliest([wanted > floor ? floor : null, ...own]) ?? Number.MAX_SAFE_INTEGER
  }

  get dueAt(): number | null {
    if (this.#state.wanted > this.#state.floor) return 0
    return earliest([...this.#subscribers.values()].map(({ behind }) => behind?.retryAt))
  }

  wants(envelope: Envelope): boolean {
    for (const { selectors, includeSelf } of this.#subscribers.values()) {
      if (hears(selectors, includeSelf, envelope)) return true
    }
    return false
  }

  /** Notes a logged event that some subscriber wants. */
  markWanted(seq: number): void {
    if (this.#state.wanted <= this.#state.floor) this.#state.floor = seq - 1
    this.#state.wanted = seq
  }

  /** No selectors ends the subscription. */
  subscribe(subscription: Subscription, head: number): void {
    const known = this.#subscribers.get(subscription.jobId)
    if (subscription.selectors.length === 0) {
      if (known) this.#drop(known)
      return
    }
    const subscriber = { since: head, behind: null, ...known, ...subscription }
    if (JSON.stringify(subscriber) === JSON.stringify(known))
      this.#subscribers.set(subscriber.jobId, subscriber)
    else this.#put(subscriber)
  }

  /** Delivers one page. The caller stores the state afterwards; a crash before that only repeats deliveries. */
  async work(budget: Budget): Promise<void> {
    const state = this.#state
    if (state.wanted > state.floor) await this.#round(budget)
    if (state.round) return
    const due = [...this.#subscribers.values()].filter(({ behind }) => behind && behind.retryAt <= Date.now())
    await forEachLimited(due.slice(0, Math.max(0, budget.calls)), CALLS_AT_ONCE, (subscriber) => {
      budget.calls--
      return this.#catchUp(subscriber)
    })
  }

  async #round(budget: Budget): Promise<void> {
    const state = this.#state
    const { events, through } = this.#log.read(state.floor, state.round?.through ?? state.wanted)
    const afterJob = state.round?.afterJob ?? ''
    const due = [...this.#subscribers.values()]
      .filter((subscriber) => !subscriber.behind && subscriber.jobId > afterJob)
      .filter((subscriber) => events.some((event) => this.#isFor(subscriber, event)))
      .sort((a, b) => (a.jobId < b.jobId ? -1 : 1))
    const now = due.slice(0, Math.max(0, budget.calls))
    budget.calls -= now.length
    await forEachLimited(now, CALLS_AT_ONCE, async (subscriber) => {
      if (!(await this.#deliver(subscriber, events))) this.#fallBehind(subscriber, state.floor)
    })
    if (now.length < due.length) state.round = { through, afterJob: now.at(-1)?.jobId ?? afterJob }
    else Object.assign(state, { floor: through, round: null })
  }

  async #catchUp(subscriber: Subscriber): Promise<void> {
    const { floor } = this.#state
    const cursor = subscriber.behind?.cursor ?? floor
    const { events, through } = this.#log.read(cursor, floor)
    if (!(await this.#deliver(subscriber, events))) return this.#fallBehind(subscriber, cursor)
    const current = this.#subscribers.get(subscriber.jobId)
    if (current)
      this.#put({ ...current, behind: through < floor ? { cursor: through, failures: 0, retryAt: 0 } : null })
  }

  #isFor({ since, selectors, includeSelf }: Subscriber, { seq, envelope }: LoggedEvent): boolean {
    return seq > since && hears(selectors, includeSelf, envelope)
  }

  /** Says whether the job answered. */
  async #deliver(subscriber: Subscriber, page: LoggedEvent[]): Promise<boolean> {
    const { jobId } = subscriber
    const events = page.filter((event) => this.#isFor(subscriber, event))
    if (events.length === 0) return true
    try {
      const call = callJob(this.#env, jobId, (job) => job.deliver(events))
      const exists = await withTimeout(call, CALL_TIMEOUT_MS, () => {
        throw new Error('The job did not answer in time.')
      })
      // A new job with the same id may have subscribed meanwhile.
      if (!exists && this.#subscribers.get(jobId) === subscriber) this.#drop(subscriber)
      return true
    } catch (error) {
      log('warn', 'event.delivery', { outcome: 'retrying', jobId, error: describeError(error) })
      return false
    }
  }

  #fallBehind({ jobId }: Subscriber, cursor: number): void {
    const current = this.#subscribers.get(jobId)
    if (!current) return
    const failures = (current.behind?.failures ?? 0) + 1
    this.#put({
      ...current,
      behind: { cursor, failures, retryAt: Date.now() + backoffMs(failures, 1000, 900_000) },
    })
  }

  #put(subscriber: Subscriber): void {
    this.#subscribers.set(subscriber.jobId, subscriber)
    this.#sql.exec(
      'INSERT OR REPLACE INTO subscribers VALUES (?, ?)',
      subscriber.jobId,
      JSON.stringify(subscriber),
    )
  }

  #drop({ jobId }: Subscriber): void {
    this.#subscribers.delete(jobId)
    this.#sql.exec('DELETE FROM subscribers WHERE job_id = ?', jobId)
  }
}
