import cronstrue from 'cronstrue'
import { DAY, dayOf, HOUR, MINUTE, MONTHS, SECOND, toCivil, WEEKDAYS, weekdayOf } from './civil.ts'
import type { DayRule, Exception, Schedule } from './schedule.ts'
import { type Span, toWall } from './zone.ts'

function list(items: string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`
}

function ordinal(value: number): string {
  return `${value}${(Math.floor(value / 10) % 10 !== 1 && ['th', 'st', 'nd', 'rd'][value % 10]) || 'th'}`
}

/** Places counted from either end: `the 1st and 2nd to last`. */
function placesText(places: number[]): string {
  const text = (place: number) =>
    place > 0 ? ordinal(place) : place === -1 ? 'last' : `${ordinal(-place)} to last`
  return `the ${list(places.map(text))}`
}

function dateText(day: number): string {
  const { year, month, date } = toCivil(day)
  return `${date} ${MONTHS[month - 1]?.slice(0, 3)} ${year}`
}

function clockText(time: number): string {
  return new Date(time).toISOString().slice(11, time % MINUTE < SECOND ? 16 : 19)
}

/** An instant as a zone's clocks show it: `Tue 22 Dec 2026, 09:00`. */
export function formatInstant(instant: Date | number, zone: string): string {
  const wall = toWall(zone, Number(instant))
  const day = dayOf(wall)
  const clock = clockText(wall - day * DAY).slice(0, 5)
  return `${WEEKDAYS[weekdayOf(day)]?.slice(0, 3)} ${dateText(day)}, ${clock}`
}

function spanText({ months, days, ms }: Span): string {
  const parts: [number, string][] = [
    months % 12 ? [months, 'month'] : [months / 12, 'year'],
    days % 7 ? [days, 'day'] : [days / 7, 'week'],
    [Math.floor(ms / HOUR), 'hour'],
    [Math.floor((ms % HOUR) / MINUTE), 'minute'],
    [(ms % MINUTE) / SECOND, 'second'],
  ]
  const said = parts
    .filter(([amount]) => amount)
    .map(([amount, unit]) => `${amount} ${unit}${amount === 1 ? '' : 's'}`)
  return said.join(' ') || '0 seconds'
}

/** Milliseconds in words: `1 hour 30 minutes`. */
export function formatDuration(ms: number): string {
  return spanText({ months: 0, days: Math.floor(ms / DAY), ms: ms % DAY })
}

function every(span: Span): string {
  return `every ${spanText(span).replace(/^1 (?=\w+$)/, '')}`
}

function weekdaysText(weekdays: number[] = []): string {
  return weekdays.join() === '1,2,3,4,5' ? 'weekday' : list(weekdays.map((day) => `${WEEKDAYS[day]}`))
}

function strideText({ unit, count }: NonNullable<DayRule['stride']>): string {
  const [months = 0, days = 0] = { day: [0, 1], week: [0, 7], month: [1, 0], year: [12, 0] }[unit]
  return every({ months: months * count, days: days * count, ms: 0 })
}

/** The days of a rule that picks them by their place in a month or year. */
function placedDays({ weekdays, nth, places, dates, yearDays }: DayRule, lastIs: number): string | undefined {
  const names = weekdaysText(weekdays)
  if (nth) return `${placesText(nth)} ${names}`
  if (places) return `${placesText(places)} ${names === 'weekday' ? names : `instance of ${names}`}`
  if (yearDays) return `${placesText(yearDays)} day of the year`
  const text = (date: number) =>
    date === lastIs || date < 0 ? `${placesText([Math.min(date, -1)]).slice(4)} day` : ordinal(date)
  return dates && `the ${list(dates.map(text))}`
}

const monthsText = (months: number[]) => list(months.map((month) => `${MONTHS[month - 1]}`))

/** What narrows a rule's days further: its months, weeks, and the weekday that a date must be. */
function limitsText({ weekdays, dates, yearDays, months, weeks }: DayRule, placed: boolean): string {
  const inMonths = months ? ` ${placed ? 'of' : 'in'} ${monthsText(months)}` : ''
  const inWeeks = weeks ? ` in week ${list(weeks.map(String))}` : ''
  return (
    inMonths + inWeeks + ((dates || yearDays) && weekdays ? ` when that is a ${weekdaysText(weekdays)}` : '')
  )
}

function daysText(rule: DayRule): string {
  const names = weekdaysText(rule.weekdays)
  const placed = placedDays(rule, rule.months ? -1 : 31)
  const lead = rule.stride && strideText(rule.stride)
  const limits = limitsText(rule, Boolean(placed))
  if (placed)
    return `${lead ?? (rule.months || rule.yearDays ? 'every year' : 'every month')} on ${placed}${limits}`
  if (!lead) return `every ${names || 'day'}${limits}`
  return `${lead}${names && ` on ${names.replace('weekday', 'weekdays')}`}${limits}`
}

function exceptionText(exception: Exception): string {
  if ('from' in exception) {
    const { from, to } = exception
    return from === to ? `on ${dateText(from)}` : `from ${dateText(from)} to ${dateText(to)}`
  }
  const placed = placedDays(exception, -1)
  const days = placed ?? weekdaysText(exception.weekdays).replaceAll('day', 'days')
  return `${days && `on ${days}`}${limitsText(exception, Boolean(placed))}`.trim()
}

function timesText(times: number[]): string {
  const [first = 0, second = 0] = times
  const even = times.length > 4 && times.every((time, index) => time === first + index * (second - first))
  if (!even) return ` at ${list(times.map(clockText))}`
  return `, ${every({ months: 0, days: 0, ms: second - first })} from ${clockText(first)} to ${clockText(times.at(-1) ?? 0)}`
}

function ruleText(schedule: Schedule): string {
  switch (schedule.kind) {
    case 'once':
      return `once, on ${formatInstant(schedule.at, schedule.zone)}`
    case 'interval':
      return every(schedule.period)
    case 'calendar':
      return daysText(schedule.days) + timesText(schedule.times)
    case 'cron': {
      const words = cronstrue.toString(schedule.expression, {
        use24HourTimeFormat: true,
        throwExceptionOnParseError: false,
      })
      // The library puts a range of weekdays with a place in the month into the wrong words.
      return words.startsWith('An error') || /-\w+(?:#\d|l)$| l\d-\d$/.test(schedule.expression)
        ? `cron ${schedule.expression}`
        : words.replace(/^./, (first) => first.toLowerCase()).replace(/^at [\d:]+$/, 'every day $&')
    }
  }
}

/** A schedule in plain words, such as `every weekday at 09:00`. Times are in the schedule's zone, which is not named. */
export function describeSchedule(schedule: Schedule): string {
  const { except, until, zone } = schedule
  const exceptions = except ? `, except ${list(except.map(exceptionText))}` : ''
  return (
    ruleText(schedule) + exceptions + (until === undefined ? '' : `, until ${formatInstant(until, zone)}`)
  )
}
