// Finds the instant that the words for one moment mean.
import { DAY, dayOf, HOUR, modulo, toCivil, WEEKDAYS, weekdayOf } from '../civil.ts'
import { TimeError } from '../time-error.ts'
import { addSpan, roughLength, toInstant, toWall } from '../zone.ts'
import { candidateDays, dayText, offsetDay } from './days.ts'
import { morningGuess, type Note } from './guesses.ts'
import { EXAMPLES, hasTime, type Moment, mismatch, namesDay, saysMoreThan } from './parts.ts'
import { DEFAULT_TIME, DEFAULT_TIME_NOTE, timesOf } from './times.ts'

export interface Setting {
  now: number
  zone: string
  /** What had to be assumed, for the person to check. */
  notes: Note[]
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
  const [clock] = moment.clocks ?? []
  // Typed at 20:00, "9:30" is tomorrow morning, although this evening's comes sooner.
  const eveningIsSooner = time < 12 * HOUR && time <= timeNow && timeNow < time + 12 * HOUR
  if (clock && clock.form !== 'exact' && eveningIsSooner && !saysMoreThan(moment, 'clocks'))
    notes.push(morningGuess(clock, true))
  const stillThatNight = time >= DAY && timeNow < time - DAY
  if (moment.dayPart && (!namesDay(moment) || (moment.daysAhead === 0 && stillThatNight))) return time % DAY
  if (time !== 0 || !moment.clocks?.[0]?.text.endsWith('midnight') || !namesDay(moment)) return time
  if (moment.daysAhead === 0) return DAY
  throw new TimeError(
    'ambiguous',
    '`midnight` could start that day or end it. Write `00:00` for its start or `23:59` for its end.',
  )
}

function checkIsOne({ clocks, weekdays, dates, nth, places, yearDays, weeks, months }: Moment): void {
  const lists = [clocks, places ?? weekdays, dates, nth, yearDays, weeks, months]
  if (lists.every((list) => !list || list.length === 1)) return
  throw new TimeError(
    'ambiguous',
    'That names more than one time. Give one, or repeat it: `every monday and thursday 9am`.',
  )
}

function checkWeekday({ weekdays }: Moment, day: number): void {
  if (!weekdays || weekdays.includes(weekdayOf(day))) return
  const truth = `${dayText(day)} ${toCivil(day).year} is a ${WEEKDAYS[weekdayOf(day)]}`
  throw new TimeError(
    'impossible',
    `${truth}, not a ${WEEKDAYS[weekdays[0] ?? 0]}. Give just the date, such as \`${dayText(day)} 9am\`.`,
  )
}

/** The instant for a timestamp or a length of time, which need no calendar. */
function exactInstant(moment: Moment, { now, zone }: Setting): number | undefined {
  const { instant, span, shift, daysAhead } = moment
  if (instant !== undefined) {
    if (saysMoreThan(moment, 'instant', 'shift')) throw mismatch()
    return shift ? addSpan(zone, instant, shift) : instant
  }
  if (!span || saysMoreThan(moment, 'span', 'daysAhead') || daysAhead) return undefined
  if (roughLength(span) === 0)
    throw new TimeError('past', 'A length of time must be more than zero, such as `10m`.')
  const at = addSpan(zone, now, span)
  if (daysAhead === 0 && dayOf(toWall(zone, at)) !== dayOf(toWall(zone, now))) throw mismatch()
  return at
}

/** "Tomorrow" and "in 3 working days" keep the present time of day. A date or a weekday means the morning. */
function assumedTime(moment: Moment, timeNow: number, notes: Note[]): number {
  const { daysAhead, shift, counted } = moment
  if (daysAhead === 0 && !shift && !counted)
    throw new TimeError('ambiguous', 'Say what time today, such as `today 5pm`.')
  const keepsClock =
    !saysMoreThan(moment, 'daysAhead', 'next', 'shift', 'counted') && counted?.weekdays.length !== 1
  notes.push(keepsClock ? 'No time of day was given, so the present one is used.' : DEFAULT_TIME_NOTE)
  return keepsClock ? timeNow : DEFAULT_TIME
}

/**
 * The instant that a moment names, which may be past. `bound` is the time of day for the start or end
 * of a repeat that names only a day.
 */
export function resolveMoment(moment: Moment, setting: Setting, bound?: number): number {
  const { now, zone, notes } = setting
  const { shift, counted } = moment
  checkIsOne(moment)
  if (!saysMoreThan(moment, 'shift'))
    throw new TimeError('unreadable', `That leaves out the time. ${EXAMPLES}`)
  const exact = exactInstant(moment, setting)
  if (exact !== undefined) return exact
  if ((shift?.ms && !hasTime(moment)) || (moment.shade && !moment.dayPart)) throw mismatch()
  const wallNow = toWall(zone, now)
  const today = dayOf(wallNow)
  let days = candidateDays(moment, today)
  const given = timeOf(moment, setting) ?? bound
  const time = given ?? assumedTime(moment, wallNow - today * DAY, notes)
  if (given === undefined && days.length > 1 && days[0] === today && !shift && !counted) days = days.slice(1)
  const instantOn = (day: number) => toInstant(zone, offsetDay(moment, day) * DAY + time) + (shift?.ms ?? 0)
  const isToCome = (day: number) =>
    bound === 0 && !moment.clocks ? offsetDay(moment, day) >= today : instantOn(day) > now
  const day = days.find(isToCome) ?? days[0]
  if (day === undefined)
    throw new TimeError('impossible', 'That month has no such day. Write a date like `25 march`.')
  checkWeekday(moment, day)
  return instantOn(day)
}
