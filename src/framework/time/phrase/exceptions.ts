// Turns what a repeat leaves out into the days that are stored with it, and the times that are taken from it.
import { addMonths, DAY, dayOf, mondayOf, toCivil, toDay } from '../civil.ts'
import type { DayRule, Exception } from '../schedule.ts'
import { TimeError } from '../time-error.ts'
import { toWall } from '../zone.ts'
import { checkDates } from './days.ts'
import type { Note } from './guesses.ts'
import { resolveMoment, type Setting } from './moment.ts'
import {
  hasTime,
  type Moment,
  namesDay,
  type Omission,
  type Parts,
  saysMoreThan,
  TIME_KEYS,
} from './parts.ts'
import { timesOf } from './times.ts'

type Days = { from: number; to: number }

const unclear = () =>
  new TimeError(
    'ambiguous',
    'Give whole days or times of day to leave out, as in `except dec 25`, `except in july` or `except at noon`.',
  )

/** What a moment says about the days that come round again, in the form that is stored. */
export function dayRuleOf(moment: Moment): DayRule {
  checkDates(moment)
  const { weekdays, nth, places, dates, month, months = month && [month], yearDays, weeks } = moment
  if (month && moment.months) throw unclear()
  const rule = { weekdays, nth, places, dates, months, yearDays, weeks }
  return Object.fromEntries(Object.entries(rule).filter(([, list]) => list))
}

export const omitsHours = ({ from, window }: Omission): boolean =>
  Boolean(window) || (Boolean(from.clocks) && !saysMoreThan(from, ...TIME_KEYS))

/** In "daily except dec 25 at 9am", the time belongs to the repeat. */
export function withOwnTime(parts: Parts): Parts {
  const { main, period, cron } = parts
  const omissions = parts.omissions?.filter(({ from, window }) => window || saysMoreThan(from))
  if (!omissions) return parts
  const last = omissions.at(-1)
  if (!last) throw unclear()
  const { clocks, dayPart, shade, ...days } = last.to ?? last.from
  const followsDays = namesDay(last.from) || omissions.some(({ from }) => namesDay(from))
  // "Except friday evening" is about that evening alone.
  if (!clocks || !followsDays || hasTime(main) || period?.ms || cron) return { ...parts, omissions }
  const rest = saysMoreThan(days) ? [{ ...last, [last.to ? 'to' : 'from']: days }] : []
  return {
    ...parts,
    main: { ...main, clocks, ...(dayPart && { dayPart }) },
    omissions: [...omissions.slice(0, -1), ...rest],
  }
}

/** A window leaves out its first time and not its last, and may run past midnight. */
export function withoutHours(times: number[], omissions: Omission[], notes: Note[]): number[] {
  return omissions.reduce((left, { from, window }) => {
    const listed = (timesOf(window ? { clocks: window } : from, notes) ?? []).map((time) => time % DAY)
    if (!window) return left.filter((time) => !listed.includes(time))
    const [start = 0, end = 0] = listed
    return left.filter((time) => (start < end ? time < start || time >= end : time < start && time >= end))
  }, times)
}

const monthsFrom = (first: number, count: number): Days => ({ from: first, to: addMonths(first, count) - 1 })

/** The days of one stretch of the calendar, such as "next week", "march 2027" or "tomorrow". */
function daysOf(moment: Moment, setting: Setting): Days {
  const today = dayOf(toWall(setting.zone, setting.now))
  const { year, month } = toCivil(today)
  if (!saysMoreThan(moment, 'month', 'year')) {
    const which = moment.year ?? year + Number((moment.month ?? 12) < month)
    return monthsFrom(toDay(which, moment.month ?? 1, 1), moment.month ? 1 : 12)
  }
  if (Object.keys(moment).length === 1 && (moment.next || moment.within)) {
    const ahead = moment.next ? 1 : 0
    const unit = moment.next ?? moment.within
    if (unit === 'week') return { from: mondayOf(today) + 7 * ahead, to: mondayOf(today) + 7 * ahead + 6 }
    return unit === 'month'
      ? monthsFrom(toDay(year, month + ahead, 1), 1)
      : monthsFrom(toDay(year + ahead, 1, 1), 12)
  }
  const day = dayOf(toWall(setting.zone, resolveMoment(moment, setting, 0)))
  return { from: day, to: day }
}

/** The numbers from one to another, going round after `size`. */
const roundFrom = (first: number, last: number, size: number) =>
  Array.from({ length: ((last - first + size) % size) + 1 }, (_, step) => ((first + step - 1) % size) + 1)

function rangeOf(from: Moment, to: Moment, setting: Setting): Exception {
  const bothSay = (key: keyof Moment) =>
    [from, to].every((end) => end[key] && !saysMoreThan(end, key, 'ofMonth'))
  const [firstDate = 0, lastDate = 0] = [from.dates?.[0], to.dates?.[0]]
  if (!namesDay(to)) throw unclear()
  if (bothSay('month')) return { months: roundFrom(from.month ?? 1, to.month ?? 1, 12) }
  if (bothSay('dates') && firstDate > 0 && lastDate > 0) {
    for (const end of [from, to]) checkDates(end)
    return { dates: roundFrom(firstDate, lastDate, 31) }
  }
  const [first, last] = [daysOf(from, setting).from, daysOf(to, setting).to]
  if (first <= last) return { from: first, to: last }
  // On 27 December, "dec 24 to jan 2" has begun.
  const begun = from.month && !from.year ? addMonths(first, -12) : Infinity
  if (last - begun > 0 && last - begun < 300) return { from: begun, to: last }
  throw new TimeError(
    'impossible',
    'The days left out must end after they start, as in `except dec 24 to jan 2`.',
  )
}

function exceptionsOf({ from, to, opener }: Omission, setting: Setting): Exception[] {
  if ([from, to].some((end) => end && (hasTime(end) || !namesDay(end) || end.span)) || (opener && !to))
    throw unclear()
  if (to) return [rangeOf(from, to, setting)]
  const comesRound = !saysMoreThan(
    from,
    'weekdays',
    'nth',
    'places',
    'dates',
    'month',
    'months',
    'ofMonth',
    'yearDays',
    'weeks',
  )
  // "Friday dec 25" is one day, and "friday the 13th" comes round.
  if (comesRound && !(from.weekdays && from.dates && from.month)) {
    const rule = dayRuleOf(from)
    if (Object.keys(rule).length === 0) throw unclear()
    return [rule]
  }
  const each = from.dates?.map((date) => ({ ...from, dates: [date] })) ?? [from]
  return each.map((moment) => daysOf(moment, setting))
}

/** The days that a repeat leaves out. */
export function resolveExceptions(omissions: Omission[], setting: Setting): Exception[] {
  const exceptions = omissions.flatMap((omission) => exceptionsOf(omission, setting))
  const today = dayOf(toWall(setting.zone, setting.now))
  if (exceptions.some((exception) => 'to' in exception && exception.to < today))
    throw new TimeError('past', 'A day to leave out has passed. Give one to come, as in `except dec 25`.')
  return exceptions
}
