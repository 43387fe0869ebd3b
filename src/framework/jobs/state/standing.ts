// When a repeat next checks its owner's rights, and what follows from the answer.

import type { Lack } from '../../access/standing.ts'
import { earliest } from '../../core/async.ts'
import { LIMITS } from '../../core/limits.ts'
import { pause, resume } from './lifecycle.ts'
import { closeNotices, logNotice, noteProblem, writeToOwner } from './notices.ts'
import type { JobRecord } from './record.ts'
import { isActive } from './status.ts'
import { occurrenceAfter, repeats } from './timing.ts'

const MINUTE = 60_000
/** Jobs that were made together are checked over this long. */
const SPREAD_MS = 60 * MINUTE
const RETRY_MS = 10 * MINUTE
/** A paused job looks again before each run that it would make, and less often the longer it has been. */
const LAPSED = { leadMs: 5000, spreadMs: 25_000, leastGapMs: MINUTE, mostGapMs: 60 * MINUTE }

/** A number below `range` that is always the same for one job. */
const offsetOf = ({ id }: JobRecord, range: number): number => Number.parseInt(id.slice(0, 8), 36) % range

const aDayAfter = (job: JobRecord, time: number): number =>
  time + LIMITS.ownerCheckMs - offsetOf(job, SPREAD_MS)

/** Whether the job acts for its owner again and again. */
export const recurs = (job: Pick<JobRecord, 'timing' | 'traits'>): boolean =>
  repeats(job.timing) || job.traits.events !== null

export const isLapsed = (job: JobRecord): boolean =>
  job.status === 'paused' && !job.haltedBy && job.standing?.lapse !== undefined

export function isWatched(job: JobRecord): boolean {
  if (!job.traits.rules?.hasNeeds || !job.ownerId || !job.scope.startsWith('guild:')) return false
  return isLapsed(job) || (recurs(job) && isActive(job.status))
}

/** When the alarm is next needed for a check. */
export function ownerCheckAt(job: JobRecord): number | null {
  if (!isWatched(job)) return null
  return job.standing ? job.standing.checkAt : aDayAfter(job, job.createdAt)
}

/** The owner's rights may have changed. They are checked at `at`, or before a run if that comes first. */
export function doubtOwner(job: JobRecord, at: number): void {
  if (!isWatched(job)) return
  job.standing = { ...job.standing, checkAt: earliest([ownerCheckAt(job), at]), doubted: true }
}

/** A check begins. If it is cut off or gets no answer, the job goes on as it was, and asks again later. */
export function postponeCheck(job: JobRecord, now: number): void {
  job.standing = { lapse: job.standing?.lapse, checkAt: now + RETRY_MS / 2 + offsetOf(job, RETRY_MS / 2) }
}

/** No answer can be had for now. */
export function skipCheck(job: JobRecord, now: number): void {
  job.standing = { lapse: job.standing?.lapse, checkAt: aDayAfter(job, now) }
}

/** Somebody has taken the job in hand, so it will not resume by itself. */
export function forgetLapse(job: JobRecord): void {
  delete job.standing?.lapse
}

/** The owner lacks nothing. */
export function clearOwner(job: JobRecord, now: number): void {
  if (isLapsed(job)) {
    closeNotices(job)
    resume(job, now)
  }
  job.standing = { checkAt: aDayAfter(job, now) }
}

/** Makes someone else the owner. */
export function handOver(job: JobRecord, userId: string, now: number): void {
  job.ownerId = userId
  clearOwner(job, now)
}

function nextLook(job: JobRecord, since: number, now: number): number | null {
  if (now - since >= LIMITS.lapsedCheckMs) return null
  const soonest = now + Math.min(Math.max((now - since) / 4, LAPSED.leastGapMs), LAPSED.mostGapMs)
  const lead = LAPSED.leadMs + offsetOf(job, LAPSED.spreadMs)
  const run = occurrenceAfter(job.timing, soonest)
  return Math.round(Math.min(aDayAfter(job, now), run === null ? soonest : run - lead))
}

/** The owner lacks something, so the job is paused until they have it again. */
export function lapse(job: JobRecord, { what, until }: Lack, now: number): void {
  if (until !== undefined && !isLapsed(job) && job.nextAt !== null && until <= job.nextAt) {
    skipCheck(job, now)
    return
  }
  const { since = now, told = false } = (isLapsed(job) && job.standing?.lapse) || {}
  const problem = `Its owner ${what}.`
  pause(job, 'cogwork', now, problem)
  const news = !told && noteProblem(job, { problem }, now, false)
  job.standing = {
    checkAt: earliest([nextLook(job, since, now), until]),
    lapse: { since, told: told || news },
  }
  if (!news) return
  const takeOver = job.traits.rules?.handsOver ? ' A moderator who resumes it takes it over.' : ''
  const lines = [`You ${what}.`, `It goes on by itself if that changes.${takeOver}`]
  writeToOwner(job, { news: 'is paused', lines, buttons: ['retry', 'end'] }, now)
  logNotice(job, problem + takeOver, now)
}
