import {
  daysInMonth,
  HOUR,
  isNthWeekday,
  MINUTE,
  MONTHS,
  SECOND,
  toCivil,
  WEEKDAYS,
  weekdayOf,
} from './civil.ts'
import { quote, TimeError } from './time-error.ts'

/** The days and times that a cron expression names. Turning them into instants is `occurrences.ts`'s job. */
export interface CronPattern {
  runsOn(day: number): boolean
  /** Milliseconds after local midnight, in order. */
  times: number[]
  /** A wildcard hour runs through both passes of a repeated hour. */
  bothPasses: boolean
}

interface Field {
  label: string
  low: number
  high: number
  names?: string[]
}

const SECONDS: Field = { label: 'second', low: 0, high: 59 }
const MINUTES: Field = { label: 'minute', low: 0, high: 59 }
const HOURS: Field = { label: 'hour', low: 0, high: 23 }
const DATES: Field = { label: 'day of the month', low: 1, high: 31 }
const MONTH: Field = { label: 'month', low: 1, high: 12, names: MONTHS }
const WEEKDAY: Field = { label: 'weekday', low: 0, high: 7, names: WEEKDAYS }

const NICKNAMES = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
])
const EXAMPLE = 'For example, `0 9 * * 1-5` is 09:00 on weekdays.'

function badField(text: string, { label, low, high }: Field): TimeError {
  return new TimeError(
    'impossible',
    `${quote(text)} is not a cron ${label}: use ${low} to ${high}. ${EXAMPLE}`,
  )
}

function readValue(text: string, field: Field): number {
  const named = field.names?.findIndex((name) =>
    [name, name.slice(0, 3)].some((form) => form.toLowerCase() === text),
  )
  if (named !== undefined && named >= 0) return named + field.low
  if (!/^\d{1,2}$/.test(text) || Number(text) < field.low || Number(text) > field.high)
    throw badField(text, field)
  return Number(text)
}

function readItem(item: string, field: Field): number[] {
  const match = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item)
  if (!match) throw badField(item, field)
  const [, from, to, by] = match
  const size = field === WEEKDAY ? 7 : field.high - field.low + 1
  const step = Number(by ?? 1)
  if (step < 1 || step > size) {
    const advice = 'For a longer period, write it out, such as `every 90 minutes`.'
    throw new TimeError('impossible', `The cron step in ${quote(item)} must be 1 to ${size}. ${advice}`)
  }
  const low = from === undefined ? field.low : readValue(from, field)
  let high = to !== undefined ? readValue(to, field) : from === undefined || by ? field.high : low
  // A range such as fri-mon or 22-2 wraps round.
  if (high < low) high += size
  const values: number[] = []
  for (let value = low; value <= high; value += step) values.push(field.low + ((value - field.low) % size))
  return values
}

function readList(text: string, field: Field): number[] {
  return [...new Set(text.split(',').flatMap((item) => readItem(item, field)))].sort((a, b) => a - b)
}

type DayTest = (day: number) => boolean

/** The Monday to Friday nearest to a date, within its month. A month that lacks the date has none. */
function nearestWorkday(date: number, dayBeforeMonth: number, length: number): number | null {
  if (date < 1 || date > length) return null
  const weekday = weekdayOf(dayBeforeMonth + date)
  if (weekday === 6) return date === 1 ? 3 : date - 1
  if (weekday === 0) return date === length ? date - 2 : date + 1
  return date
}

/** One date: `15`, `l` for the last, or `l-2` for two days before that. */
function readOneDate(text: string): (length: number) => number {
  const back = /^l(?:-([12]?\d|30))?$/.exec(text)
  if (back) return (length) => length - Number(back[1] ?? 0)
  const date = readValue(text, DATES)
  return () => date
}

function readDate(item: string): DayTest {
  const nearest = /^w\d|.w$/.test(item)
  const one = nearest || item.startsWith('l') ? readOneDate(item.replace('w', '')) : undefined
  const dates = one ? [] : readItem(item.replace(/-l\b/, '-31'), DATES)
  return (day) => {
    const { year, month, date } = toCivil(day)
    if (!one) return dates.includes(date)
    const length = daysInMonth(year, month)
    return date === (nearest ? nearestWorkday(one(length), day - date, length) : one(length))
  }
}

/** Weekdays, with `#2` for the second of each in the month, or `l` before or after for the last. */
function readWeekday(item: string): DayTest {
  const [, which, nth] = /^(\w+?(?:-\w+?)?)(?:#([1-5])|#?l)$/.exec(item) ?? /^l(\d(?:-\d)?)$/.exec(item) ?? []
  const weekdays = readItem(which ?? item, WEEKDAY)
  return (day) => weekdays.includes(weekdayOf(day)) && (!which || isNthWeekday(day, Number(nth ?? -1)))
}

function anyOf(text: string, read: (item: string) => DayTest): DayTest {
  const tests = text.split(',').map(read)
  return (day) => tests.some((test) => test(day))
}

/** The expression in lower case with single spaces, and a nickname such as `@daily` spelled out. */
export function normaliseCron(expression: string): string {
  const text = expression.trim().toLowerCase().replace(/\s+/g, ' ')
  return NICKNAMES.get(text) ?? text
}

function readCron(expression: string): CronPattern {
  const fields = normaliseCron(expression)
    .split(' ')
    .map((field) => (field === '?' ? '*' : field))
  if (fields.length !== 5 && fields.length !== 6) {
    const shape = 'a cron expression has five fields: minute, hour, day, month and weekday'
    throw new TimeError('unreadable', `I cannot read ${quote(expression)}: ${shape}. ${EXAMPLE}`)
  }
  if (fields.length === 5) fields.unshift('0')
  const [second = '', minute = '', hour = '', date = '', month = '', weekday = ''] = fields
  const seconds = readList(second, SECONDS)
  const minutes = readList(minute, MINUTES)
  const times: number[] = []
  for (const h of readList(hour, HOURS)) {
    for (const m of minutes) for (const s of seconds) times.push(h * HOUR + m * MINUTE + s * SECOND)
  }
  const months = readList(month, MONTH)
  const onDate = anyOf(date, readDate)
  const onWeekday = anyOf(weekday, readWeekday)
  // As in every Unix cron: with both a date and a weekday, either is enough.
  const either = !date.startsWith('*') && !weekday.startsWith('*')
  const runsOn: DayTest = (day) =>
    months.includes(toCivil(day).month) &&
    (either ? onDate(day) || onWeekday(day) : onDate(day) && onWeekday(day))
  return { runsOn, times, bothPasses: hour.startsWith('*') }
}

let last: { expression: string; pattern: CronPattern } | undefined

/** Five fields, or six with seconds first. Callers ask about one expression many times, so the last is kept. */
export function parseCron(expression: string): CronPattern {
  if (last?.expression !== expression) last = { expression, pattern: readCron(expression) }
  return last.pattern
}
