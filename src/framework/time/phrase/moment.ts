import {
  addMonths,
  DAY,
  dayOf,
  daysInMonth,
  HOUR,
  isNthWeekday,
  MONTHS,
  modulo,
  mondayOf,
  monthIndexOf,
  toCivil,
  toDay,
  WEEKDAYS,
  weekdayOf,
} from '../civil.ts'
import { TimeError } from '../time-error.ts'
import { addSpan, roughLength, toInstant, toWall } from '../zone.ts'
import { DEFAULT_TIME, timesOf } from './clocks.ts'
import { EXAMPLES, type Moment, namesDay, saysMoreThan } from './parts.ts'

export interface Setting {
  now: number
  zone: string
  /** What had to be assumed, for the person to check. */
  notes: string[]
}

export const DEFAULT_TIME_NOTE = 'No time of day was given, so 09:00 is used.'

export function mismatch(): TimeError {
  return new TimeError('ambiguous', `The parts of that time do not fit together. ${EXAMPLES}`)
}

function dayText(day: number): string {
  const { month, date } = toCivil(day)
  return `${date} ${MONTHS[month - 1]}`
}

export function checkDates({ dates = [], nth = [], month, year }: Moment): void {
  const most = month ? daysInMonth(year ?? 2000, month) : 31
  const wrong = dates.find((date) => date === 0 || date > most)
  if (wrong !== undefined) {
    const where = month ? `${MONTHS[month - 1]}${year ? ` ${year}` : ''} has` : 'A month has at most'
    throw new TimeError(
      'impossible',
      `${where} ${most} days, so there is no day ${wrong}. Write a date like \`25 march\`.`,
    )
  }
  if (nth.some((which) => which === 0 || which > 5)) {
    throw new TimeError(
      'impossible',
      'A weekday comes at most five times a month. Try `last friday of the month`.',
    )
  }
}

/** The days that a date, or a weekday's place in a month, could mean. */
function* datedDays(moment: Moment, today: number): Generator<number> {
  const { dates, nth, weekdays, next } = moment
  const now = toCivil(today)
  const year = moment.year ?? (next === 'year' ? now.year + 1 : undefined)
  if (next === 'week' || (next && (moment.year || Boolean(moment.month) !== (next === 'year'))))
    throw mismatch()
  if (nth && !moment.month && !moment.ofMonth && !next) {
    const reason = nth[0] === -1 ? 'past' : 'ambiguous'
    throw new TimeError(
      reason,
      'That day is past or unclear. Name a month, as in `last friday of the month`.',
    )
  }
  const tries = year !== undefined || next ? 1 : 12
  for (let step = 0; step < tries; step++) {
    const y = year ?? now.year + (moment.month ? step : 0)
    const m = moment.month ?? now.month + (next ? 1 : step)
    const length = daysInMonth(y, m)
    for (let date = 1, day = toDay(y, m, 1); date <= length; date++, day++) {
      const wanted = nth
        ? weekdayOf(day) === weekdays?.[0] && isNthWeekday(day, nth[0] ?? 0)
        : date === (dates?.[0] === -1 ? length : dates?.[0])
      if (wanted && (tries === 1 || day >= today)) yield day
    }
  }
}

