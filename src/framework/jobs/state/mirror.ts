// What D1 and the bus are known to hold of a job, and what they have yet to be told.

import { earliest } from '../../core/async.ts'
import { checksum } from '../../core/ids.ts'
import { CHECK_BY_NEXT_RUN, type JobRow, STAGE } from '../../db/job-rows.ts'
import { shortestGap } from '../../time/index.ts'
import { dailyCost } from './cost.ts'
import { codeDueAt, endsAt } from './due.ts'
import { queuesEvents } from './inbox.ts'
import { infoOf } from './info.ts'
import type { JobRecord, Retry } from './record.ts'
import { isActive, stageOf } from './status.ts'
import { repeats } from './timing.ts'

/** How long after a job's alarm was due the sweep comes to look. */
export const SWEEP_GRACE_MS = 2 * 60_000
/** An ended job that is kept no longer than this has no check. A daily search finds any that outstays it. */
export const UNCHECKED_RETENTION_MS = 86_400_000
const FREQUENT_MS = 15 * 60_000
/** A pause in a run that is shorter than this is not worth a write to D1. */
const BRIEF_WAIT_MS = 10_000
/** Nor is a wait for a send slot up to this, since a burst would add a write for each of its jobs. */
const BRIEF_QUEUE_MS = 60_000

const dueAt = (job: JobRecord): number | null => earliest([codeDueAt(job), endsAt(job)])

const rowChecksum = (job: JobRecord): string => checksum([infoOf(job), dueAt(job), ...(job.posts ?? [])])

/** Each index entry that is written is billed, so the two commonest changes of a row leave this one alone. */
function checkAt(job: JobRecord, now: number): number | null {
  const due = dueAt(job)
  if (due === null) return null
  const { schedule } = job.timing
  const frequent = schedule?.kind === 'interval' && shortestGap(schedule) <= FREQUENT_MS
  if (frequent && due === job.nextAt && due > now && due <= now + FREQUENT_MS) return CHECK_BY_NEXT_RUN
  const onlyExpires = stageOf(job.status) === STAGE.ended && codeDueAt(job) === null
  if (onlyExpires && due <= (job.finishedAt ?? 0) + UNCHECKED_RETENTION_MS) return null
  return Math.max(due, now) + SWEEP_GRACE_MS
}

export function rowOf(job: JobRecord, now: number): JobRow {
  const info = infoOf(job)
  return {
    ...info,
    stage: stageOf(job.status),
    search: job.label.toLowerCase(),
    data: JSON.stringify(job.data),
    dataVersion: job.dataVersion,
    schedule: info.schedule && JSON.stringify(info.schedule),
    checkAt: checkAt(job, now),
    dailyCost: dailyCost(job),
    version: job.version,
    posts: job.posts?.join(' ') ?? null,
  }
}

function rowIsStale(job: JobRecord): boolean {
  if (job.mirror) return job.mirror.checksum !== rowChecksum(job)
  return !job.traits.quiet || job.held !== null || job.status === 'waiting' || job.status === 'failed'
}

function pausesBriefly(job: JobRecord, now: number): boolean {
  if (!job.active) return false
  const queued = job.active.pending.some(({ attempts, notBefore }) => attempts === 0 && notBefore > 0)
  return (codeDueAt(job) ?? Number.POSITIVE_INFINITY) < now + (queued ? BRIEF_QUEUE_MS : BRIEF_WAIT_MS)
}

export function needsRow(job: JobRecord, now: number): boolean {
  const brief = pausesBriefly(job, now)
  return (!brief || job.mirror?.checksum === '') && rowIsStale(job)
}

/** The events that the bus should send to the job. */
export function wantedSelectors(job: JobRecord): string[] {
  const listening = isActive(job.status) || job.status === 'paused'
  const standing = [
    ...(queuesEvents(job) ? (job.traits.events ?? []) : []),
    ...(listening ? job.traits.waitsFor : []),
  ]
  return [...new Set([...standing, ...(job.active?.selectors ?? [])])].sort()
}

export function needsSubscription(job: JobRecord): boolean {
  return job.subscribed?.join() !== wantedSelectors(job).join()
}

/** Forgets what D1 holds, so that the row is written whatever it was. */
export function invalidateRow(job: JobRecord): void {
  job.mirror = { checksum: '', stage: job.mirror?.stage ?? -1 }
}

/** Forgets what the bus holds, so that it is told again. */
export function invalidateSubscription(job: JobRecord): void {
  job.subscribed = null
}

/** For a record that has just been read: the instance before may have died with a call on its way. */
export function invalidateUnconfirmed(job: JobRecord): void {
  if (rowIsStale(job)) invalidateRow(job)
  if (needsSubscription(job)) invalidateSubscription(job)
}

export function confirmSubscription(job: JobRecord, selectors: string[]): void {
  job.subscribed = selectors
}

/** A version that no earlier write of this job has had, even one whose record was lost. */
export function nextVersion(job: Pick<JobRecord, 'version'> | undefined, now: number): number {
  return Math.max((job?.version ?? 0) + 1, now)
}

/**
 * Whether D1's confirming a write need not be stored by itself. If it is lost, the row is written once more, and the
 * next run of a repeat would write it anyway. That saves a billed row at each run.
 */
export function mayForgetWrite(job: JobRecord, before: Pick<JobRecord, 'mirror'>): boolean {
  const confirmed = job.mirror !== before.mirror && Boolean(job.mirror?.checksum)
  return (
    confirmed && job.mirror?.stage === before.mirror?.stage && job.status === 'idle' && repeats(job.timing)
  )
}

export const mayHaveRow = (job: JobRecord): boolean => job.mirror !== null

/** A row on its way to D1. */
export interface RowWrite {
  row: JobRow
  /** D1 has had the row, so an update will probably do. */
  known: boolean
  sameStage: boolean
  /** Call it once D1 has taken the row. Until then, what D1 holds counts as unknown. */
  confirm(): void
}

export function beginRowWrite(job: JobRecord, now: number, version = nextVersion(job, now)): RowWrite {
  job.version = version
  const row = rowOf(job, now)
  const written = { checksum: rowChecksum(job), stage: row.stage }
  const { stage = -1 } = job.mirror ?? {}
  invalidateRow(job)
  return {
    row,
    known: stage >= 0,
    sameStage: stage === row.stage,
    confirm() {
      job.mirror = written
    },
  }
}

export function retrySync(job: JobRecord, retry: Partial<Retry>): void {
  job.sync = { ...job.sync, ...retry }
}

export function setExistence(job: JobRecord, existence: JobRecord['existence']): void {
  job.existence = existence
}
