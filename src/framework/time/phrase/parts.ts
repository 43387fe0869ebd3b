import { quote, TimeError } from '../time-error.ts'
import type { Span } from '../zone.ts'

export interface Clock {
  text: string
  hour: number
  /** Milliseconds past the hour. Negative for "quarter to". */
  past: number
  /** `exact` needs no am or pm; `plain` is like 5:30; `bare` is like "at 5". */
  form: 'exact' | 'plain' | 'bare'
}

export type DayPart = 'morning' | 'afternoon' | 'evening' | 'night'

/** What a phrase says about one moment, or about the days and times of a repeat. */
export interface Moment {
  instant?: number
  span?: Span
  /** 0 for today, 1 for tomorrow. */
  daysAhead?: number
  next?: 'week' | 'month' | 'year'
  /** "This week" and the like. */
  within?: 'week' | 'month' | 'year'
  /** The weeks in "2 weeks from friday". */
  weeksOn?: number
  weekdays?: number[]
  which?: 'this' | 'next' | 'coming'
  nth?: number[]
  /** Days of the month; -1 is the last. */
  dates?: number[]
  month?: number
  year?: number
  /** "of the month" was said. */
  ofMonth?: true
  clocks?: Clock[]
  dayPart?: DayPart
}

export interface WrittenZone {
  text: string
  zone: string
  /** The offset that a name such as EST stands for. */
  hours?: number
}

/** Everything that a phrase says, before any of it is checked against the calendar. */
export interface Parts {
  main: Moment
  start?: Moment
  until?: Moment
  zone?: WrittenZone
  cron?: string
  repeats?: true
  period?: Span
  except?: number[]
  window?: [Clock, Clock]
  minutePast?: number
  count?: number
  lasting?: Span
}

/** A phrase being read from left to right. */
export interface Scan {
  parts: Parts
  /** The moment that the next words describe. */
  moment: Moment
  /** The text already read. */
  before: string
  /** The words being read. */
  words: string
  /** The text still to read. */
  after: string
  userZone: string
}

/** A pattern's source, and what to do with its groups. Returning false passes the words on to later rules. */
export type Rule = [
  source: string,
  read: (scan: Scan, ...groups: (string | undefined)[]) => unknown,
  hint?: RegExp,
]

/** Large patterns take milliseconds to compile, so these rules are tried only if the text to read holds the hint. */
export const given = (hint: RegExp, ...rules: Rule[]): Rule[] =>
  rules.map(([source, read]) => [source, read, hint])

export const EXAMPLES = 'Try `10m`, `tomorrow 9am`, `dec 25 18:00` or `every weekday at 9`.'

/** Records what some words say. Nothing may be said twice, since one of the two would be dropped. */
export function fill<T extends object>(scan: Scan, target: T, values: Partial<T>): void {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue
    if (key in target && value !== true) {
      throw new TimeError('ambiguous', `${quote(scan.words)} clashes with what comes before it. ${EXAMPLES}`)
    }
    Object.assign(target, { [key]: value })
  }
}

/** Whether a moment says anything other than the things listed. */
export function saysMoreThan(moment: Moment, ...allowed: (keyof Moment)[]): boolean {
  return Object.keys(moment).some((key) => !allowed.includes(key as keyof Moment))
}

export function namesDay(moment: Moment): boolean {
  return saysMoreThan(moment, 'clocks', 'dayPart', 'span', 'instant')
}
