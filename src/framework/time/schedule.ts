import type { Span } from './zone.ts'

interface Common {
  /** The format of this stored value. */
  v: 1
  /** An IANA name, or a fixed offset such as `+05:30`. */
  zone: string
  /** Nothing runs before this instant. Instants are milliseconds since 1970. */
  start?: number
  /** Nothing runs after this instant. */
  until?: number
  /** Days on which a repeat does not run. */
  except?: Exception[]
}

export interface OnceSchedule extends Common {
  kind: 'once'
  at: number
}

/** Runs at `anchor` and each whole number of periods after it. */
export interface IntervalSchedule extends Common {
  kind: 'interval'
  anchor: number
  period: Span
}

/** Which days a calendar schedule runs on. A day must meet every condition given. */
export interface DayRule {
  /** 0 is Sunday. */
  weekdays?: number[]
  /** Which of those weekdays in the month: 1 to 5, or -1 for the last. Format 2 counts on to -5. */
  nth?: number[]
  /** Like `nth`, but all the weekdays are counted together, as in "the last working day". */
  places?: number[]
  /** Days of the month. One past the month's end means its last day. In format 2, -2 is the day before that. */
  dates?: number[]
  /** 1 to 12. */
  months?: number[]
  /** Days of the year: 1 to 366, or -1 for the last. */
  yearDays?: number[]
  /** ISO weeks: 1 to 53. */
  weeks?: number[]
  /** Only in every `count`th day, week, month or (in format 2) year, counted from the one that holds day `from`. */
  stride?: { unit: 'day' | 'week' | 'month' | 'year'; count: number; from: number }
}

/** The days that meet a rule, whose dates are exact, or a run of days counted from 1970 with both ends included. */
export type Exception = DayRule | { from: number; to: number }

export interface CalendarSchedule extends Common {
  kind: 'calendar'
  days: DayRule
  /** Milliseconds after local midnight, in order. */
  times: number[]
}

export interface CronSchedule extends Common {
  kind: 'cron'
  expression: string
}

/** When something runs. It is plain JSON, so it can be stored. */
export type Schedule = OnceSchedule | IntervalSchedule | CalendarSchedule | CronSchedule

/** No date may be further ahead than this, and no length of time longer. */
export const MAX_YEARS = 100
export const MAX_AHEAD_MS = MAX_YEARS * 365.25 * 86_400_000

type Fields = Record<string, unknown>

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null
const within = (value: unknown, low: number, high: number) =>
  typeof value === 'number' && Number.isInteger(value) && value >= low && value <= high
const isInstant = (value: unknown) => within(value, -1e14, 1e14)
const isList = (value: unknown, low: number, high: number) =>
  Array.isArray(value) && value.length > 0 && value.every((item) => within(item, low, high))

function isPeriod(value: unknown): boolean {
  if (!isObject(value)) return false
  const parts = [value.months, value.days, value.ms]
  return isList(parts, 0, MAX_AHEAD_MS) && parts.some(Boolean)
}

function isDayRule(value: unknown): boolean {
  if (!isObject(value)) return false
  const { weekdays = [0], nth = [1], dates = [1], months = [1], stride } = value
  const { places = [1], yearDays = [1], weeks = [1] } = value
  const strides =
    stride === undefined ||
    (isObject(stride) &&
      ['day', 'week', 'month', 'year'].includes(String(stride.unit)) &&
      within(stride.count, 1, 40_000) &&
      within(stride.from, -1e6, 1e6))
  const inMonth =
    isList(weekdays, 0, 6) && isList(nth, -5, 5) && isList(places, -31, 31) && isList(dates, -31, 31)
  const inYear = isList(months, 1, 12) && isList(yearDays, -366, 366) && isList(weeks, 1, 53)
  return strides && inMonth && inYear && !(dates as number[]).includes(0)
}

function isException(value: unknown): boolean {
  return isObject(value) && 'from' in value ? isList([value.from, value.to], -1e6, 1e6) : isDayRule(value)
}

function hasShape(value: Fields): boolean {
  const { zone, start, until, except = [] } = value
  if (typeof zone !== 'string' || !Array.isArray(except) || !except.every(isException)) return false
  if (![start, until].every((bound) => bound === undefined || isInstant(bound))) return false
  if (value.kind === 'once') return isInstant(value.at) && except.length === 0
  if (value.kind === 'interval') return isInstant(value.anchor) && isPeriod(value.period)
  if (value.kind === 'calendar') return isDayRule(value.days) && isList(value.times, 0, 86_399_999)
  return value.kind === 'cron' && typeof value.expression === 'string'
}

/**
 * Whether a value, such as one read from storage, is a schedule in a format that this version knows.
 *
 * @example
 * const stored: unknown = JSON.parse(row.schedule)
 * if (isSchedule(stored)) upcoming(stored, new Date(), 3)
 */
export function isSchedule(value: unknown): value is Schedule {
  return isObject(value) && hasShape(value) && value.v === 1
}
