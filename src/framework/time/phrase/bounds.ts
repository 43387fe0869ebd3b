// When a repeat starts and ends.
import { DAY, dayOf, MONTHS, toCivil } from '../civil.ts'
import type { Schedule } from '../schedule.ts'
import { skipRuns } from '../skip-runs.ts'
import { TimeError } from '../time-error.ts'
import { addSpan, toWall } from '../zone.ts'
import { guess } from './guesses.ts'
import { resolveMoment, type Setting } from './moment.ts'
import { hasTime, type Moment, namesDay, type Parts, saysMoreThan, TIME_KEYS } from './parts.ts'
import { END_OF_DAY } from './rules/clocks.ts'

export const MAX_COUNT = 1000

export const isExact = (moment: Moment): boolean =>
  hasTime(moment) || moment.instant !== undefined || Boolean(moment.span)

/** In "tomorrow 9am every week", the first words say when the repeat starts. */
export function withImpliedStart(parts: Parts): Parts {
  const { main, period } = parts
  const oneDate = main.month && main.dates && period && !(period.months > 0 && period.months % 12 === 0)
  const { instant, span, daysAhead, next, which, year, within, shift, counted } = main
  const starts = [instant, span, daysAhead, next, which, year, within, shift, counted].some(
    (part) => part !== undefined,
  )
  if (!oneDate && !starts) return parts
  // "Every day next week" and "every hour tomorrow" name a stretch of time, not a start.
  const stretch = next || within || !isExact(main)
  // "2 days before the 1st of every month" would drift if it only said when to start.
  const drifts = (shift || counted) && period?.months
  if (parts.start || !period || stretch || drifts) {
    throw new TimeError(
      'ambiguous',
      'Say when the repeat starts and ends, as in `every 2 hours starting tomorrow 9am until friday`.',
    )
  }
  return { ...parts, main: {}, start: main }
}

const namesMonthAlone = (moment?: Moment): moment is Moment =>
  Boolean(moment && (moment.month || moment.year) && !saysMoreThan(moment, 'month', 'year', ...TIME_KEYS))

/** A month named as a start or an end stands for its first day, but "through june" takes in all of June. */
export function withWholeMonths(parts: Parts, { now, zone, notes }: Setting): Parts {
  let { start, until } = parts
  if (namesMonthAlone(start)) {
    const today = toCivil(dayOf(toWall(zone, now)))
    start = { month: 1, ...(start.month === today.month && { year: today.year }), ...start, dates: [1] }
  }
  if (namesMonthAlone(until)) {
    const name = MONTHS[(until.month ?? 1) - 1] ?? ''
    const word = name.toLowerCase()
    if (!parts.through)
      notes.push(guess(`until ${word}`, `ending on 1 ${name}`, `all of ${name}`, `through ${word}`))
    until = { month: parts.through ? 12 : 1, ...until, dates: [parts.through ? -1 : 1] }
  }
  return { ...parts, start, until }
}

/** In "every day until friday at 9am", the time could be the repeat's or the end's. */
export function checkTimeOfEnd({ main, start, until, period, cron }: Parts): void {
  if (!until || !hasTime(until) || !namesDay(until) || until.clocks?.[0] === END_OF_DAY) return
  if (hasTime(main) || hasTime(start) || period?.ms || cron) return
  throw new TimeError(
    'ambiguous',
    'Put the time of day before the end, as in `every day at 9am until friday`.',
  )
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

/** The earliest of a repeat's ends, or Infinity. An end counts from the start, unless its words count from now. */
export function endOf(
  schedule: Schedule,
  first: number,
  { start, until, lasting, count }: Parts,
  setting: Setting,
): number {
  const { now, zone } = setting
  const from = start ? Math.max(now, (schedule.start ?? now) - 1) : now
  const fromNow = until?.daysAhead !== undefined || until?.next || until?.span || until?.counted?.fromToday
  return Math.min(
    until ? resolveMoment(until, fromNow ? setting : { ...setting, now: from }, DAY - 1) : Infinity,
    lasting ? addSpan(zone, from, lasting) : Infinity,
    count === undefined ? Infinity : lastOfCount(schedule, first, count),
  )
}
