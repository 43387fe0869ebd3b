import { daysInMonth, isoWeekOf, mondayOf, monthIndexOf, toCivil, toDay, weekdayOf } from './civil.ts'
import type { DayRule, Exception } from './schedule.ts'

function strideIndex({ unit, from }: NonNullable<DayRule['stride']>, day: number, isoYears: boolean): number {
  const yearOf = (some: number) => toCivil(isoYears ? mondayOf(some) + 3 : some).year
  if (unit === 'year') return yearOf(day) - yearOf(from)
  if (unit === 'day') return day - from
  return unit === 'week' ? (mondayOf(day) - mondayOf(from)) / 7 : monthIndexOf(day) - monthIndexOf(from)
}

/** Whether something with that many before and after it is at one of the places. -1 is the last. */
const isAt = (places: number[], before: number, after: number) =>
  places.includes(before + 1) || places.includes(-after - 1)

function countWeekdays(weekdays: number[], from: number, length: number): number {
  let count = 0
  for (let day = from; day < from + length; day++) if (weekdays.includes(weekdayOf(day))) count++
  return count
}

/** Whether a day meets a rule. With `clamps`, a date past the month's end stands for its last day. */
export function matchesDay(rule: DayRule, day: number, clamps: boolean): boolean {
  const { weekdays, nth, places, dates, months, yearDays, weeks, stride } = rule
  if (weekdays && !weekdays.includes(weekdayOf(day))) return false
  if (stride && strideIndex(stride, day, Boolean(weeks)) % stride.count !== 0) return false
  if (weeks && !weeks.includes(isoWeekOf(day))) return false
  if (!(nth || places || dates || months || yearDays)) return true
  const { year, month, date } = toCivil(day)
  if (months && !months.includes(month)) return false
  const [before, after] = [date - 1, daysInMonth(year, month) - date]
  const clamped = clamps && after === 0 && dates?.some((wanted) => wanted > date)
  if (dates && !clamped && !isAt(dates, before, after)) return false
  if (nth && !isAt(nth, Math.floor(before / 7), Math.floor(after / 7))) return false
  if (yearDays && !isAt(yearDays, day - toDay(year, 1, 1), toDay(year, 12, 31) - day)) return false
  const among = weekdays ?? []
  return (
    !places || isAt(places, countWeekdays(among, day - before, before), countWeekdays(among, day + 1, after))
  )
}

export function isExcepted(exceptions: Exception[], day: number): boolean {
  return exceptions.some((exception) =>
    'from' in exception ? day >= exception.from && day <= exception.to : matchesDay(exception, day, false),
  )
}
