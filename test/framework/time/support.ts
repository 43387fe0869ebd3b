import { parseSchedule, TimeError, upcoming } from 'cogwork/time'
import { expect } from 'vitest'

// A Monday, 10:00 in New York.
export const now = new Date('2026-12-21T15:00:00Z')
export const zone = 'America/New_York'

const format = new Intl.DateTimeFormat('sv-SE', { timeZone: zone, dateStyle: 'short', timeStyle: 'short' })

/** A schedule's first runs on New York's clocks, as `MM-DD HH:MM`. */
export const runsOf = (schedule, count = 3, after = now) =>
  upcoming(schedule, after, count)
    .map((run) => format.format(run).slice(5))
    .join(', ')

export function runs(text, options = {}) {
  const context = { now, zone, ...options }
  return runsOf(parseSchedule(text, context), 3, context.now)
}

export function refusal(text, options = {}) {
  try {
    parseSchedule(text, { now, zone, ...options })
  } catch (error) {
    expect(error).toBeInstanceOf(TimeError)
    return error
  }
  throw new Error(`Read as ${runs(text, options)}`)
}

/** Rows of `phrase | other phrase => result`. */
export const table = (rows) =>
  rows
    .trim()
    .split(/\n+/)
    .flatMap((row) => {
      const [phrases, result] = row.trim().split(' => ')
      return phrases.split(' | ').map((phrase) => [phrase, result])
    })
