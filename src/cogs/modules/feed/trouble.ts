import { FIXED_LIMITS } from './limits.ts'

/** Why one poll could not read the feed, or could not post. */
export interface Problem {
  message: string
  /** How long the feed's server asked to be left alone. */
  waitMs?: number
  /** Trying again cannot help. */
  permanent?: boolean
}

/** A run of failed polls. */
export interface Trouble {
  message: string
  failures: number
  /** Scheduled polls before this are skipped. Null once the feed has given up. */
  retryAt: number | null
}

/** The trouble after one more failed poll. One that a person asked for brings the pause no nearer. */
export function worsen(
  before: Trouble | null,
  { message, waitMs = 0, permanent }: Problem,
  poll: { dueAt: number; startedAt: number; manual: boolean },
  failuresToPause: number,
): Trouble {
  const failures = before ? before.failures + Number(!poll.manual) : 1
  if (permanent || failures >= failuresToPause) return { message, failures, retryAt: null }
  const backoffMs = Math.min(FIXED_LIMITS.firstBackoffMs * 2 ** (failures - 1), FIXED_LIMITS.longestBackoffMs)
  const asked = poll.startedAt + Math.min(waitMs, FIXED_LIMITS.longestRetryAfterMs)
  return { message, failures, retryAt: Math.max(poll.dueAt + backoffMs, asked) }
}
