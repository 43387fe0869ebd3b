import { DAY, dayOf, MINUTE, toCivil, weekdayOf } from '../civil.ts'
import { nextOccurrence } from '../occurrences.ts'
import type { CalendarSchedule, DayRule, Schedule } from '../schedule.ts'
import { skipRuns } from '../skip-runs.ts'
import { TimeError } from '../time-error.ts'
import { addSpan, roughLength, type Span, toInstant, toWall } from '../zone.ts'
import { DEFAULT_TIME, timesOf } from './clocks.ts'
import { checkDates, DEFAULT_TIME_NOTE, mismatch, resolveMoment, type Setting } from './moment.ts'
import { type Moment, namesDay, type Parts, saysMoreThan } from './parts.ts'

export const MAX_COUNT = 1000

const hasTime = (moment?: Moment) => Boolean(moment?.clocks || moment?.dayPart)
const isExact = (moment: Moment) => hasTime(moment) || moment.instant !== undefined || Boolean(moment.span)
const neverRuns = () =>
  new TimeError(
    'impossible',
    'That repeat would never run. Check its dates, or try `every day at 9am until friday`.',
  )

/** In "tomorrow 9am every week", the first words say when the repeat starts. */
function withImpliedStart(parts: Parts): Parts {
  const { main, period } = parts
  const oneDate = main.month && main.dates && period && !(period.months > 0 && period.months % 12 === 0)
  const starts =
    oneDate ||
    [
      main.instant,
      main.span,
      main.daysAhead,
      main.next,
      main.which,
      main.year,
      main.within,
      main.weeksOn,
    ].some((part) => part !== undefined)
  if (!starts) return parts
  // "Every day next week" and "every hour tomorrow" name a stretch of time, not a start.
  if (parts.start || !period || main.next || main.within || !isExact(main)) {
    throw new TimeError(
      'ambiguous',
      'Say when the repeat starts and ends, as in `every 2 hours starting tomorrow 9am until friday`.',
    )
  }
  return { ...parts, main: {}, start: main }
}

/** "Every 24 hours at 8pm" can only mean every day. */
function withWholeDays(parts: Parts): Parts {
  const { period, main } = parts
  if (!period?.ms || period.ms % DAY || !hasTime(main)) return parts
  return { ...parts, period: { ...period, days: period.days + period.ms / DAY, ms: 0 } }
}

function dayRuleOf({ main, except }: Parts): DayRule {
  checkDates(main)
  const { nth, dates, month } = main
  if (main.ofMonth && !nth && !dates) throw mismatch()
  const weekdays = except
    ? (main.weekdays ?? [0, 1, 2, 3, 4, 5, 6]).filter((day) => !except.includes(day))
    : main.weekdays
  if (weekdays?.length === 0) throw neverRuns()
  return {
    ...(weekdays && { weekdays }),
    ...(nth && { nth }),
    ...(dates && { dates: dates.map((date) => (date === -1 ? 31 : date)) }),
    ...(month && { months: [month] }),
  }
}

/** The times of day for "every 30 minutes from 9am to 5pm". */
function steppedTimes({ main, window }: Parts, period: Span | undefined, notes: string[]): number[] {
  if (
    !period ||
    period.days ||
    period.months ||
    period.ms < MINUTE ||
    hasTime(main) ||
    (!window && DAY % period.ms)
  ) {
    const examples = '`every 2 hours starting 9am` or `every 30 minutes from 9am to 5pm on weekdays`'
    throw new TimeError('ambiguous', `That period does not fit those days and times. Try ${examples}.`)
  }
  const [from = 0, to = DAY - 1] = timesOf({ clocks: window }, notes) ?? []
  if (to <= from)
    throw new TimeError('impossible', 'The hours must end later on the same day, as in `from 9am to 5pm`.')
  const length = Math.floor((Math.min(to, DAY - 1) - from) / period.ms) + 1
  return Array.from({ length }, (_, step) => from + step * period.ms)
}

export function dailyTimes({ main, start }: Parts, notes: string[]): number[] {
  const times = timesOf(main, notes) ?? (start && timesOf(start, notes))
  if (times?.some((time) => time >= DAY) && (namesDay(main) || !main.dayPart)) {
    throw new TimeError(
      'ambiguous',
      'That time falls on the next day. Name that day, as in `every saturday at 00:00`.',
    )
  }
  if (main.weekdays && times?.includes(0) && main.clocks?.some(({ text }) => text.endsWith('midnight')))
    notes.push('`midnight` was read as the start of the day. Write `23:59` for its end.')
  if (times) return [...new Set(times.map((time) => time % DAY))].sort((a, b) => a - b)

  notes.push(DEFAULT_TIME_NOTE)
  return [DEFAULT_TIME]
}

