// What passes between a sender and the Pacer. It travels as JSON in a header, so it stays small and ASCII.
import type { Quota } from '../answer.ts'
import type { Route } from '../route.ts'

export interface Ask {
  route: Route
  scope: string
  /** Requests a second for the whole bot. */
  rate: number
  /** Tells one bot token from another without revealing it. */
  fingerprint: string
  /** An earlier try may have landed. It goes first, since Discord remembers a nonce only for minutes. */
  resend?: boolean
}

/** Leave to send now. */
export interface Grant {
  kind: 'go'
  /** Left out when the Pacer was not asked or did not answer. */
  lease?: string
  /** Sending is halted, and this call finds out whether the token works again. */
  probe?: boolean
}

export type Verdict = Grant | { kind: 'wait'; ms: number } | { kind: 'halted'; ms: number }

/** What a call taught. Empty when it got no answer. */
export interface Outcome {
  quota?: Quota
  /** It succeeded with no rate-limit headers: the route has no bucket. */
  unmetered?: boolean
  limited?: { ms: number; global: boolean }
  token?: 'accepted' | 'rejected'
}

export interface Report extends Omit<Grant, 'kind'> {
  route: Route
  fingerprint: string
  outcome: Outcome
}
