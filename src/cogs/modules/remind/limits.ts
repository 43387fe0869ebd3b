import type { Config } from 'cogwork'
import type { MessageLimits } from '../_message-jobs.ts'

/** The longest text that leaves room in one message for the mention and the notes under it. */
export const MOST_CHARS = 1600

export function limitsOf(config: Config): MessageLimits {
  return {
    perMember: config.integer('REMIND_MAX_PER_MEMBER', 100, 1),
    perServer: config.integer('REMIND_MAX_PER_SERVER', 10_000, 1),
    chars: Math.min(config.integer('REMIND_MAX_CHARS', 1500, 1), MOST_CHARS),
    repeatSeconds: config.integer('REMIND_MIN_REPEAT_SECONDS', 60, 1),
    daysAhead: config.integer('REMIND_MAX_DAYS_AHEAD', 20_000, 1),
  }
}
