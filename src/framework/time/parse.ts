import { HOUR } from './civil.ts'
import { formatInstant } from './describe.ts'
import { nextOccurrence } from './occurrences.ts'
import { withAdvice } from './phrase/advice.ts'
import { readParts } from './phrase/grammar.ts'
import { type Guess, guessesIn, noteText } from './phrase/guesses.ts'
import { resolveMoment, type Setting } from './phrase/moment.ts'
import { type Parts, saysMoreThan, type WrittenZone } from './phrase/parts.ts'
import { resolveRepeat } from './phrase/repeat.ts'
import { MAX_AHEAD_MS, MAX_YEARS, type Schedule } from './schedule.ts'
import { quote, TimeError } from './time-error.ts'
import { checkZone, offsetAt, toWall } from './zone.ts'

const MAX_PHRASE_LENGTH = 200

/** When and where a phrase was typed. */
export interface ParseOptions {
  /** The instant that words such as `tomorrow` count from. */
  now: Date
  /** The zone for clock times, unless the text names its own. */
  zone: string
}

/** A schedule, with what a person needs in order to check that they were understood. */
export interface Reading {
  /** What the text was read as. */
  schedule: Schedule
  /** Whether the zone passed in decided the result. It does not for `10m` or `5pm UTC`. */
  usesZone: boolean
  /** Sentences on whatever the text left open, such as the time of day. Each guess has one. */
  notes: string[]
  /** Words that people use in more than one way, such as `3M`, with how each was taken. */
  guesses: Guess[]
}

/** In the hour that clocks repeat, a name such as CET says which pass is meant. */
function inSeason(instant: number, written?: WrittenZone): number {
  if (written?.hours === undefined) return instant
  const named = toWall(written.zone, instant) - written.hours * HOUR
  return toWall(written.zone, named) === toWall(written.zone, instant) ? named : instant
}

function resolveOnce(parts: Parts, setting: Setting): Schedule {
  const { main, zone, ...rest } = parts
  if (Object.keys(rest).length > 0) {
    const examples = '`in 2 hours`, or a repeat such as `every day at 9am until friday`'
    throw new TimeError(
      'unreadable',
      `Words such as \`from\`, \`until\`, \`for\`, \`except\` and \`times\` belong to a repeat. Try ${examples}.`,
    )
  }
  const at = inSeason(resolveMoment(main, setting), zone)
  if (at <= setting.now) {
    throw new TimeError(
      'past',
      `${at < 0 ? 'That date' : `${formatInstant(at, setting.zone)} (${setting.zone})`} has passed. Give a time to come, such as \`tomorrow 9am\`.`,
    )
  }
  return { v: 1, kind: 'once', zone: setting.zone, at }
}

/** "5pm EST" in July is an hour out if it was meant loosely, and there is no telling. */
function checkSeason({ text, zone, hours }: WrittenZone, instant: number): void {
  if (hours === undefined || offsetAt(zone, instant) === hours * HOUR) return
  const offset = `UTC${hours < 0 ? '-' : '+'}${Math.floor(Math.abs(hours))}${hours % 1 ? ':30' : ''}`
  const choices = `\`${zone}\` for the clocks there, or \`${offset}\` for that exact offset`
  throw new TimeError(
    'ambiguous',
    `${quote(text.toUpperCase())} is not in use on that date. Write ${choices}.`,
  )
}

/** Makes the schedule for a phrase's parts. */
export type Resolver = (parts: Parts, setting: Setting) => Schedule

export const resolveParts: Resolver = (parts, setting) =>
  parts.repeats ? resolveRepeat(parts, setting) : resolveOnce(parts, setting)

function read(text: string, now: number, zone: string, resolve: Resolver): Reading {
  const notes: Setting['notes'] = []
  const parts = readParts(text, zone, notes)
  const schedule = resolve(parts, { now, zone: parts.zone?.zone ?? zone, notes })
  const first = nextOccurrence(schedule, now) ?? now
  if (Math.max(first, schedule.until ?? first) - now > MAX_AHEAD_MS) {
    throw new TimeError(
      'too-far',
      `That is more than ${MAX_YEARS} years away. Try something like \`in 2 years\`.`,
    )
  }
  if (parts.zone) checkSeason(parts.zone, first)
  const onTheClock = [parts.main, parts.start, parts.until].some(
    (moment) => moment && saysMoreThan(moment, 'span', 'instant'),
  )
  const byCalendar = schedule.kind === 'cron' || schedule.kind === 'calendar' || Boolean(schedule.except)
  const said = new Map([...guessesIn(text, parts), ...notes].map((note) => [noteText(note), note]))
  return {
    schedule,
    usesZone: !parts.zone && (onTheClock || byCalendar),
    notes: [...said.keys()],
    guesses: [...said.values()].filter((note) => typeof note !== 'string'),
  }
}

/** Checks what a caller gave, reads it, and adds advice to a refusal. */
export function readWith(resolve: Resolver, text: string, options: ParseOptions): Reading {
  const now = options.now.getTime()
  if (Number.isNaN(now)) throw new RangeError('now must be a valid date.')
  if (typeof text !== 'string' || text.length > MAX_PHRASE_LENGTH) {
    throw new TimeError(
      'unreadable',
      `A time is text of at most ${MAX_PHRASE_LENGTH} characters, such as \`tomorrow 9am\`.`,
    )
  }
  const zone = checkZone(options.zone)
  try {
    return read(text, now, zone, resolve)
  } catch (error) {
    throw error instanceof TimeError
      ? withAdvice(error, text, (other) => read(other, now, zone, resolve))
      : error
  }
}

/**
 * Like `parseSchedule`, and also says what was assumed. Show the notes to the person who typed the text.
 *
 * @example
 * readSchedule('3M', { now, zone }).notes // ['`3M` was read as 3 minutes. For months, write `3mo`.']
 */
export function readSchedule(text: string, options: ParseOptions): Reading {
  return readWith(resolveParts, text, options)
}

/**
 * Reads a time as a person types it. Throws a `TimeError` unless every word is understood and it lies ahead.
 *
 * @example
 * parseSchedule('every weekday at 9am except dec 25', { now: new Date(), zone: 'Europe/Berlin' })
 */
export function parseSchedule(text: string, options: ParseOptions): Schedule {
  return readSchedule(text, options).schedule
}
