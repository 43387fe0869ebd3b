// Dates with no zone. A "day" counts days from 1970-01-01. A "wall" time is what a clock shows, counted as if it were UTC.

export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday']
export const MONTHS =
  'January February March April May June July August September October November December'.split(' ')

export interface CivilDate {
  year: number
  /** 1 to 12. */
  month: number
  date: number
}

export function modulo(value: number, by: number): number {
  return ((value % by) + by) % by
}

export function dayOf(wall: number): number {
  return Math.floor(wall / DAY)
}

/** A month past 12 or a date past the month's end carries over. */
export function toDay(year: number, month: number, date: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, date) / DAY
}

/** Searches go from day to day, so the month last asked about is kept. */
let recent = { year: 1970, month: 1, first: 0, length: 31 }

export function toCivil(day: number): CivilDate {
  if (!(day >= recent.first && day < recent.first + recent.length)) {
    const utc = new Date(day * DAY)
    const [year, month] = [utc.getUTCFullYear(), utc.getUTCMonth() + 1]
    recent = { year, month, first: day - utc.getUTCDate() + 1, length: daysInMonth(year, month) }
  }
  return { year: recent.year, month: recent.month, date: day - recent.first + 1 }
}

export function daysInMonth(year: number, month: number): number {
  if (year === recent.year && month === recent.month) return recent.length
  return toDay(year, month + 1, 1) - toDay(year, month, 1)
}

/** 0 is Sunday. */
export function weekdayOf(day: number): number {
  return modulo(day + 4, 7)
}

/** The Monday on or before a day. */
export function mondayOf(day: number): number {
  return day - modulo(day + 3, 7)
}

/** The ISO week's number. A week belongs to the year that holds its Thursday. */
export function isoWeekOf(day: number): number {
  const thursday = mondayOf(day) + 3
  return Math.floor((thursday - toDay(toCivil(thursday).year, 1, 1)) / 7) + 1
}

export function monthIndexOf(day: number): number {
  const { year, month } = toCivil(day)
  return year * 12 + month - 1
}

/** Clamps to the month's end. */
export function addMonths(day: number, months: number): number {
  const { year, month, date } = toCivil(day)
  return toDay(year, month + months, Math.min(date, daysInMonth(year, month + months)))
}

/** Whether a day is the `nth` of its weekday in its month. -1 is the last. */
export function isNthWeekday(day: number, nth: number): boolean {
  const { year, month, date } = toCivil(day)
  return nth === -1 ? date + 7 > daysInMonth(year, month) : Math.ceil(date / 7) === nth
}
