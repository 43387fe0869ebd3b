// Finds the days that the words for one moment could mean.
import {
  addMonths,
  daysInMonth,
  MONTHS,
  modulo,
  mondayOf,
  monthIndexOf,
  toCivil,
  toDay,
  WEEKDAYS,
  weekdayOf,
} from '../civil.ts'
import { matchesDay } from '../day-rule.ts'
import { TimeError } from '../time-error.ts'
import { type CountedDays, type Moment, mismatch, namesDay, saysMoreThan, TIME_KEYS } from './parts.ts'

export function dayText(day: number): string {
  const { month, date } = toCivil(day)
  return `${date} ${MONTHS[month - 1]}`
}

export function checkDates({
  dates = [],
  nth = [],
  places = [],
  yearDays = [],
  weeks = [],
  month,
  year,
}: Moment): void {
  const outside = (list: number[], most: number) =>
    list.find((place) => place === 0 || Math.abs(place) > most)
  const most = month ? daysInMonth(year ?? 2000, month) : 31
  const wrong = outside([...dates, ...places], most)
  if (wrong !== undefined) {
    const where = month ? `${MONTHS[month - 1]}${year ? ` ${year}` : ''} has` : 'A month has at most'
    throw new TimeError(
      'impossible',
      `${where} ${most} days, so there is no day ${Math.abs(wrong)}. Write a date like \`25 march\`.`,
    )
  }
  if (outside(nth, 5) !== undefined) {
    throw new TimeError(
      'impossible',
      'A weekday comes at most five times a month. Try `last friday of the month`.',
    )
  }
  if ((outside(yearDays, 366) ?? outside(weeks, 53)) !== undefined)
    throw new TimeError(
      'impossible',
      'A year has at most 366 days and 53 weeks. Write a date like `25 march`.',
    )
}

/** The days that a date, or a weekday's place in a month, could mean. */
function* daysInMonths(moment: Moment, today: number): Generator<number> {
  const { dates, nth, places, weekdays, next } = moment
  const now = toCivil(today)
  const year = moment.year ?? (next === 'year' ? now.year + 1 : undefined)
  if (next === 'week' || (next && (moment.year || Boolean(moment.month) !== (next === 'year'))))
    throw mismatch()
  if (year !== undefined && !moment.month) throw mismatch()
  if (!dates && !moment.month && !moment.ofMonth && !next) {
    const reason = nth?.[0] === -1 ? 'past' : 'ambiguous'
    throw new TimeError(
      reason,
      'That day is past or unclear. Name a month, as in `last friday of the month`.',
    )
  }
  const rule = dates ? { dates } : { weekdays, nth, places }
  const tries = year !== undefined || next ? 1 : 12
  for (let step = 0; step < tries; step++) {
    const y = year ?? now.year + (moment.month ? step : 0)
    const m = moment.month ?? now.month + (next ? 1 : step)
    for (let day = toDay(y, m, 1), end = toDay(y, m + 1, 1); day < end; day++)
      if (matchesDay(rule, day, false) && (tries === 1 || day >= today)) yield day
  }
}

/** The day that a place in the year means: "the 35th day", "friday in week 12". */
function dayInYear({ yearDays, weeks, weekdays, year, next }: Moment, today: number): number[] {
  if ((weeks && !weekdays) || (next && (year || next !== 'year'))) throw mismatch()
  const wanted = year ?? (next && toCivil(today).year + 1)
  // An ISO year starts on the Monday of the week that holds 4 January.
  const startOf = (which: number) => (weeks ? mondayOf(toDay(which, 1, 4)) : toDay(which, 1, 1))
  const [from, end] = wanted ? [startOf(wanted), startOf(wanted + 1)] : [today, today + 8 * 366]
  const rule = weeks ? { weeks, weekdays, yearDays } : { yearDays }
  for (let day = from; day < end; day++) if (matchesDay(rule, day, false)) return [day]
  return []
}

const inWeekOf = (day: number, weekday: number) => mondayOf(day) + modulo(weekday - 1, 7)

