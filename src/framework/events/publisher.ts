// What the rest of the framework knows of publishing. `listeners/publish.ts` does it.

import { deriveJobId } from '../core/ids.ts'
import type { Scope } from '../core/scope.ts'
import type { StoredError } from '../rpc/stored-error.ts'
import type { Envelope } from './event.ts'

/** An isolated or batch listener that an event is for. `key` is set for a batch. */
export interface Recipient {
  listener: string
  type: string
  key?: string
}

export interface Posting {
  envelope: Envelope
  recipients: Recipient[]
}

/** What a bus did with an event. `seq` is its place there, or that of the event that it repeats. */
export interface Receipt {
  id: string
  fresh: boolean
  seq?: number
}

export type InlineOutcome = { listener: string } & ({ value?: unknown } | { error: StoredError })

export interface Published {
  receipts: Receipt[]
  postings: Posting[]
  /** The inline listeners' work. It never rejects; keep the invocation alive for it. */
  inline: Promise<InlineOutcome[]>
}

/** By the event's place in its bus, since its id may be used again while this job is still there. */
export const listenerJobId = (scope: Scope, type: string, seq: number): Promise<string> =>
  deriveJobId(scope, type, 'event', String(seq))

export interface Publisher {
  /** Stores events, in order, in their scopes' buses. Publishing one again changes nothing. */
  publish(envelopes: Envelope[]): Promise<Published>
  /** Whether any listener or job class would take the event. It makes no call. */
  isWanted(envelope: Envelope): boolean
}
