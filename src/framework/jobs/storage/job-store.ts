import { Alarm } from '../../core/alarm.ts'
import { notFound } from '../../core/job-error.ts'
import type { Envelope } from '../../events/event.ts'
import type { Publisher } from '../../events/publisher.ts'
import { invalidateUnconfirmed, mayForgetWrite } from '../state/mirror.ts'
import { dequeue } from '../state/outbox.ts'
import type { JobRecord } from '../state/record.ts'
import { nextWake } from '../state/wake.ts'
import { answerWatchers } from '../state/watchers.ts'
import { Pages, readText, writeText } from './pages.ts'
import { upgradeRecord } from './upgrade.ts'

const RECORD_KEY = 'job'
const eventKey = (seq: number): string => `event:${seq}`

/** The events that a record refers to. */
export function eventsOf(job: JobRecord): Set<number> {
  const tasks = [...job.tasks, job.active?.task, job.failure?.task]
  const running = tasks.flatMap((task) => (task?.hook === 'onRun' ? (task.eventSeq ?? []) : []))
  return new Set([...running, ...job.inbox.map(({ seq }) => seq)])
}

/** One job's storage: its record as JSON under one key, each event and each page of a long list under its own, and the alarm. */
export class JobStore {
  readonly alarm: Alarm
  /** Changed in place, and then saved before the next await. */
  job: JobRecord | undefined
  readonly #storage: DurableObjectStorage
  readonly #publisher: Pick<Publisher, 'isWanted'>
  #saved: string | undefined
  #savedMirror: Pick<JobRecord, 'mirror' | 'version'> | undefined
  #events = new Set<number>()
  #pages: Pages

  constructor(storage: DurableObjectStorage, publisher: Pick<Publisher, 'isWanted'>) {
    this.#storage = storage
    this.#publisher = publisher
    this.alarm = new Alarm(storage)
    this.#pages = new Pages(storage.kv)
    this.reload()
  }

  /** The job, unless there is none or it is half created. */
  get visible(): JobRecord | undefined {
    return this.job?.existence === 'stored' ? this.job : undefined
  }

  /**
   * The fence. During any await the job may be deleted, replaced under its key or reloaded, so work that began
   * with `job` asks this before it goes on.
   */
  isCurrent(job: JobRecord): boolean {
    return this.job === job
  }

  require(): JobRecord {
    if (!this.visible) throw notFound()
    return this.visible
  }

  /** Drops what has not been saved. */
  reload(): void {
    const { kv } = this.#storage
    this.#saved = readText(kv, RECORD_KEY)
    this.#savedMirror = undefined
    this.#pages = new Pages(kv)
    const job =
      this.#saved === undefined ? undefined : this.#pages.unfold(upgradeRecord(JSON.parse(this.#saved)))
    this.job = job
    this.#events = job ? eventsOf(job) : new Set()
    if (job) invalidateUnconfirmed(job)
  }

  event(seq: number): Envelope {
    return JSON.parse(this.#storage.kv.get<string>(eventKey(seq)) as string)
  }

  putEvent(seq: number, envelope: Envelope): void {
    this.#storage.kv.put(eventKey(seq), JSON.stringify(envelope))
    this.#events.add(seq)
  }

  /** Stores the record if it has changed, and sets the alarm to match. Both land together or not at all. */
  save(): void {
    const { job } = this
    if (!job) return
    dequeue(job, (item) => item.kind === 'event' && !this.#publisher.isWanted(item.envelope))
    answerWatchers(job, Date.now())
    this.#write(this.#pages.fold(job))
    const needed = eventsOf(job)
    for (const seq of this.#events) if (!needed.has(seq)) this.#storage.kv.delete(eventKey(seq))
    this.#events = needed
    this.arm()
  }

  #write(folded: JobRecord): void {
    const before = this.#savedMirror
    if (before && mayForgetWrite(folded, before) && JSON.stringify({ ...folded, ...before }) === this.#saved)
      return
    const text = JSON.stringify(folded)
    if (text !== this.#saved) writeText(this.#storage.kv, RECORD_KEY, text, this.#saved)
    this.#saved = text
    this.#savedMirror = { mirror: folded.mirror, version: folded.version }
  }

  arm(): void {
    if (this.job) this.alarm.set(nextWake(this.job, Date.now()))
  }

  /** Resolves once what has been saved is on disk. */
  settled(): Promise<void> {
    return this.#storage.sync()
  }

  /** Frees all of the object's storage, and its alarm. */
  async clear(): Promise<void> {
    this.job = undefined
    this.#saved = undefined
    this.#events = new Set()
    this.#pages = new Pages(this.#storage.kv)
    this.alarm.invalidate()
    await this.#storage.deleteAll()
  }
}
