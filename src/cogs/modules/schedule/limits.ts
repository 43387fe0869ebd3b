import { type Config, DISCORD_LIMITS } from 'cogwork'
import type { MessageLimits } from '../_message-jobs.ts'

/** Without an embed, the text shares a message's 2,000 characters with the ping. */
export const PLAIN_CHARS = 1950

export function limitsOf(config: Config): MessageLimits {
  return {
    perMember: config.integer('SCHEDULE_MAX_PER_MEMBER', 100, 1),
    perServer: config.integer('SCHEDULE_MAX_PER_SERVER', 250, 1),
    chars: Math.min(config.integer('SCHEDULE_MAX_CHARS', 4000, 1), DISCORD_LIMITS.inputChars),
    repeatSeconds: config.integer('SCHEDULE_MIN_REPEAT_SECONDS', 60, 1),
    daysAhead: config.integer('SCHEDULE_MAX_DAYS_AHEAD', 20_000, 1),
  }
}
