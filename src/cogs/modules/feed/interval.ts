import { UserError } from 'cogwork'
import { formatDuration, parseDuration } from 'cogwork/time'
import { FIXED_LIMITS, type Limits } from './limits.ts'

const ADVERBS = new Map([
  ['hourly', 'hour'],
  ['daily', 'day'],
  ['weekly', 'week'],
])

/** Reads `30m`, `every 2 hours`, `hour` or `daily` as milliseconds within the limits. */
export function parseInterval(typed: string, limits: Limits): number {
  const text = typed
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase()
    .replace(/^(every|each|once an?|an?) /, '')
  const length = (ADVERBS.get(text) ?? text).replace(/^(?=(second|minute|hour|day|week|month)$)/, '1 ')
  return checkInterval(parseDuration(length), limits)
}

export function checkInterval(ms: number, { shortestIntervalMs }: Limits): number {
  if (ms >= shortestIntervalMs && ms <= FIXED_LIMITS.longestIntervalMs) return ms
  const [shortest, longest] = [shortestIntervalMs, FIXED_LIMITS.longestIntervalMs].map(formatDuration)
  throw new UserError(`The time between checks must be from ${shortest} to ${longest}.`, {
    code: 'feed-interval',
  })
}
