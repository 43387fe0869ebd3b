import { CogworkError } from '../core/errors.ts'

/** What a failed Discord call means for the caller. */
export type DiscordErrorKind =
  | 'gone'
  | 'forbidden'
  | 'cannot-dm'
  | 'archived'
  | 'invalid'
  | 'spent'
  | 'unauthorized'
  | 'rate-limited'
  | 'unavailable'

const RETRYABLE: readonly DiscordErrorKind[] = ['unauthorized', 'rate-limited', 'unavailable']

/** A Discord call failed, or was refused before sending. Branch on `kind`. */
export class DiscordError extends CogworkError {
  name = 'DiscordError'
  /** What the failure means for the caller, whatever status and code Discord gave it. */
  readonly kind: DiscordErrorKind
  /** The HTTP status, when Discord answered. */
  readonly status?: number
  /** The `code` in Discord's answer. */
  readonly discordCode?: number
  /** Set when nothing was sent and the call should be made again after this long. */
  readonly retryAfterMs?: number
  /** A 429 named no time, so `retryAfterMs` is a guess. */
  readonly waitUnstated?: boolean

  constructor(
    kind: DiscordErrorKind,
    message: string,
    details: { status?: number; discordCode?: number; retryAfterMs?: number; waitUnstated?: boolean } = {},
  ) {
    super(`discord-${kind}`, message, { retryable: RETRYABLE.includes(kind) })
    this.kind = kind
    this.status = details.status
    this.discordCode = details.discordCode
    this.retryAfterMs = details.retryAfterMs
    this.waitUnstated = details.waitUnstated
  }
}
