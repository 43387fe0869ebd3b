// Makes the schedule for a phrase that repeats.
import { DAY, dayOf, MINUTE, toCivil, weekdayOf } from '../civil.ts'
import { nextOccurrence } from '../occurrences.ts'
import type { CalendarSchedule, DayRule, Schedule } from '../schedule.ts'
import { TimeError } from '../time-error.ts'
import { roughLength, type Span, toInstant, toWall } from '../zone.ts'
import { checkTimeOfEnd, endOf, isExact, withImpliedStart, withWholeMonths } from './bounds.ts'
import { dayRuleOf, omitsHours, resolveExceptions, withOwnTime, withoutHours } from './exceptions.ts'
import type { Note } from './guesses.ts'
import { resolveMoment, type Setting } from './moment.ts'
import { hasTime, mismatch, namesDay, type Parts, saysMoreThan } from './parts.ts'
import { DEFAULT_TIME, DEFAULT_TIME_NOTE, timesOf } from './times.ts'

const neverRuns = () =>
  new TimeError(
    'impossible',
    'That repeat would never run. Check its dates, or try `every day at 9am until friday`.',
  )

/** "Every 24 hours at 8pm" can only mean every day. */
function withWholeDays(parts: Parts): Parts {
  const { period, main } = parts
  if (!period?.ms || period.ms % DAY || !hasTime(main)) return parts
  return { ...parts, period: { ...period, days: period.days + period.ms / DAY, ms: 0 } }
}

/** Weekdays that are left out narrow a daily or weekly rule. Any other repeat keeps its rhythm, and skips them. */
function withSkippedWeekdays(parts: Parts): Parts {
  const { except, ...rest } = parts
  const { main, period, window, cron, minutePast, omissions = [] } = rest
  const uneven = period?.ms
    ? !window && (period.days || DAY % period.ms)
    : period && period.days > 1 && period.days % 7
  const skips =
    cron || minutePast !== undefined || uneven || main.places || (period?.months && !main.dates && !main.nth)
  return except && skips ? { ...rest, omissions: [...omissions, { from: { weekdays: except } }] } : parts
}

function repeatDays({ main, except }: Parts): DayRule {
  const rule = dayRuleOf(main)
  if (main.ofMonth && !rule.nth && !rule.dates && !rule.places) throw mismatch()
  if (rule.dates) rule.dates = rule.dates.map((date) => (date === -1 ? 31 : date))
  if (!except) return rule
  const weekdays = (rule.weekdays ?? [0, 1, 2, 3, 4, 5, 6]).filter((day) => !except.includes(day))
  if (weekdays.length === 0) throw neverRuns()
  return { ...rule, weekdays }
}

/** The times of day for "every 30 minutes from 9am to 5pm". */
function steppedTimes({ main, window }: Parts, period: Span | undefined, notes: Note[]): number[] {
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

export function dailyTimes({ main, start }: Parts, notes: Note[]): number[] {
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

/** Whether a period can hold a rule's days: "every 2 days on monday" and "weekly on the 15th" make no sense. */
function fits(rule: DayRule, { months, days }: Span): boolean {
  const inMonth = rule.dates || rule.nth || rule.places
  if (!months) return !inMonth && !rule.yearDays && !(rule.weekdays && days > 1 && days % 7)
  if (days) return false
  if (rule.yearDays || rule.weeks) return months % 12 === 0
  if (rule.weekdays && !inMonth) return false
  return months % 12 ? !rule.months || months === 1 : Boolean(rule.months || !rule.weekdays)
}

/** Narrows a rule to every Nth day, week or month. What the phrase leaves out comes from the day it starts on. */
function applyPeriod(schedule: CalendarSchedule, period: Span, now: number): CalendarSchedule {
  const { months, days } = period
  const rule = { ...schedule.days }
  const inYear = Boolean(rule.yearDays || (rule.weeks && months))
  const named = Boolean(rule.weekdays || rule.dates || inYear)
  const from = dayOf(toWall(schedule.zone, schedule.start ?? now))
  const unit = months ? 'month' : days % 7 === 0 ? 'week' : 'day'
  const count = months || (unit === 'week' ? days / 7 : days)
  if (!fits(rule, period)) throw mismatch()
  if (inYear || (months > 12 && rule.months && rule.months.length > 1)) {
    if (months === 12) return schedule
    const first = nextOccurrence(schedule, now)
    if (first === null) throw neverRuns()
    const stride = { unit: 'year' as const, count: months / 12, from: dayOf(toWall(schedule.zone, first)) }
    return { ...schedule, days: { ...rule, stride } }
  }
  if (months && months % 12 === 0 && named && !rule.months) {
    const first = nextOccurrence(schedule, now) ?? now
    rule.months = [toCivil(dayOf(toWall(schedule.zone, first))).month]
  }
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
  const { main, period, window, except, minutePast, omissions } = parts
  const { now, zone, notes } = setting
  const cron = parts.cron ?? (minutePast === undefined ? undefined : `${minutePast} * * * *`)
  const plain = !saysMoreThan(main) && !window && !except && !omissions?.some(omitsHours)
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
  const days = repeatDays(parts)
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

function withOmissions(schedule: Schedule, { omissions = [] }: Parts, setting: Setting): Schedule {
  const hours = omissions.filter(omitsHours)
  const except = resolveExceptions(
    omissions.filter((omission) => !omitsHours(omission)),
    setting,
  )
  const result = except.length > 0 ? { ...schedule, except } : schedule
  if (result.kind !== 'calendar' || hours.length === 0) return result
  const times = withoutHours(result.times, hours, setting.notes)
  if (times.length === result.times.length)
    throw new TimeError(
      'ambiguous',
      'The repeat does not run at the time left out. Try `every hour except at noon`.',
    )
  if (times.length === 0) throw neverRuns()
  return { ...result, times }
}

/** The schedule for a phrase that repeats. Of several ends, the earliest holds. */
export function resolveRepeat(given: Parts, setting: Setting): Schedule {
  const tidied = withSkippedWeekdays(withWholeDays(withOwnTime(given)))
  const parts = withWholeMonths(withImpliedStart(tidied), setting)
  const { start } = parts
  const { now } = setting
  checkTimeOfEnd(parts)
  const schedule = withOmissions(endlessRepeat(parts, setting), parts, setting)
  if (start && isExact(start) && resolveMoment(start, { ...setting, notes: [] }) <= now) {
    setting.notes.push('The start has passed, so runs before now are left out.')
  }
  const first = nextOccurrence(schedule, now)
  if (first === null) throw neverRuns()
  const end = endOf(schedule, first, parts, setting)
  if (end < first)
    throw new TimeError(
      'past',
      'That repeat ends before its first run. Give a later end, such as `until next month`.',
    )
  return { ...schedule, ...(end !== Infinity && { until: end }) }
}
