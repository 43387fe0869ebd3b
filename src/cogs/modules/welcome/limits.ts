import type { Config } from 'cogwork'

/** With the longest text and server name, this many mentions still fit one message. */
export const MEMBERS_PER_MESSAGE = 50
const LONGEST_TEXT = 600

export interface WelcomeLimits {
  /** A wave ends when nobody has joined for this long. */
  quietSeconds: number
  /** A wave ends this long after its first member joined, at the latest. */
  longestSeconds: number
  textChars: number
}

export function readLimits(config: Config): WelcomeLimits {
  return {
    quietSeconds: config.integer('WELCOME_QUIET_SECONDS', 10, 1),
    longestSeconds: config.integer('WELCOME_LONGEST_SECONDS', 60, 1),
    textChars: Math.min(config.integer('WELCOME_MAX_TEXT', LONGEST_TEXT, 1), LONGEST_TEXT),
  }
}
