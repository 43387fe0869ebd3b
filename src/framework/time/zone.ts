import { addMonths, DAY, dayOf, HOUR, MINUTE, SECOND } from './civil.ts'
import { quote, TimeError } from './time-error.ts'

const FIXED_OFFSET = /^([+-])(0\d|1[0-4]):([0-5]\d)$/
const formats = new Map<string, Intl.DateTimeFormat>()

function formatFor(zone: string): Intl.DateTimeFormat {
  const key = zone.toLowerCase()
  let format = formats.get(key)
  if (!format) {
    try {
      format = new Intl.DateTimeFormat('en-US', {
        timeZone: zone,
        year: 'numeric',
        timeZoneName: 'longOffset',
      })
    } catch {
      throw new TimeError('zone', `${quote(zone)} is not a time zone. Use a name such as \`Europe/Berlin\`.`)
    }
    formats.set(key, format)
  }
  return format
}

/** How far a zone's clocks are ahead of UTC at an instant, in milliseconds. A zone is an IANA name or `+05:30`. */
export function offsetAt(zone: string, instant: number): number {
  if (zone === 'UTC') return 0
  const match =
    FIXED_OFFSET.exec(zone) ?? /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(formatFor(zone).format(instant))
  if (!match) return 0
  const size = Number(match[2]) * HOUR + Number(match[3]) * MINUTE + Number(match[4] ?? 0) * SECOND
  return match[1] === '-' ? -size : size
}

export function checkZone(zone: string): string {
  if (typeof zone !== 'string') throw new TimeError('zone', 'Give a time zone, such as `Europe/Berlin`.')
  if (zone !== 'UTC' && !FIXED_OFFSET.test(zone)) formatFor(zone)
  return zone
}

export function toWall(zone: string, instant: number): number {
  return instant + offsetAt(zone, instant)
}

/** A zone's offsets around one local day, and the instant at which the first gives way to the second. */
export interface DayClock {
  before: number
  after: number
  change: number
}

const CLOCKS_KEPT = 64
const clocks = new Map<string, DayClock>()

/** Each search for a next run asks about the same few days as the one before, so recent answers are kept. */
export function clockOn(zone: string, day: number): DayClock {
  const key = `${zone} ${day}`
  const clock = clocks.get(key) ?? findClock(zone, day)
  if (clocks.size >= CLOCKS_KEPT) clocks.clear()
  clocks.set(key, clock)
  return clock
}

function findClock(zone: string, day: number): DayClock {
  let low = day * DAY - 15 * HOUR
  let high = day * DAY + 39 * HOUR
  const before = offsetAt(zone, low)
  const after = offsetAt(zone, high)
  while (before !== after && high - low > SECOND) {
    const middle = low + Math.floor((high - low) / 2 / SECOND) * SECOND
    if (offsetAt(zone, middle) === before) low = middle
    else high = middle
  }
  return { before, after, change: high }
}

/** When a clock first shows a wall time. A time in a gap moves forward by the gap. */
export function firstPass({ before, after, change }: DayClock, wall: number): number {
  return wall - before < change || wall - after < change ? wall - before : wall - after
}

/** When a clock that was put back shows a wall time again, or null if it shows it only once. */
export function secondPass({ before, after, change }: DayClock, wall: number): number | null {
  return wall - before < change && wall - after >= change ? wall - after : null
}

export function toInstant(zone: string, wall: number): number {
  return firstPass(clockOn(zone, dayOf(wall)), wall)
}

/** A length of time. Months and days keep the wall-clock time; `ms` is exact. */
export interface Span {
  months: number
  days: number
  ms: number
}

export function addSpan(zone: string, instant: number, span: Span, times = 1): number {
  if (times === 0 || (span.months === 0 && span.days === 0)) return instant + span.ms * times
  const wall = toWall(zone, instant)
  const day = addMonths(dayOf(wall), span.months * times) + span.days * times
  return toInstant(zone, wall + (day - dayOf(wall)) * DAY) + span.ms * times
}

/** A span's average length in milliseconds. */
export function roughLength({ months, days, ms }: Span): number {
  return (months * 30.436875 + days) * DAY + ms
}
