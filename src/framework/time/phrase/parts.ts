import { quote, TimeError } from '../time-error.ts'
import type { Span } from '../zone.ts'
import type { Note } from './guesses.ts'

export interface Clock {
  text: string
  hour: number
  /** Milliseconds past the hour. Negative for "quarter to". */
  past: number
  /** `exact` needs no am or pm; `plain` is like 5:30; `bare` is like "at 5". */
  form: 'exact' | 'plain' | 'bare'
}

export type DayPart = 'morning' | 'lunchtime' | 'afternoon' | 'evening' | 'night'

/** The days in "3 fridays from now" or "2 working days before the 15th". */
export interface CountedDays {
  /** Negative counts back. 0 is the nearest. */
  count: number
  weekdays: number[]
  fromToday: boolean
}

/** What a phrase says about one moment, or about the days and times of a repeat. */
export interface Moment {
  instant?: number
  span?: Span
  /** 0 for today, 1 for tomorrow. */
  daysAhead?: number
  next?: 'week' | 'month' | 'year'
  /** "This week" and the like. */
  within?: 'week' | 'month' | 'year'
  /** The length in "3 days after friday". For "before" it is negative. */
  shift?: Span
  counted?: CountedDays
  weekdays?: number[]
  which?: 'this' | 'next' | 'coming'
  /** This, `places`, `yearDays` and `weeks` are as in a `DayRule`. */
  nth?: number[]
  places?: number[]
  yearDays?: number[]
  weeks?: number[]
  /** Days of the month; -1 is the last. */
  dates?: number[]
  month?: number
  /** In place of `month`, where there are several. */
  months?: number[]
  year?: number
  /** "of the month" was said. */
  ofMonth?: true
  clocks?: Clock[]
  dayPart?: DayPart
  shade?: 'early' | 'mid' | 'late'
}

/** One thing that a repeat leaves out: some days, a range of days, or some hours. */
export interface Omission {
  from: Moment
  to?: Moment
  /** The word that promises a range. */
  opener?: string
  window?: [Clock, Clock]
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
  /** Weekdays that are left out, where nothing else is. */
  except?: number[]
  omissions?: Omission[]
  /** The end came after "through" or "to", so a month named there counts in full. */
  through?: true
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
  notes: Note[]
}

/** A pattern's source, and what to do with its groups. Returning false passes the words on to later rules. */
export type Rule = [
  source: string,
  read: (scan: Scan, ...groups: (string | undefined)[]) => unknown,
  hint?: RegExp,
]

/** Rules by name, in the order in which they are tried. */
export type Rules = Record<string, Rule>

/** Large patterns take milliseconds to compile, so these rules are tried only if the text to read holds the hint. */
export function given(hint: RegExp, rules: Rules): Rules {
  for (const rule of Object.values(rules)) rule[2] = hint
  return rules
}

/** A rule's action for words that are known, and cannot be used. */
export function refuse(reason: 'past' | 'ambiguous', cause: string): Rule[1] {
  return (scan) => {
    throw new TimeError(reason, `${quote(scan.words)} ${cause}`)
  }
}

export const EXAMPLES = 'Try `10m`, `tomorrow 9am`, `dec 25 18:00` or `every weekday at 9`.'

export function mismatch(): TimeError {
  return new TimeError('ambiguous', `The parts of that time do not fit together. ${EXAMPLES}`)
}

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

export const TIME_KEYS = ['clocks', 'dayPart', 'shade'] as const

export const hasTime = (moment?: Moment): boolean => Boolean(moment?.clocks || moment?.dayPart)

export function namesDay(moment: Moment): boolean {
  return saysMoreThan(moment, ...TIME_KEYS, 'span', 'shift', 'instant')
}

/** Whether the next words say on which days or at what times a repeat runs. */
export const describesRepeat = ({ parts, moment }: Scan): boolean =>
  Boolean(parts.repeats) && moment === parts.main

/** The omission that the next words describe, if they describe one. */
export function omissionOf({ parts, moment }: Scan): Omission | undefined {
  return parts.omissions?.find(({ from, to }) => moment === from || moment === to)
}
