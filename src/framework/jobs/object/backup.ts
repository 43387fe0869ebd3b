// One job in a backup: its record whole, with the events that it refers to.

import type { JobLine, Overdue, Restored } from '../../core/backup.ts'
import { listedJobs } from '../../db/job-rows.ts'
import type { Envelope } from '../../events/event.ts'
import type { JobServices } from '../api/services.ts'
import { adopt } from '../run/instance.ts'
import { workDueAt } from '../state/due.ts'
import { takeNews } from '../state/journal.ts'
import { holdOverdue, skipOverdue } from '../state/lifecycle.ts'
import { invalidateRow, invalidateSubscription, retrySync } from '../state/mirror.ts'
import { dequeue } from '../state/outbox.ts'
import type { JobRecord } from '../state/record.ts'
import { isActive, isFinal } from '../state/status.ts'
import { eventsOf, type JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { upgradeRecord } from '../storage/upgrade.ts'

type Line = JobLine<JobRecord, Envelope>

interface Parts {
  runtime: JobServices
  store: JobStore
  syncer: Syncer
}

const dueAt = (job: JobRecord): number | null => (isActive(job.status) ? workDueAt(job) : null)

export function backUpJob(store: JobStore): string | null {
  const job = store.visible
  if (!job) return null
  const events = Object.fromEntries([...eventsOf(job)].map((seq) => [seq, store.event(seq)]))
  const line: Line = { kind: 'job', id: job.id, type: job.type, dueAt: dueAt(job), record: job, events }
  return JSON.stringify(line)
}

function place({ runtime, store }: Parts, { record, events }: Line, overdue: Overdue): Restored {
  const [job, now] = [upgradeRecord(record), Date.now()]
  if (isFinal(job.status) && (job.expiresAt ?? 0) <= now) return 'ended'
  adopt(runtime, job)
  // These were on their way, and have long since arrived.
  dequeue(job, ({ kind }) => kind === 'letter' || kind === 'event')
  const isDue = overdue !== 'run' && (dueAt(job) ?? Number.POSITIVE_INFINITY) <= now
  if (isDue) (overdue === 'hold' ? holdOverdue : skipOverdue)(job, now)
  // The bus here may never have heard of it.
  if (job.subscribed?.length !== 0) invalidateSubscription(job)
  store.job = job
  for (const [seq, envelope] of Object.entries(events)) store.putEvent(Number(seq), envelope)
  return !isDue ? 'restored' : overdue === 'hold' ? 'held' : 'skipped'
}

/** A job that was put back earlier may have answered before this one was there to hear, so it is asked again. */
async function askAgain({ runtime, store }: Parts, job: JobRecord): Promise<void> {
  const sources = job.active?.waits.flatMap(({ watch }) => watch?.source ?? []) ?? []
  if (sources.length === 0) return
  const idOf = (source: string): string => source.split('/')[0] ?? ''
  const present = await listedJobs(runtime.env.DB, sources.map(idOf))
  if (!job.active || !store.isCurrent(job)) return
  for (const source of sources) if (present.has(idOf(source))) takeNews(job.active, source)
  store.save()
}

export async function restoreJob(
  parts: Parts,
  line: string,
  overdue: Overdue,
  mayCreate: boolean,
): Promise<Restored> {
  const { store, syncer } = parts
  const outcome = store.job ? 'kept' : mayCreate ? place(parts, JSON.parse(line), overdue) : 'ended'
  const job = store.visible
  if (!job) return outcome
  invalidateRow(job)
  retrySync(job, { failures: 0, retryAt: 0 })
  store.save()
  await askAgain(parts, job)
  await syncer.flush()
  return outcome
}
