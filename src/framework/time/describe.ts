import cronstrue from 'cronstrue'
import { DAY, dayOf, HOUR, MINUTE, MONTHS, SECOND, toCivil, WEEKDAYS, weekdayOf } from './civil.ts'
import type { DayRule, Schedule } from './schedule.ts'
import { type Span, toWall } from './zone.ts'

function list(items: string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`
}

function ordinal(value: number): string {
  return `${value}${(Math.floor(value / 10) !== 1 && ['th', 'st', 'nd', 'rd'][value % 10]) || 'th'}`
}

function clockText(time: number): string {
  return new Date(time).toISOString().slice(11, time % MINUTE < SECOND ? 16 : 19)
}

/** An instant as a zone's clocks show it: `Tue 22 Dec 2026, 09:00`. */
export function formatInstant(instant: Date | number, zone: string): string {
  const wall = toWall(zone, Number(instant))
  const day = dayOf(wall)
  const { year, month, date } = toCivil(day)
  const clock = clockText(wall - day * DAY).slice(0, 5)
  return `${WEEKDAYS[weekdayOf(day)]?.slice(0, 3)} ${date} ${MONTHS[month - 1]?.slice(0, 3)} ${year}, ${clock}`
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

function daysText({ weekdays, nth, dates, months, stride }: DayRule): string {
  const names =
    weekdays?.join() === '1,2,3,4,5' ? 'weekday' : list((weekdays ?? []).map((day) => `${WEEKDAYS[day]}`))
  const inMonth = nth
    ? `the ${list(nth.map((which) => (which === -1 ? 'last' : ordinal(which))))} ${names}`
    : dates && `the ${list(dates.map((date) => (date === 31 && !months ? 'last day' : ordinal(date))))}`
  const monthNames = months && list(months.map((month) => `${MONTHS[month - 1]}`))
  const [unit, count] = [stride?.unit, stride?.count ?? 0]
  const lead =
    stride &&
    every({
      months: unit === 'month' ? count : 0,
      days: unit === 'month' ? 0 : unit === 'week' ? count * 7 : count,
      ms: 0,
    })
  if (inMonth)
    return `${lead ?? (months ? 'every year' : 'every month')} on ${inMonth}${months ? ` of ${monthNames}` : ''}${dates && names ? ` when that is a ${names}` : ''}`
  const base = lead
    ? `${lead}${names && ` on ${names.replace('weekday', 'weekdays')}`}`
    : `every ${names || 'day'}`
  return months ? `${base} in ${monthNames}` : base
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
      return words.startsWith('An error')
        ? `cron ${schedule.expression}`
        : words.replace(/^./, (first) => first.toLowerCase()).replace(/^at [\d:]+$/, 'every day $&')
    }
  }
}

/** A schedule in plain words, such as `every weekday at 09:00`. Times are in the schedule's zone, which is not named. */
export function describeSchedule(schedule: Schedule): string {
  const { until, zone } = schedule
  return ruleText(schedule) + (until === undefined ? '' : `, until ${formatInstant(until, zone)}`)
}
