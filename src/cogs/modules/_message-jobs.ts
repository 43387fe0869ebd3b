// What reminders and announcements share: their limits, and how people list and choose them.
import {
  type Job,
  type JobClass,
  JobError,
  type JobInfo,
  type JobManager,
  LIMITS,
  LIVE_STATUSES,
  UserError,
} from 'cogwork'
import { formatDuration, nextOccurrence, type Schedule, shortestGap } from 'cogwork/time'
import { quote } from './_pages.ts'
import { ruleOf, whenAndHowSoon } from './_when.ts'

export interface MessageLimits {
  perMember: number
  perServer: number
  chars: number
  repeatSeconds: number
  daysAhead: number
}

export function checkSchedule(schedule: Schedule | null, { repeatSeconds, daysAhead }: MessageLimits): void {
  if (!schedule) return
  if (shortestGap(schedule) < repeatSeconds * 1000) {
    const shortest = formatDuration(repeatSeconds * 1000)
    throw new UserError(`That repeats too often. The shortest repeat is \`every ${shortest}\`.`)
  }
  const now = Date.now()
  if ((nextOccurrence(schedule, now) ?? now) > now + daysAhead * 86_400_000) {
    throw new UserError(`That is too far ahead. The furthest is \`${daysAhead} days\`.`)
  }
}

export function checkText(text: unknown, chars: number, advice = ''): void {
  if (typeof text !== 'string' || !/[^\s\p{Cf}]/u.test(text)) throw new UserError('The text cannot be empty.')
  if (text.length > chars) {
    throw new UserError(`That text has ${text.length} characters, and the limit is ${chars}.${advice}`)
  }
}

/** Puts a quota's refusal in a member's words. Any other error is thrown as it is. */
export function explainQuota(error: unknown, limits: MessageLimits, plural: string, advice: string): never {
  const code = error instanceof JobError ? error.code : undefined
  if (code === 'owner-quota')
    throw new UserError(`You have reached the limit of ${limits.perMember} ${plural} here. ${advice}`)
  if (code === 'scope-quota')
    throw new UserError(`This server has reached its limit of ${limits.perServer} ${plural}. ${advice}`)
  throw error
}

/** A failed job gave up its place, so it needs one again before it is started. */
export function checkRoom(jobs: JobInfo[], most: number, plural: string): void {
  if (jobs.filter(({ status }) => status !== 'failed').length < most) return
  throw new UserError(
    `There is no room to try it again: the limit is ${most} ${plural}. Remove another first.`,
  )
}

/** Every live or failed job of a class. */
export async function findAll<Data extends object>(
  manager: JobManager,
  type: JobClass<Job<Data>>,
  ownerId?: string,
): Promise<JobInfo<Data>[]> {
  const found: JobInfo<Data>[] = []
  const filter = { type, ownerId, status: [...LIVE_STATUSES, 'failed' as const], limit: LIMITS.pageSize }
  let cursor: string | undefined
  do {
    const page = await manager.find({ ...filter, cursor })
    found.push(...page.jobs)
    cursor = page.cursor ?? undefined
  } while (cursor)
  return found
}

/** Failed ones first, since they need attention; then the soonest. */
export function inListOrder<Found extends JobInfo>(jobs: Found[]): Found[] {
  const rank = ({ status, nextRunAt }: JobInfo): number =>
    status === 'failed' ? 0 : (nextRunAt ?? Number.MAX_SAFE_INTEGER)
  return jobs.toSorted((a, b) => rank(a) - rank(b) || a.createdAt - b.createdAt)
}

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim()

const isWaiting = ({ status }: JobInfo): boolean => !['failed', 'paused', 'stopped'].includes(status)

/** When a job next runs, or why it will not. */
export function stateOf(job: JobInfo): string {
  const { status, reason, held, nextRunAt, schedule } = job
  const rule =
    schedule && schedule.kind !== 'once' ? `, ${ruleOf(schedule)} (${quote(schedule.zone, 50)})` : ''
  if (!isWaiting(job)) return `**${status}**${reason ? `: ${quote(reason, 300)}` : ''}${rule}`
  if (held) return `**on hold**: ${quote(held, 300)}`
  return `${nextRunAt === null ? 'being sent' : whenAndHowSoon(nextRunAt)}${rule}`
}

/** The jobs whose id is `wanted`, or whose text holds it. */
export function withText<Found extends JobInfo<{ text: string }>>(jobs: Found[], wanted: string): Found[] {
  return jobs.filter(
    ({ id, label, data }) => id === wanted || oneLine(`${label} ${data.text}`).toLowerCase().includes(wanted),
  )
}