/** Narrows a rule to every Nth day, week or month. What the phrase leaves out comes from the day it starts on. */
function applyPeriod(schedule: CalendarSchedule, { months, days }: Span, now: number): CalendarSchedule {
  const rule = { ...schedule.days }
  const named = Boolean(rule.weekdays || rule.dates)
  const from = dayOf(toWall(schedule.zone, schedule.start ?? now))
  const unit = months ? 'month' : days % 7 === 0 ? 'week' : 'day'
  const count = months || (unit === 'week' ? days / 7 : days)
  const inMonth = Boolean(rule.dates || rule.nth)
  if (months && days) throw mismatch()
  if (
    months
      ? (named && !inMonth) || (rule.months && months % 12 !== 0)
      : inMonth || (unit === 'day' && count > 1 && named)
  )
    throw mismatch()
  if (months % 12 === 0 && months > 0 && named && !rule.months) throw mismatch()
  if (!named && unit === 'week') rule.weekdays = [weekdayOf(from)]
  if (!named && unit === 'month') rule.dates = [toCivil(from).date]
  if (!named && months === 12) rule.months ??= [toCivil(from).month]
  if (count === 1 || (count === 12 && rule.months)) return { ...schedule, days: rule }
  if (!named && !rule.months) {
    const start = schedule.start ?? toInstant(schedule.zone, (from + 1) * DAY)
    return { ...schedule, start, days: { ...rule, stride: { unit, count, from } } }
  }
  const first = nextOccurrence({ ...schedule, days: rule }, now)
  if (first === null) throw neverRuns()
  return {
    ...schedule,
    days: { ...rule, stride: { unit, count, from: dayOf(toWall(schedule.zone, first)) } },
  }
}

function endlessRepeat(parts: Parts, setting: Setting): Schedule {
  const { main, period, window, except, minutePast } = parts
  const { now, zone, notes } = setting
  const cron = parts.cron ?? (minutePast === undefined ? undefined : `${minutePast} * * * *`)
  const plain = !saysMoreThan(main) && !window && !except
  if (period && roughLength(period) === 0)
    throw new TimeError('impossible', 'A repeat must be longer than zero, such as `every 5 minutes`.')
  // A clock time is kept as such, so that a first run that a clock change shifts does not move later ones.
  const byClock = hasTime(parts.start) && period?.ms === 0 && !(period.months && period.days)
  if (period && plain && !cron && !byClock) {
    const anchor = parts.start ? resolveMoment(parts.start, setting) : now
    return { v: 1, kind: 'interval', zone, period, anchor, start: Math.max(anchor, now + 1) }
  }
  const start = parts.start && resolveMoment(parts.start, setting, 0)
  const common = { v: 1 as const, zone, ...(start !== undefined && { start }) }
  if (cron) {
    if (!plain || period || (parts.cron && minutePast !== undefined)) throw mismatch()
    return { ...common, kind: 'cron', expression: cron }
  }
  if (plain && !period)
    throw new TimeError('unreadable', 'Say how often, such as `every 2 hours` or `every monday 9am`.')
  if (main.nth?.length === 1 && Math.abs(main.nth[0] ?? 0) > 1 && !main.ofMonth && !main.month && !period) {
    const choices = '`every 2nd monday of the month` or `every 2 weeks on monday`'
    throw new TimeError(
      'ambiguous',
      `That could count weeks or places in the month. Write it like ${choices}.`,
    )
  }
  const days = dayRuleOf(parts)
  if (window || period?.ms)
    return { ...common, kind: 'calendar', days, times: steppedTimes(parts, period, notes) }
  const schedule: CalendarSchedule = {
    ...common,
    kind: 'calendar',
    days,
    times: dailyTimes(parts, notes),
  }
  return period ? applyPeriod(schedule, period, now) : schedule
}

function lastOfCount(schedule: Schedule, first: number, count: number): number {
  if (count < 1 || count > MAX_COUNT) {
    throw new TimeError(
      'impossible',
      `A repeat can be counted from 1 to ${MAX_COUNT} times. For more, end it by date: \`until dec 31\`.`,
    )
  }
  return skipRuns(schedule, first, count - 1)
}

/** The schedule for a phrase that repeats. Of several ends, the earliest holds. */
export function resolveRepeat(given: Parts, setting: Setting): Schedule {
  const parts = withImpliedStart(withWholeDays(given))
  const { main, start, until, count, lasting, period, cron } = parts
  const { now, zone } = setting
  if (
    until &&
    hasTime(until) &&
    namesDay(until) &&
    !hasTime(main) &&
    !hasTime(start) &&
    !period?.ms &&
    !cron
  ) {
    throw new TimeError(
      'ambiguous',
      'Put the time of day before the end, as in `every day at 9am until friday`.',
    )
  }
  const schedule = endlessRepeat(parts, setting)
  if (start && isExact(start) && resolveMoment(start, { ...setting, notes: [] }) <= now) {
    setting.notes.push('The start has passed, so runs before now are left out.')
  }
  const first = nextOccurrence(schedule, now)
  if (first === null) throw neverRuns()
  const from = start ? Math.max(now, (schedule.start ?? now) - 1) : now
  const end = Math.min(
    until
      ? resolveMoment(
          until,
          namesDay(until) && (until.daysAhead !== undefined || until.next)
            ? setting
            : { ...setting, now: until.span ? now : from },
          DAY - 1,
        )
      : Infinity,
    lasting ? addSpan(zone, from, lasting) : Infinity,
    count === undefined ? Infinity : lastOfCount(schedule, first, count),
  )
  if (end < first)
    throw new TimeError(
      'past',
      'That repeat ends before its first run. Give a later end, such as `until next month`.',
    )
  return end === Infinity ? schedule : { ...schedule, until: end }
}
