// Brings D1, the bus and other jobs up to date with a job's record, and tries again until they are.

import type { Services } from '../../context/services.ts'
import { backoffMs, forEachLimited, Serial } from '../../core/async.ts'
import { isRetryable, requestedPause } from '../../core/errors.ts'
import { writeAudit } from '../../db/audit.ts'
import { deleteJobRow, updateJobRow, writeJobRow } from '../../db/job-rows.ts'
import { callBus } from '../../events/bus-stub.ts'
import type { LoggedEvent, Lookback } from '../../events/event-log.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { callJob } from '../api/job-stub.ts'
import {
  beginRowWrite,
  confirmSubscription,
  invalidateRow,
  invalidateSubscription,
  mayHaveRow,
  needsRow,
  needsSubscription,
  nextVersion,
  retrySync,
  wantedSelectors,
} from '../state/mirror.ts'
import { dequeue, retryOutbox } from '../state/outbox.ts'
import type { JobRecord, OutboxItem, Retry } from '../state/record.ts'
import type { JobStore } from './job-store.ts'
import { sendLetter, trimFailed } from './owner-mail.ts'

const RETRY = { baseMs: 1000, maxMs: 5 * 60_000 }
const POSTS_PER_ALARM = 200
const POSTS_AT_ONCE = 10
const AUDITS_PER_BATCH = 50

function retryAfter(job: JobRecord, previous: Retry, errors: unknown[]): Retry {
  if (errors.length === 0) return { failures: 0, retryAt: 0 }
  const failures = previous.failures + 1
  const { id: jobId, type: jobType, scope } = job
  log('warn', 'job.sync', {
    outcome: 'retrying',
    jobId,
    jobType,
    scope,
    failures,
    error: describeError(errors[0]),
  })
  const pause = Math.max(backoffMs(failures, RETRY.baseMs, RETRY.maxMs), requestedPause(errors[0]) ?? 0)
  return { failures, retryAt: Date.now() + pause }
}

async function errorsOf(work: Promise<unknown>[]): Promise<unknown[]> {
  const results = await Promise.allSettled(work)
  return results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []))
}

type SyncServices = Pick<Services, 'env' | 'db' | 'publisher' | 'rest'>

export class Syncer {
  readonly #runtime: SyncServices
  readonly #store: JobStore
  readonly #d1 = new Serial()
  readonly #bus = new Serial()
  readonly #posts = new Serial()

  constructor(runtime: SyncServices, store: JobStore) {
    this.#runtime = runtime
    this.#store = store
  }

  /** Writes the row, the audit entries and the subscription. None of these calls another object. It never rejects. */
  async flush(): Promise<void> {
    const job = this.#store.visible
    if (!job) return
    const errors = await errorsOf([
      this.#d1.run(() => this.#writeD1(job)),
      this.#bus.run(async () => needsSubscription(job) && this.#subscribe(job)),
    ])
    retrySync(job, retryAfter(job, job.sync, errors))
    this.#store.save()
  }

  /** Subscribes the job, and gives the events that the bus already has. */
  catchUp(job: JobRecord, lookback: Lookback): Promise<LoggedEvent[]> {
    return this.#bus.run(() => this.#subscribe(job, lookback))
  }

