import { DAY, dayOf, HOUR, MINUTE, SECOND, toCivil, weekdayOf } from './civil.ts'
import { normaliseCron } from './cron.ts'
import { describeSchedule } from './describe.ts'
import { nextOccurrence, patternOf, upcoming } from './occurrences.ts'
import { type ParseOptions, type Reading, readWith, resolveParts } from './parse.ts'
import { MAX_COUNT } from './phrase/bounds.ts'
import type { Setting } from './phrase/moment.ts'
import { type Parts, saysMoreThan, TIME_KEYS } from './phrase/parts.ts'
import { dailyTimes } from './phrase/repeat.ts'
import type { CronSchedule, DayRule, IntervalSchedule, OnceSchedule, Schedule } from './schedule.ts'
import { skipRuns } from './skip-runs.ts'
import { quote, TimeError } from './time-error.ts'
import { toInstant, toWall } from './zone.ts'

type Repeat = Exclude<Schedule, OnceSchedule>

function cannotApply(repeat: Repeat, cause: string): TimeError {
  const advice = 'Write the whole repeat, such as `every day at 10am`, or `tomorrow 10am` for one run only.'
  return new TimeError('ambiguous', `${quote(describeSchedule(repeat))} ${cause}. ${advice}`)
}

function isClockAlone({ main, zone: _, ...rest }: Parts): boolean {
  return Object.keys(rest).length === 0 && saysMoreThan(main) && !saysMoreThan(main, ...TIME_KEYS)
}

/** The days that an interval of whole days or months runs on. */
function daysOf(interval: IntervalSchedule, next: number): DayRule {
  const { period, zone, anchor } = interval
  const days = period.days + period.ms / DAY
  if (!Number.isInteger(days) || (days && period.months))
    throw cannotApply(interval, 'has no time of day to change')
  const from = dayOf(toWall(zone, period.ms ? next : anchor))
  const every = (unit: 'day' | 'week' | 'month', count: number) =>
    count > 1 && { stride: { unit, count, from } }
  const { date, month } = toCivil(from)
  if (period.months === 12) return { dates: [date], months: [month] }
  if (period.months) return { dates: [date], ...every('month', period.months) }
  return days % 7 ? { ...every('day', days) } : { weekdays: [weekdayOf(from)], ...every('week', days / 7) }
}

function cronAt(cron: CronSchedule, times: number[]): string {
  const [first = 0] = times
  if (times.some((time) => time % HOUR !== first % HOUR))
    throw cannotApply(cron, 'is a cron expression, whose times must share their minutes')
  const second = Math.floor((first % MINUTE) / SECOND)
  const clock = [Math.floor((first % HOUR) / MINUTE), times.map((time) => Math.floor(time / HOUR)).join()]
  const days = normaliseCron(cron.expression).split(' ').slice(-3)
  return [...(second ? [second] : []), ...clock, ...days].join(' ')
}

function withTimes(repeat: Repeat, times: number[], next: number): Repeat {
  if (repeat.kind === 'interval') {
    const { anchor: _, period: __, ...common } = repeat
    return { ...common, kind: 'calendar', days: daysOf(repeat, next), times }
  }
  if (times.length === 1 && patternOf(repeat).times.length > 1)
    throw cannotApply(repeat, 'runs more than once a day, so one time cannot say which to change')
  return repeat.kind === 'cron' ? { ...repeat, expression: cronAt(repeat, times) } : { ...repeat, times }
}

/** A count is stored as the instant of the last run, so an end that falls on a run stands for a count. */
function runsLeft(repeat: Repeat, now: number): number | undefined {
  const { until } = repeat
  if (until === undefined || nextOccurrence(repeat, until - 1) !== until) return undefined
  const { length } = upcoming(repeat, new Date(now), MAX_COUNT + 1)
  return length > MAX_COUNT ? undefined : length
}

function moveRepeat(repeat: Repeat, parts: Parts, { now, zone, notes }: Setting): Repeat {
  const next = nextOccurrence(repeat, now)
  if (next === null) throw cannotApply(repeat, 'has no runs left')
  const { until, ...endless } = withTimes(repeat, dailyTimes(parts, notes), next)
  const moved: Repeat = { ...endless, zone }
  if (repeat.start !== undefined) {
    // The first day stays the first day, whether the new time is earlier or later.
    const firstRun = nextOccurrence(repeat, repeat.start - 1) ?? next
    moved.start = toInstant(zone, dayOf(toWall(repeat.zone, firstRun)) * DAY)
  }
  const first = nextOccurrence(moved, now)
  const left = runsLeft(repeat, now)
  const end = left && first !== null ? skipRuns(moved, first, left - 1) : until
  if (first === null || first > (end ?? first)) throw cannotApply(repeat, 'would end before that time comes')
  return end === undefined ? moved : { ...moved, until: end }
}

/**
 * Reads a new time for something that already has a schedule. A clock time alone keeps a repeat: its days, start
 * and end, and the number of runs that a count has left. Any other text replaces the schedule, as does any text for
 * a one-off. Throws a `TimeError` where the repeat has no one time of day to change, as in `every 2 hours`.
 *
 * @example
 * const old = parseSchedule('every weekday at 9am', { now, zone })
 * describeSchedule(retimeSchedule(old, '10am', { now, zone }).schedule) // every weekday at 10:00
 */
export function retimeSchedule(schedule: Schedule, text: string, options: ParseOptions): Reading {
  const resolve = (parts: Parts, setting: Setting) =>
    schedule.kind !== 'once' && isClockAlone(parts)
      ? moveRepeat(schedule, parts, setting)
      : resolveParts(parts, setting)
  return readWith(resolve, text, options)
}
