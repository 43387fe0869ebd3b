// A job's events: those queued for a run of their own, and those kept for the current run's waits.
import { LIMITS } from '../../core/limits.ts'
import type { Envelope } from '../../events/event.ts'
import { type LoggedEvent, seqAt } from '../../events/event-log.ts'
import { hears, matches } from '../../events/match.ts'
import { amend } from './amend.ts'
import type { Wait } from './calls.ts'
import type { Activation, InboxEntry, JobRecord } from './record.ts'
import { isActive } from './status.ts'

/** Events that a wait has turned down are kept, up to this many, for the run's later waits. */
const DECLINED_KEPT = 100

/** Where the events themselves are, each under a key of its own. */
export interface EventStore {
  event(seq: number): Envelope
  putEvent(seq: number, envelope: Envelope): void
}

/** Undefined when the job's class is not there to ask. */
export type EventCheck = (envelope: Envelope) => boolean | undefined

/** A run's waits see the events after this one: all since the run was due. */
export function waitsBeginAfter({ task, startedAt }: Activation): number {
  if (task.hook !== 'onRun') return seqAt(startedAt) - 1
  return task.eventSeq ?? seqAt(task.dueAt) - 1
}

/** A failed event job goes on queueing, so that running it again loses nothing. */
export function queuesEvents({ traits, status }: JobRecord): boolean {
  return traits.events !== null && (isActive(status) || status === 'paused' || status === 'failed')
}

function isAbout(job: JobRecord, { lineage, data }: Envelope): boolean {
  return lineage.includes('job') && (data as { job?: { id?: string } } | null)?.job?.id === job.id
}

function keep(store: EventStore, job: JobRecord, { seq, envelope }: LoggedEvent): InboxEntry {
  const index = job.inbox.findLastIndex((earlier) => earlier.seq <= seq)
  if (job.inbox[index]?.seq === seq) return job.inbox[index]
  const entry = { seq, at: envelope.at, depth: envelope.depth, queued: false }
  store.putEvent(seq, envelope)
  job.inbox.splice(index + 1, 0, entry)
  return entry
}

/** Drops the oldest events that only waits may take, down to `limit`. Returns how many. */
function trimUnqueued(job: JobRecord, limit: number, among = (_: InboxEntry): boolean => true): number {
  if (job.inbox.length <= limit) return 0
  const surplus = new Set(job.inbox.filter((entry) => !entry.queued && among(entry)).slice(0, -limit))
  if (surplus.size > 0) job.inbox = job.inbox.filter((entry) => !surplus.has(entry))
  return surplus.size
}

/** Applies the overflow rule. Says whether a new event may be queued. */
function makeRoom(job: JobRecord): boolean {
  if (job.inbox.length < job.traits.queueSize) return true
  const queued = job.inbox.filter((entry) => entry.queued)
  if (queued.length < job.traits.queueSize) return true
  job.droppedEvents++
  if (job.traits.overflow === 'drop-newest') return false
  job.inbox = job.inbox.filter((entry) => entry !== queued[0])
  return true
}

function isWokenBy({ dormant, selector, print }: Wait, envelope: Envelope): boolean {
  // Format 1 did not store what a wait is for.
  return !dormant && (selector === undefined ? print === undefined : matches(selector, envelope))
}

/** Takes events from the bus, in order. Returns whether the record needs saving. */
export function receive(
  store: EventStore,
  job: JobRecord,
  events: LoggedEvent[],
  check: EventCheck,
): boolean {
  const { traits, active } = job
  const running = queuesEvents(job)
  const dropsBefore = job.droppedEvents
  let kept = false
  for (const event of events) {
    const { seq, envelope } = event
    if (seq <= job.lastEventSeq) continue
    job.lastEventSeq = seq
    if (job.taken.includes(seq) || isAbout(job, envelope)) continue
    const heard = running && !active?.blocked && hears(traits.events ?? [], traits.includeSelf, envelope)
    const verdict = heard && check(envelope)
    const queued = verdict !== false && makeRoom(job)
    const awaited =
      active !== null &&
      seq > waitsBeginAfter(active) &&
      hears(active.selectors, traits.includeSelf, envelope)
    if (!queued && !awaited) continue
    const entry = keep(store, job, event)
    if (queued) amend(entry, { queued, unchecked: verdict === undefined || undefined })
    if (awaited && active.waits.some((wait) => isWokenBy(wait, envelope))) active.woken = true
    kept = true
  }
  job.droppedEvents += trimUnqueued(job, LIMITS.eventQueueItems)
  return kept || job.droppedEvents > dropsBefore
}

/** Shows `checkEvent` the events that were queued while the class was missing. */
export function checkBacklog(store: EventStore, job: JobRecord, check: EventCheck): void {
  for (const entry of job.inbox.filter(({ unchecked }) => unchecked)) {
    amend(entry, { unchecked: undefined, queued: check(store.event(entry.seq)) !== false })
  }
  if (!job.active) dropUnqueued(job)
}

/** Adds events that the bus had before a wait asked for them. */
export function receiveEarlier(store: EventStore, job: JobRecord, events: LoggedEvent[]): void {
  for (const event of events) {
    if (!job.taken.includes(event.seq) && !isAbout(job, event.envelope)) keep(store, job, event)
  }
}

/** Whether the bus may yet deliver the event, or give it to a later wait. */
function mayComeAgain(job: JobRecord, seq: number): boolean {
  return seq > job.lastEventSeq || seq > seqAt(Date.now() - 2 * LIMITS.eventMemoryMs)
}

/** The first event that a wait accepts. It is not shown again those that it turns down. */
export function peekEvent(
  store: EventStore,
  job: JobRecord,
  activation: Activation,
  wait: Wait,
  accepts: (envelope: Envelope) => boolean,
): LoggedEvent | undefined {
  const after = wait.seen ?? waitsBeginAfter(activation)
  for (const { seq } of job.inbox) {
    if (seq <= after) continue
    const envelope = store.event(seq)
    if (accepts(envelope)) return { seq, envelope }
    // Past the last one delivered, the bus may still hold earlier events.
    if (seq <= job.lastEventSeq) wait.seen = seq
  }
  return undefined
}

/** Gives an event to a wait. It then gets no run of its own. */
export function takeEvent(job: JobRecord, seq: number): void {
  job.inbox = job.inbox.filter((entry) => entry.seq !== seq)
  job.taken = [...job.taken.filter((other) => mayComeAgain(job, other)), seq].slice(-LIMITS.eventQueueItems)
}

/** Call it when a wait has turned down all of the events that it is for. */
export function trimDeclinedEvents(store: EventStore, job: JobRecord, selector: string): void {
  trimUnqueued(job, DECLINED_KEPT, ({ seq }) => matches(selector, store.event(seq)))
}

/** Takes the oldest event that waits for a run of its own. */
export function takeQueuedEvent(job: JobRecord): InboxEntry | undefined {
  const index = job.inbox.findIndex(({ queued }) => queued)
  return index < 0 ? undefined : job.inbox.splice(index, 1)[0]
}

/** Drops the events that were kept only for a run's waits. */
export function dropUnqueued(job: JobRecord): void {
  job.inbox = job.inbox.filter(({ queued }) => queued)
}

export function clearInbox(job: JobRecord): void {
  job.inbox = []
}
