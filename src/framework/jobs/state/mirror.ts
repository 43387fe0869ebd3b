// What a job's record still owes to D1, to the bus and to the clock. Pure functions.
import { earliest } from '../../core/async.ts'
import { checksum } from '../../core/ids.ts'
import { LIMITS } from '../../core/limits.ts'
import type { JobRow } from '../../db/job-rows.ts'
import { workDueAt } from './activation.ts'
import { infoOf } from './info.ts'
import type { JobRecord } from './record.ts'
import { isActive, isFinal, stageOf } from './status.ts'

/** How long after a job's alarm was due the sweep comes to look. */
export const SWEEP_GRACE_MS = 2 * 60_000
/** A pause in a run that is shorter than this is not worth a write to D1. */
const BRIEF_WAIT_MS = 10_000
/** Nor is a wait for a send slot up to this, since a burst would add a write for each of its jobs. */
const BRIEF_QUEUE_MS = 60_000

/** When the job's code is next to run, or to be looked for if the job is held. */
export function codeDueAt(job: JobRecord): number | null {
  const due = workDueAt(job)
  return due !== null && job.held ? Math.max(due, job.held.recheckAt) : due
}

function endsAt(job: JobRecord): number | null {
  return job.status === 'initialized' ? job.createdAt + LIMITS.unregisteredMs : job.expiresAt
}

const dueAt = (job: JobRecord): number | null => earliest([codeDueAt(job), endsAt(job)])

export const rowChecksum = (job: JobRecord): string => checksum([infoOf(job), dueAt(job)])

export function rowOf(job: JobRecord, now: number): JobRow {
  const info = infoOf(job)
  const due = dueAt(job)
  return {
    ...info,
    stage: stageOf(job.status),
    search: job.label.toLowerCase(),
    data: JSON.stringify(job.data),
    dataVersion: job.dataVersion,
    schedule: info.schedule && JSON.stringify(info.schedule),
    checkAt: due === null ? null : Math.max(due, now) + SWEEP_GRACE_MS,
    version: job.version,
  }
}

/** Forgets what D1 holds, so that the row is written whatever it was. */
export function distrustRow(job: JobRecord): void {
  job.mirror = { checksum: '', stage: job.mirror?.stage ?? -1 }
}

export function rowIsStale(job: JobRecord): boolean {
  if (job.mirror) return job.mirror.checksum !== rowChecksum(job)
  return !job.traits.quiet || job.held !== null || job.status === 'waiting' || job.status === 'failed'
}

function pausesBriefly(job: JobRecord, now: number): boolean {
  if (!job.active) return false
  const queued = Object.values(job.active.pending).some(
    ({ attempts, notBefore }) => attempts === 0 && notBefore > 0,
  )
  return (codeDueAt(job) ?? Number.POSITIVE_INFINITY) < now + (queued ? BRIEF_QUEUE_MS : BRIEF_WAIT_MS)
}

export function owesRow(job: JobRecord, now: number): boolean {
  const brief = pausesBriefly(job, now)
  return (!brief || job.mirror?.checksum === '') && rowIsStale(job)
}

/** The events that the bus should send to the job. */
export function wantedSelectors(job: JobRecord): string[] {
  const listening = isActive(job.status) || job.status === 'paused'
  const standing = listening ? [...(job.traits.events ?? []), ...job.traits.waitsFor] : []
  return [...new Set([...standing, ...(job.active?.selectors ?? [])])].sort()
}

export function owesSubscription(job: JobRecord): boolean {
  return job.subscribed?.join() !== wantedSelectors(job).join()
}

/** Whether a finished job's storage may go once its time is up. Clean-up that can never run does not hold it back. */
export function isRemovable(job: JobRecord): boolean {
  return isFinal(job.status) && job.outbox.length === 0 && (workDueAt(job) === null || job.held !== null)
}

/** When the object must next wake. Null means that only a call or an event gives it something to do. */
export function nextWake(job: JobRecord, now: number): number | null {
  if (job.existence !== 'stored') return job.sync.retryAt
  const audits = job.outbox.filter(({ kind }) => kind === 'audit').length
  const unsynced = audits > 0 || owesSubscription(job) || owesRow(job, now)
  return earliest([
    codeDueAt(job),
    unsynced ? job.sync.retryAt : null,
    job.outbox.length > audits ? job.post.retryAt : null,
    job.status === 'initialized' ? endsAt(job) : null,
    isRemovable(job) ? Math.max(job.expiresAt ?? 0, job.sync.retryAt) : null,
  ])
}
