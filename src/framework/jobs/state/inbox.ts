// A job's events: those queued for a run of their own, and those kept for the current run's waits.
import type { Ready } from '../../core/effects.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Envelope } from '../../events/event.ts'
import { type LoggedEvent, seqAt } from '../../events/event-log.ts'
import { hears } from '../../events/match.ts'
import type { Activation, InboxEntry, JobRecord, PendingCall } from './record.ts'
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

function isAbout(job: JobRecord, { lineage, data }: Envelope): boolean {
  return lineage.includes('job') && (data as { job?: { id?: string } } | null)?.job?.id === job.id
}

function keep(store: EventStore, job: JobRecord, { seq, envelope }: LoggedEvent): InboxEntry {
  const known = job.inbox.find((entry) => entry.seq === seq)
  if (known) return known
  const entry = { seq, at: envelope.at, depth: envelope.depth, queued: false }
  store.putEvent(seq, envelope)
  job.inbox.splice(job.inbox.findLastIndex((earlier) => earlier.seq < seq) + 1, 0, entry)
  return entry
}

/** Drops the oldest events that only waits may take, down to `limit`. Returns how many. */
function trimUnqueued(job: JobRecord, limit: number): number {
  const surplus = new Set(job.inbox.filter(({ queued }) => !queued).slice(0, -limit))
  if (surplus.size > 0) job.inbox = job.inbox.filter((entry) => !surplus.has(entry))
  return surplus.size
}

/** Applies the overflow rule. Says whether a new event may be queued. */
function makeRoom(job: JobRecord): boolean {
  const queued = job.inbox.filter((entry) => entry.queued)
  if (queued.length < job.traits.queueSize) return true
  job.droppedEvents++
  if (job.traits.overflow === 'drop-newest') return false
  job.inbox = job.inbox.filter((entry) => entry !== queued[0])
  return true
}

/** Takes events from the bus, in order. Returns whether the record needs saving. */
export function receive(
  store: EventStore,
  job: JobRecord,
  events: LoggedEvent[],
  check: EventCheck,
): boolean {
  const { traits, active } = job
  const running = traits.events !== null && (isActive(job.status) || job.status === 'paused')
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
    if (queued) Object.assign(entry, { queued }, verdict === undefined && { unchecked: true })
    if (awaited) active.woken = true
    kept = true
  }
  job.droppedEvents += trimUnqueued(job, LIMITS.eventQueueItems)
  return kept || job.droppedEvents > dropsBefore
}

/** Shows `checkEvent` the events that were queued while the class was missing. */
export function checkBacklog(store: EventStore, job: JobRecord, check: EventCheck): void {
  for (const entry of job.inbox.filter(({ unchecked }) => unchecked)) {
    Object.assign(entry, { unchecked: undefined, queued: check(store.event(entry.seq)) !== false })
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

/** Takes the first event that a wait accepts. It then gets no run of its own. */
export function takeEvent(
  store: EventStore,
  job: JobRecord,
  activation: Activation,
  pending: PendingCall,
  accepts: (envelope: Envelope) => boolean,
): Ready<Envelope> {
  const after = pending.seen ?? waitsBeginAfter(activation)
  for (const entry of job.inbox.filter(({ seq }) => seq > after)) {
    const envelope = store.event(entry.seq)
    const accepted = accepts(envelope)
    // Past the last one delivered, the bus may still hold earlier events.
    if (entry.seq <= job.lastEventSeq) pending.seen = entry.seq
    if (!accepted) continue
    job.inbox = job.inbox.filter((other) => other !== entry)
    job.taken = [...job.taken.filter((seq) => mayComeAgain(job, seq)), entry.seq].slice(-LIMITS.journalSteps)
    return { value: envelope }
  }
  if (Object.values(activation.pending).length === 1) trimUnqueued(job, DECLINED_KEPT)
  return undefined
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