function weekdayDays({ which, next }: Moment, weekday: number, today: number): number[] {
  if (next === 'week' && which !== 'this') return [mondayOf(today) + 7 + modulo(weekday - 1, 7)]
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

/** The days that a moment could mean, soonest first. */
function candidateDays({ within, weeksOn, ...moment }: Moment, today: number): number[] {
  if (within && (moment.next || !namesDay(moment))) throw mismatch()
  const days = plainDays(moment, today)
  if (weeksOn !== undefined) {
    // Said on a Friday, "a week from friday" may count from today or from the next one.
    if (within || days[0] === today || weeksOn > 5200) throw mismatch()
    return days.slice(0, 1).map((day) => day + 7 * weeksOn)
  }
  if (!within) return days
  const inside = days.filter((day) => PERIOD_OF[within](day) === PERIOD_OF[within](today))
  if (inside.length > 0) return inside
  throw new TimeError('past', `No such day is left this ${within}. Give a date, such as \`25 march 9am\`.`)
}

function plainDays(moment: Moment, today: number): number[] {
  const { span, daysAhead, next, weekdays, dates, nth } = moment
  const only = (...keys: (keyof Moment)[]) => {
    if (saysMoreThan(moment, 'clocks', 'dayPart', ...keys)) throw mismatch()
  }
  if (span) {
    only('span')
    if (span.ms) throw mismatch()
    return [addMonths(today, span.months) + span.days]
  }
  if (daysAhead !== undefined) {
    only('daysAhead', 'weekdays')
    return [today + daysAhead]
  }
  if (dates || nth) {
    only(dates ? 'dates' : 'nth', 'weekdays', 'month', 'year', 'ofMonth', 'next')
    checkDates(moment)
    const days = [...datedDays(moment, today)]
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

/** Once 5am has gone, "today at 5" can only be the afternoon. */
function laterToday(moment: Moment, timeNow: number): Moment {
  const [clock] = moment.clocks ?? []
  if (moment.daysAhead !== 0 || moment.dayPart || !clock || clock.form === 'exact' || clock.hour > 6)
    return moment
  const gone = clock.hour * HOUR + clock.past <= timeNow
  return gone ? { ...moment, clocks: [{ ...clock, hour: clock.hour + 12, form: 'exact' }] } : moment
}

/** The time of day, which may run past 24 hours: "tonight at 1am" is on tomorrow's date. */
function timeOf(moment: Moment, { now, zone, notes }: Setting): number | undefined {
  const timeNow = modulo(toWall(zone, now), DAY)
  const [time] = timesOf(laterToday(moment, timeNow), notes) ?? []
  if (time === undefined) return undefined
  const stillThatNight = time >= DAY && timeNow < time - DAY
  if (moment.dayPart && (!namesDay(moment) || (moment.daysAhead === 0 && stillThatNight))) return time % DAY
  if (time !== 0 || !moment.clocks?.[0]?.text.endsWith('midnight') || !namesDay(moment)) return time
  if (moment.daysAhead === 0) return DAY
  throw new TimeError(
    'ambiguous',
    '`midnight` could start that day or end it. Write `00:00` for its start or `23:59` for its end.',
  )
}

/**
 * The instant that a moment names, which may be past. `bound` is the time of day for the start or end
 * of a repeat that names only a day.
 */
export function resolveMoment(moment: Moment, setting: Setting, bound?: number): number {
  const { now, zone, notes } = setting
  if ([moment.clocks, moment.weekdays, moment.dates, moment.nth].some((list) => list && list.length > 1)) {
    throw new TimeError(
      'ambiguous',
      'That names more than one time. Give one, or repeat it: `every monday and thursday 9am`.',
    )
  }
  if (!saysMoreThan(moment)) throw new TimeError('unreadable', `That leaves out the time. ${EXAMPLES}`)
  if (moment.instant !== undefined) {
    if (saysMoreThan(moment, 'instant')) throw mismatch()
    return moment.instant
  }
  if (moment.span && !saysMoreThan(moment, 'span')) {
    if (roughLength(moment.span) > 0) return addSpan(zone, now, moment.span)
    throw new TimeError('past', 'A length of time must be more than zero, such as `10m`.')
  }
  const wallNow = toWall(zone, now)
  const today = dayOf(wallNow)
  let days = candidateDays(moment, today)
  let time = timeOf(moment, setting) ?? bound
  if (time === undefined) {
    if (moment.daysAhead === 0) throw new TimeError('ambiguous', 'Say what time today, such as `today 5pm`.')
    const keepsClock = !saysMoreThan(moment, 'daysAhead', 'next', 'weeksOn')
    time = keepsClock ? wallNow - today * DAY : DEFAULT_TIME
    notes.push(keepsClock ? 'No time of day was given, so the present one is used.' : DEFAULT_TIME_NOTE)
    if (days.length > 1 && days[0] === today) days = days.slice(1)
  }
  const instantOn = (day: number) => toInstant(zone, day * DAY + time)
  const day =
    days.find((found) => (bound === 0 && !moment.clocks ? found >= today : instantOn(found) > now)) ?? days[0]
  if (day === undefined)
    throw new TimeError('impossible', 'That month has no such day. Write a date like `25 march`.')
  if (moment.weekdays && moment.weekdays[0] !== weekdayOf(day)) {
    const truth = `${dayText(day)} ${toCivil(day).year} is a ${WEEKDAYS[weekdayOf(day)]}`
    throw new TimeError(
      'impossible',
      `${truth}, not a ${WEEKDAYS[moment.weekdays[0] ?? 0]}. Give just the date, such as \`${dayText(day)} 9am\`.`,
    )
  }
  return instantOn(day)
}
