// What reminders and announcements share: their limits, and how people list and choose them.
import {
  type Job,
  type JobClass,
  JobError,
  type JobInfo,
  type JobManager,
  type JobStatus,
  LIMITS,
  LIVE_STATUSES,
  plainReason,
  UserError,
} from 'cogwork'
import {
  describeSchedule,
  formatDuration,
  nextOccurrence,
  type Schedule,
  shortestGap,
  upcoming,
} from 'cogwork/time'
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

/** Failed and ended ones first, since they need attention; then the soonest. */
export function inListOrder<Found extends JobInfo>(jobs: Found[]): Found[] {
  const rank = ({ status, nextRunAt }: JobInfo): number =>
    status === 'failed' || status === 'killed' ? 0 : (nextRunAt ?? Number.MAX_SAFE_INTEGER)
  return jobs.toSorted((a, b) => rank(a) - rank(b) || a.createdAt - b.createdAt)
}

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim()

/** Statuses in a member's words. */
export const STATUS_WORDS: Record<JobStatus, string> = {
  initialized: 'not started',
  idle: 'scheduled',
  running: 'under way',
  waiting: 'waiting',
  paused: 'paused',
  stopped: 'stopped',
  completed: 'done',
  killed: 'ended',
  failed: 'failed',
}

/** When a job next runs, or why it will not. */
export function stateOf(job: JobInfo): string {
  const { status, reason, held, nextRunAt, schedule } = job
  const rule =
    schedule && schedule.kind !== 'once' ? `, ${ruleOf(schedule)} (${quote(schedule.zone, 50)})` : ''
  const why = reason ? quote(plainReason(reason), 300) : ''
  if (!['initialized', 'idle', 'running', 'waiting'].includes(status))
    return `**${STATUS_WORDS[status]}**${why && `: ${why}`}${rule}`
  if (held) return '**on hold**: whoever runs the bot has to look at it'
  const next = nextRunAt === null || nextRunAt < Date.now() ? 'being sent' : whenAndHowSoon(nextRunAt)
  return `${next}${rule}${why && ` ⚠ ${why}`}`
}

/** Whether an edit would leave these keys of a job's data as they are. */
export const isSameData = (data: object, changes: object): boolean =>
  Object.entries(changes).every(
    ([key, value]) => JSON.stringify(Reflect.get(data, key)) === JSON.stringify(value),
  )

/** Whether two schedules have the same runs. One that is typed again differs in when it was made. */
export function isSameSchedule(old: Schedule | null, typed: Schedule): boolean {
  const gist = (schedule: Schedule): string =>
    JSON.stringify([describeSchedule(schedule), schedule.zone, upcoming(schedule, new Date(), 3)])
  return old !== null && gist(old) === gist(typed)
}

/** A line that points out mentions in the text, which ping nobody, except one of the person whom it pings anyway. */
export function mentionNote(text: string, advice: string, pinged?: string): string[] {
  const mentions = text.match(/<@[!&]?\d+>|@everyone|@here/g) ?? []
  const silent = mentions.some((mention) => mention.replace(/[<@!&>]/g, '') !== pinged)
  return silent ? [`A mention in the text pings nobody. ${advice}`] : []
}

/** The jobs whose id is `wanted`, or whose text holds it. */
export function withText<Found extends JobInfo<{ text: string }>>(jobs: Found[], wanted: string): Found[] {
  return jobs.filter(
    ({ id, label, data }) => id === wanted || oneLine(`${label} ${data.text}`).toLowerCase().includes(wanted),
  )
}
