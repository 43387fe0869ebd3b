import { UserError } from 'cogwork'

export type FeedErrorCode =
  | 'feed-address'
  | 'feed-unreachable'
  | 'feed-timeout'
  | 'feed-status'
  | 'feed-redirects'
  | 'feed-too-large'
  | 'feed-encoding'
  | 'feed-malformed'
  | 'not-a-feed'

/** Why a feed could not be read. The message repeats nothing that the feed's server wrote. */
export class FeedError extends UserError {
  name = 'FeedError'
  /** How long the server asked to be left alone. */
  readonly waitMs: number | undefined

  constructor(code: FeedErrorCode, message: string, options: ErrorOptions & { waitMs?: number } = {}) {
    super(message, { ...options, code })
    this.waitMs = options.waitMs
  }
}
