// A job as it is shown: a snapshot from its D1 row or its record, and the details that only its object has.

import type { Actor, Level } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'
import type { JobRow } from '../../db/job-rows.ts'
import type { Schedule } from '../../time/index.ts'
import { skipsOnResume } from './binding.ts'
import { standingNotice } from './notices.ts'
import type { JobRecord, RunSummary } from './record.ts'
import type { Notice } from './rights-fields.ts'
import { isActive, isFinal, type JobStatus } from './status.ts'
import { occurrenceAfter, repeats } from './timing.ts'

const NEXT_RUNS = 3

/** A job at one moment. Times are epoch milliseconds. */
export interface JobInfo<Data = object> {
  /** The job's id, as `/jobs` shows it and the manager takes it. */
  id: string
  /** The `type` of its class. */
  type: string
  /** The name of the cog that it belongs to. */
  cog: string
  /** The server, user's DMs or app in which it lives. */
  scope: Scope
  /** Where it is in its life. */
  status: JobStatus
  /** What it may do to other jobs, and who may control it. */
  level: Level
  /** The person whose job it is, if any. */
  ownerId: string | null
  /** The person or job that created it. */
  creatorId: string
  /** The job that guards it, if any. */
  guardianId: string | null
  /** What its class's `label` gave: a line that tells people which job this is. */
  label: string
  /** Its data, as last stored. */
  data: Data
  /** When it runs, or null if it was given no time. */
  schedule: Schedule | null
  /** When its next run is due, if one is. */
  nextRunAt: number | null
  /** Why it is paused, stopped, killed or failed or, while it goes on, the problem that it last told its owner of. */
  reason: string | null
  /** Why it cannot run for now: its cog is missing, broken or unloaded. */
  held: string | null
  /** When it was created. */
  createdAt: number
  /** When it completed, failed or was killed. */
  finishedAt: number | null
}

/** A job with what only its own object knows: its history, its waits and its queue. */
export interface JobDetails<Data = object> extends JobInfo<Data> {
  /** Up to three. */
  nextRuns: number[]
  /** Runs since it was last started. */
  runs: number
  /** The number of scheduled runs after which it completes, if it has one. */
  count: number | null
  /** The time after which no run is scheduled, if it has one. */
  until: number | null
  /** What its run is waiting for, in words. */
  waitingFor: string[]
  /** The latest runs, oldest first. */
  history: RunSummary[]
  /** The latest error from one of its hooks. */
  lastError: { name: string; message: string; at: number } | null
  /** How many events are waiting for their run. */
  queuedEvents: number
  /** How many events its full queue has dropped. */
  droppedEvents: number
  /** What people call one: its class's `noun`. */
  noun: string
  /** The person or operator who paused, stopped or killed it, with their level at the time. */
  haltedBy: Pick<Actor, 'kind' | 'id' | 'level'> | null
  /** The problem that it last told its owner of, until a run goes well. */
  notice: Pick<Notice, 'problem' | 'remedy'> | null
}

export function infoOfRow(row: JobRow): JobInfo {
  const { stage, search, dataVersion, checkAt, version, dailyCost, posts, ...shown } = row
  return {
    ...shown,
    status: row.status as JobStatus,
    data: JSON.parse(row.data),
    schedule: row.schedule === null ? null : JSON.parse(row.schedule),
  }
}

export function infoOf(job: JobRecord): JobInfo {
  const { id, type, cog, scope, status, level, ownerId, creatorId, guardianId, label, data } = job
  const reason = job.reason ?? (isActive(status) ? (standingNotice(job)?.problem ?? null) : null)
  return {
    ...{ id, type, cog, scope, status, level, ownerId, creatorId, guardianId, label, data, reason },
    schedule: job.timing.schedule,
    nextRunAt: job.nextAt,
    held: isFinal(status) ? null : (job.held?.reason ?? null),
    createdAt: job.createdAt,
    finishedAt: job.finishedAt,
  }
}

function nextRuns(job: JobRecord, now: number): number[] {
  const wanted = Math.min(NEXT_RUNS, (job.timing.count ?? Number.POSITIVE_INFINITY) - job.runs)
  const runs: number[] = []
  const skips = job.status === 'paused' && skipsOnResume(job) && repeats(job.timing)
  const first =
    skips && job.nextAt !== null && job.nextAt < now ? occurrenceAfter(job.timing, now) : job.nextAt
  for (let at = first; at !== null && runs.length < wanted; ) {
    runs.push(at)
    at = repeats(job.timing) ? occurrenceAfter(job.timing, at) : null
  }
  return runs
}

export function detailsOf(job: JobRecord, now = Date.now()): JobDetails {
  const listening = isActive(job.status) && !job.active ? job.traits.events : null
  const { lastError } = job
  return {
    ...infoOf(job),
    nextRuns: nextRuns(job, now),
    runs: job.runs,
    count: job.timing.count,
    until: job.timing.until,
    waitingFor: job.active?.waitingFor ?? listening?.map(describeSelector) ?? [],
    history: job.history,
    lastError: lastError && { name: lastError.name, message: lastError.message, at: lastError.at },
    queuedEvents: job.inbox.filter(({ queued }) => queued).length,
    droppedEvents: job.droppedEvents,
    noun: job.traits.rules?.noun ?? 'job',
    haltedBy: job.haltedBy ?? null,
    notice: standingNotice(job),
  }
}

export function describeSelector(selector: string): string {
  return `event ${selector.replace(/^is:/, '')}`
}
