import { DAY, HOUR, MINUTE, SECOND } from './civil.ts'
import { MAX_AHEAD_MS, MAX_YEARS } from './schedule.ts'
import { quote, TimeError } from './time-error.ts'
import { roughLength, type Span } from './zone.ts'

/** Milliseconds, or text such as `90s`, `1h30m` or `2 days`. */
export type Duration = number | string

const UNITS: [names: string, part: keyof Span, size: number][] = [
  ['ms|msecs?|milliseconds?', 'ms', 1],
  ['s|secs?|seconds?', 'ms', SECOND],
  ['m|mn|mins?|minutes?', 'ms', MINUTE],
  ['h|hrs?|hours?', 'ms', HOUR],
  ['d|days?', 'days', 1],
  ['w|wks?|weeks?', 'days', 7],
  ['fortnights?', 'days', 14],
  ['mos?|mn?ths?|months?', 'months', 1],
  ['y|yrs?|years?', 'months', 12],
]

/** The source of a pattern that matches any unit's name. */
export const UNIT = `(?:${UNITS.map(([names]) => names).join('|')})(?![a-z])`
/** The source of a pattern that matches `1h30m` or `2 hours and 15 minutes`. */
export const SPAN = `(?:\\d+(?:\\.\\d+)?|\\.\\d+) ?${UNIT}(?:(?:,? and |, ?| )?\\d+(?:\\.\\d+)? ?${UNIT})*`

/** Adds up text that matches `SPAN`. */
export function sumSpan(text: string): Span {
  const span: Span = { months: 0, days: 0, ms: 0 }
  const seen = new Set<unknown>()
  if (/\d ?m(?![a-z]).*\d ?[dw]|\d ?y[a-z]*\D*\d+ ?m(?![a-z])/.test(text)) {
    throw new TimeError(
      'ambiguous',
      `In ${quote(text)}, \`m\` could be months or minutes. Write \`mo\` or \`min\`.`,
    )
  }
  for (const [, amount, name] of text.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    const unit = UNITS.find(([names]) => new RegExp(`^(?:${names})$`).test(name as string))
    if (!unit || seen.has(unit)) {
      throw new TimeError(
        'ambiguous',
        `${quote(text)} gives the same unit twice. Write it like \`1mo 2d 3h 4m\`.`,
      )
    }
    seen.add(unit)
    span[unit[1]] += Number(amount) * unit[2]
  }
  if (!(roughLength(span) <= MAX_AHEAD_MS)) {
    throw new TimeError(
      'too-far',
      `${quote(text)} is more than ${MAX_YEARS} years. Try something like \`30 days\`.`,
    )
  }
  if (!Number.isInteger(span.months)) {
    throw new TimeError(
      'ambiguous',
      `Months differ in length, so ${quote(text)} is unclear. Use days, such as \`45 days\`.`,
    )
  }
  return { months: span.months, days: Math.floor(span.days), ms: Math.round(span.ms + (span.days % 1) * DAY) }
}

export function parseSpan(duration: Duration): Span {
  if (typeof duration === 'number' && duration >= 0 && duration <= MAX_AHEAD_MS) {
    return { months: 0, days: 0, ms: Math.ceil(duration) }
  }
  const text = typeof duration === 'string' && duration.length <= 200 ? duration.trim().toLowerCase() : ''
  if (new RegExp(`^${SPAN}$`).test(text)) return sumSpan(text)
  throw new TimeError(
    'unreadable',
    `${quote(String(duration))} is not a length of time. Try \`90s\`, \`1h30m\` or \`2 days\`.`,
  )
}

/**
 * A length of time in milliseconds. A day is 24 hours here; months and years are refused with a `TimeError`.
 *
 * @example
 * parseDuration('1h30m') // 5400000
 */
export function parseDuration(duration: Duration): number {
  const span = parseSpan(duration)
  if (span.months === 0) return roughLength(span)
  throw new TimeError(
    'ambiguous',
    `${quote(String(duration))} has no fixed length. Use days, such as \`30d\`.`,
  )
}
