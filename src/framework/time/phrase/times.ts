// Turns the clock times and parts of the day in a phrase into milliseconds after midnight.
import { DAY, HOUR } from '../civil.ts'
import { quote, TimeError } from '../time-error.ts'
import { morningGuess, type Note } from './guesses.ts'
import { type Clock, type DayPart, type Moment, saysMoreThan } from './parts.ts'

/** The time of day taken when a phrase names a day and no time. */
export const DEFAULT_TIME = 9 * HOUR
export const DEFAULT_TIME_NOTE = 'No time of day was given, so 09:00 is used.'

/** The hour that each part of the day stands for, and the first and last hours that it can hold. */
const HOURS: Record<DayPart, Record<'usual' | 'early' | 'mid' | 'late' | 'first' | 'last', number>> = {
  morning: { usual: 9, early: 7, mid: 10, late: 11, first: 0, last: 11 },
  lunchtime: { usual: 12, early: 11, mid: 12, late: 14, first: 11, last: 15 },
  afternoon: { usual: 15, early: 13, mid: 14, late: 17, first: 12, last: 21 },
  evening: { usual: 18, early: 17, mid: 19, late: 21, first: 15, last: 23 },
  night: { usual: 20, early: 20, mid: 22, late: 23, first: 17, last: 29 },
}

/** The small hours of a night are 24 and up. With no am or pm they end before 5, which is the evening's. */
function hourWithin({ text, hour, form }: Clock, part: DayPart): number {
  const { first, last } = HOURS[part]
  const choices = form === 'exact' ? [hour, hour + 24] : [hour % 12, (hour % 12) + 12, (hour % 12) + 24]
  const found = choices.find((choice) => choice >= first && choice <= last)
  // "12 in the morning" is said for both noon and midnight.
  if (found !== undefined && !(part === 'morning' && hour === 12)) return found
  throw new TimeError(
    'ambiguous',
    `${quote(text)} is not in the ${part}. Give just the time, such as \`9pm\`.`,
  )
}

/** Milliseconds after midnight for each clock time. Adds to `notes` whatever it had to assume. */
export function timesOf(moment: Moment, notes: Note[]): number[] | undefined {
  const { clocks, dayPart, shade } = moment
  if (!clocks) return dayPart && [HOURS[dayPart][shade ?? 'usual'] * HOUR]
  const mixed = clocks.some(({ text }) => /\d ?[ap]m?$/.test(text))
  return clocks.map((clock) => {
    const { text, hour, past, form } = clock
    if (dayPart) return hourWithin(clock, dayPart) * HOUR + past
    if (form !== 'exact' && (mixed || (form === 'bare' && hour < 7))) {
      throw new TimeError(
        'ambiguous',
        `${quote(text)} could be morning or evening. Write \`${hour}am\` or \`${hour}pm\`.`,
      )
    }
    if (form !== 'exact' && hour < 9) notes.push(morningGuess(clock, !saysMoreThan(moment, 'clocks')))
    return hour * HOUR + past + (hour === 0 && past < 0 ? DAY : 0)
  })
}
