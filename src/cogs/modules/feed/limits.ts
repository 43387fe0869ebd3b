import type { Config } from 'cogwork'
import type { ReadOptions } from './source/read.ts'

const SECOND = 1000
const MINUTE = 60 * SECOND
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR

/** The limits that no setting changes. */
export const FIXED_LIMITS = {
  usualIntervalMs: 10 * MINUTE,
  longestIntervalMs: 30 * DAY,
  firstBackoffMs: 5 * MINUTE,
  longestBackoffMs: 6 * HOUR,
  /** Between the tries of a feed that has failed for long. */
  lastingBackoffMs: DAY,
  longestRetryAfterMs: DAY,
  /** How often a poll that finds nothing new may store new validators. */
  revalidateMs: DAY,
  filterChars: 200,
  titleChars: 100,
} as const

export interface Limits {
  perServer: number
  perMember: number
  shortestIntervalMs: number
  /** The default interval, and the one at which a feed that is behind catches up. */
  usualIntervalMs: number
  postsPerPoll: number
  /** After this many a feed is tried daily, and its owner is told. */
  lastingFailures: number
  reading: ReadOptions
}

/** The operator's limits. docs/feeds.md is checked against the defaults. */
export function readLimits(config: Config): Limits {
  const shortestIntervalMs = config.integer('FEED_MIN_INTERVAL_SECONDS', 60, 1) * SECOND
  return {
    perServer: config.integer('FEED_MAX_PER_SERVER', 100, 1),
    perMember: config.integer('FEED_MAX_PER_MEMBER', 50, 1),
    shortestIntervalMs,
    usualIntervalMs: Math.max(FIXED_LIMITS.usualIntervalMs, shortestIntervalMs),
    // Discord's answer to each post goes in the run's journal, which is bounded.
    postsPerPoll: Math.min(config.integer('FEED_POSTS_PER_POLL', 10, 1), 25),
    lastingFailures: config.integer('FEED_FAILURES_TO_PAUSE', 10, 1),
    reading: {
      trustedHosts: config.list('FEED_TRUSTED_HOSTS'),
      // A feed's text is held whole, in an isolate that has 128 MB.
      maxBytes: Math.min(config.integer('FEED_MAX_KB', 20_480, 1), 20_480) * 1024,
      // `/feed add` reads within the life of one interaction.
      timeoutMs: Math.min(config.integer('FEED_TIMEOUT_SECONDS', 15, 1), 20) * SECOND,
    },
  }
}