  /** Sends the rest of the outbox. Only the alarm may, so that calls between objects never nest. It never rejects. */
  post(): Promise<void> {
    return this.#posts.run(async () => {
      const job = this.#store.visible
      const items = job?.outbox.filter(({ kind }) => kind !== 'audit').slice(0, POSTS_PER_ALARM) ?? []
      if (!job || items.length === 0) return
      const errors: unknown[] = []
      const send = async (item: OutboxItem): Promise<boolean> => {
        try {
          await this.#send(job, item)
        } catch (error) {
          if (isRetryable(error)) {
            errors.push(error)
            return false
          }
          log('warn', 'job.sync', {
            outcome: 'dropped',
            jobId: job.id,
            name: item.kind,
            error: describeError(error),
          })
        }
        dequeue(job, (other) => other === item)
        return true
      }
      const { events = [], calls = [] } = Object.groupBy(items, ({ kind }) =>
        kind === 'event' ? 'events' : 'calls',
      )
      const inOrder = async (): Promise<void> => {
        for (const item of events) if (!(await send(item))) return
      }
      await Promise.all([
        inOrder(),
        forEachLimited(calls, POSTS_AT_ONCE, async (item) => void (await send(item))),
      ])
      retryOutbox(job, retryAfter(job, job.post, errors))
      this.#store.save()
    })
  }

  /** Runs `work` while nothing else writes the row. */
  withRow<T>(work: () => Promise<T>): Promise<T> {
    return this.#d1.run(work)
  }

  /** Deletes the row and then the storage, unless the job has come back to life by then. Says whether it did. */
  remove(job: JobRecord, stillDue: () => boolean): Promise<boolean> {
    const unchanged = (): boolean => this.#store.isCurrent(job) && stillDue()
    return this.#d1.run(async () => {
      if (!unchanged()) return false
      const errors = mayHaveRow(job)
        ? await errorsOf([deleteJobRow(this.#runtime.db, job.id, nextVersion(job, Date.now()))])
        : []
      if (errors.length === 0 && unchanged()) {
        await this.#store.clear()
        return true
      }
      invalidateRow(job)
      retrySync(job, retryAfter(job, job.sync, errors))
      this.#store.save()
      return false
    })
  }

  /** For a job that cannot set its alarm. Only a row can then lead the sweep to it, and it may have none. */
  leaveToSweep(checkAt: number): Promise<void> {
    return this.#d1.run(async () => {
      const job = this.#store.visible
      if (job) await writeJobRow(this.#runtime.db, { ...beginRowWrite(job, Date.now()).row, checkAt })
    })
  }

  async #writeD1(job: JobRecord): Promise<void> {
    if (!this.#store.isCurrent(job)) return
    const audits = job.outbox.filter((item) => item.kind === 'audit').slice(0, AUDITS_PER_BATCH)
    const writeAudits = async (): Promise<void> => {
      await writeAudit(
        this.#runtime.db,
        audits.map(({ entry }) => entry),
      )
      dequeue(job, (item) => item.kind === 'audit' && audits.includes(item))
    }
    const [error] = await errorsOf([this.#writeRow(job), writeAudits()])
    if (error) throw error
  }

  async #writeRow(job: JobRecord): Promise<void> {
    if (!needsRow(job, Date.now())) return
    const { row, known, sameStage, confirm } = beginRowWrite(job, Date.now())
    await (known ? updateJobRow(this.#runtime.db, row, sameStage) : writeJobRow(this.#runtime.db, row))
    confirm()
  }

  async #subscribe(job: JobRecord, lookback?: Lookback): Promise<LoggedEvent[]> {
    if (!this.#store.isCurrent(job)) return []
    const selectors = wantedSelectors(job)
    const subscription = { jobId: job.id, selectors, includeSelf: job.traits.includeSelf }
    invalidateSubscription(job)
    const events = await callBus(this.#runtime.env, job.scope, (bus) => bus.subscribe(subscription, lookback))
    confirmSubscription(job, selectors)
    return events
  }

  async #send(job: JobRecord, item: OutboxItem): Promise<void> {
    const { env } = this.#runtime
    if (item.kind === 'event') await (await this.#runtime.publisher.publish([item.envelope])).inline
    else if (item.kind === 'batch-done') await callBus(env, job.scope, (bus) => bus.batchDone(job.id))
    else if (item.kind === 'wake') {
      const news = item.news === undefined ? undefined : job.news?.[item.news]
      await callJob(env, item.jobId, (other) => other.wake(item.source, news))
    } else if (item.kind === 'unguard') await callJob(env, item.jobId, (other) => other.release(job.id))
    else if (item.kind === 'letter') await sendLetter(this.#runtime, job, item)
    else if (item.kind === 'trim') await this.flush().then(() => trimFailed(this.#runtime, job))
  }
}
