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
  /** Which of those weekdays in the month: 1 to 5, or -1 for the last. */
  nth?: number[]
  /** Days of the month. One past the month's end means its last day. */
  dates?: number[]
  /** 1 to 12. */
  months?: number[]
  /** Only in every `count`th day, week or month, counted from the one that holds day `from`. */
  stride?: { unit: 'day' | 'week' | 'month'; count: number; from: number }
}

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
  const strides =
    stride === undefined ||
    (isObject(stride) &&
      ['day', 'week', 'month'].includes(String(stride.unit)) &&
      within(stride.count, 1, 40_000) &&
      within(stride.from, -1e6, 1e6))
  return (
    strides && isList(weekdays, 0, 6) && isList(nth, -1, 5) && isList(dates, 1, 31) && isList(months, 1, 12)
  )
}

export function isSchedule(value: unknown): value is Schedule {
  if (!isObject(value) || value.v !== 1 || typeof value.zone !== 'string') return false
  if (![value.start, value.until].every((bound) => bound === undefined || isInstant(bound))) return false
  if (value.kind === 'once') return isInstant(value.at)
  if (value.kind === 'interval') return isInstant(value.anchor) && isPeriod(value.period)
  if (value.kind === 'calendar') return isDayRule(value.days) && isList(value.times, 0, 86_399_999)
  return value.kind === 'cron' && typeof value.expression === 'string'
}