function weekdayDays({ which, next }: Moment, weekday: number, today: number): number[] {
  if (next === 'week' && which !== 'this') return [inWeekOf(today + 7, weekday)]
  if (next) throw mismatch()
  const soonest = today + modulo(weekday - weekdayOf(today), 7)
  if (!which) return [soonest, soonest + 7]
  if (which === 'this') return [soonest]
  const coming = soonest === today ? soonest + 7 : soonest
  if (which === 'coming' || (mondayOf(coming) > today && coming > today + 1)) return [coming]
  const name = WEEKDAYS[weekday]?.toLowerCase()
  const choices = `\`${name}\` for ${dayText(coming)}, or \`${dayText(coming + 7)}\` for the one after`
  throw new TimeError('ambiguous', `People mean different days by \`next ${name}\`. Write ${choices}.`)
}

const PERIOD_OF = { week: mondayOf, month: monthIndexOf, year: (day: number) => toCivil(day).year }

function plainDays(moment: Moment, today: number): number[] {
  const { span, daysAhead, next, weekdays, dates, nth, places } = moment
  const only = (...keys: (keyof Moment)[]) => {
    if (saysMoreThan(moment, ...TIME_KEYS, ...keys)) throw mismatch()
  }
  if (span) {
    only('span', 'weekdays')
    if (span.ms || (weekdays && (span.months || span.days % 7))) throw mismatch()
    const day = addMonths(today, span.months) + span.days
    return [weekdays ? inWeekOf(day, weekdays[0] ?? 0) : day]
  }
  if (daysAhead !== undefined) {
    const { daysAhead: _, ...rest } = moment
    // "Tomorrow, dec 22" says the day twice.
    if (!dates) only('daysAhead', 'weekdays')
    else if (plainDays(rest, today)[0] !== today + daysAhead) throw mismatch()
    return [today + daysAhead]
  }
  checkDates(moment)
  if (moment.yearDays || moment.weeks) {
    only('yearDays', 'weeks', 'weekdays', 'year', 'next')
    return dayInYear(moment, today)
  }
  if (dates || nth || places) {
    only(dates ? 'dates' : nth ? 'nth' : 'places', 'weekdays', 'month', 'year', 'ofMonth', 'next')
    const days = [...daysInMonths(moment, today)]
    // Today's date at a time that has gone is a slip, not a wish to wait a year.
    return moment.month ? days.slice(0, 1) : days
  }
  if (weekdays) {
    only('weekdays', 'which', 'next')
    return weekdayDays(moment, weekdays[0] ?? 0, today)
  }
  only('next')
  if (next) return [next === 'week' ? today + 7 : addMonths(today, next === 'month' ? 1 : 12)]
  return [today, today + 1, today + 2]
}

/** The days that a moment could name, soonest first, before any offset from them. */
export function candidateDays({ within, shift, counted, ...moment }: Moment, today: number): number[] {
  if (within && (moment.next || !namesDay(moment))) throw mismatch()
  if (counted && (counted.fromToday ? namesDay(moment) || moment.span : !namesDay(moment))) throw mismatch()
  if (counted?.fromToday) return [today]
  const placedThisMonth = within === 'month' && (moment.nth || moment.places)
  const days = plainDays(placedThisMonth ? { ...moment, ofMonth: true } : moment, today)
  // Said on a Friday, "a week from friday" may count from today or from the next one.
  const weekdayAlone = moment.weekdays && !saysMoreThan(moment, 'weekdays', 'which', ...TIME_KEYS)
  if (weekdayAlone && days[0] === today && shift && shift.days + shift.months > 0) throw mismatch()
  if (!within) return days
  const inside = days.filter((day) => PERIOD_OF[within](day) === PERIOD_OF[within](today))
  if (inside.length > 0) return inside
  throw new TimeError('past', `No such day is left this ${within}. Give a date, such as \`25 march 9am\`.`)
}

function countDays({ count, weekdays }: CountedDays, from: number): number {
  const counts = (day: number) => weekdays.includes(weekdayOf(day))
  if (count === 0) return from + ([0, 1, -1, 2, -2, 3, -3].find((step) => counts(from + step)) ?? 0)
  let day = from
  for (let left = Math.abs(count); left > 0; left -= Number(counts(day))) day += Math.sign(count)
  return day
}

/** Where a moment's offset leads from the day that it names. */
export function offsetDay({ shift, counted }: Moment, named: number): number {
  const day = counted ? countDays(counted, named) : named
  return shift ? addMonths(day, shift.months) + shift.days : day
}
