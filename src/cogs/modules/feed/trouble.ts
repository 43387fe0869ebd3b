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
  /** Scheduled polls before this are skipped. Null when trying again cannot help. */
  retryAt: number | null
  /** When the first of them was due. */
  since?: number
  /** It has gone on for long, so the feed is tried daily. */
  lasting?: boolean
  /** The owner knows of it. */
  told?: boolean
}

/** The trouble after one more failed poll. One that a person asked for does not count. */
export function worsen(
  before: Trouble | null,
  { message, waitMs = 0, permanent }: Problem,
  poll: { dueAt: number; startedAt: number; manual: boolean },
  lastingFailures: number,
): Trouble {
  const { firstBackoffMs, longestBackoffMs, lastingBackoffMs, longestRetryAfterMs } = FIXED_LIMITS
  const failures = before ? before.failures + Number(!poll.manual) : 1
  const since = before?.since ?? poll.dueAt
  if (permanent)
    return { message, failures, since, retryAt: null, told: before?.retryAt === null && before.told }
  const lasting = failures >= lastingFailures || poll.dueAt - since >= lastingBackoffMs
  const backoffMs = lasting
    ? lastingBackoffMs
    : Math.min(firstBackoffMs * 2 ** (failures - 1), longestBackoffMs)
  const asked = poll.startedAt + Math.min(waitMs, longestRetryAfterMs)
  return {
    message,
    failures,
    since,
    retryAt: Math.max(poll.dueAt + backoffMs, asked),
    lasting,
    told: before?.told,
  }
}
