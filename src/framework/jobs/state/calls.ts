// What is stored of the calls that a run makes: effects under way, waits, and the journal of outcomes.

import type { PostDoubt } from '../../core/effects.ts'
import type { StoredError } from '../../rpc/stored-error.ts'

/** A `read` changes nothing. A `step` is the author's own code. */
export type CallKind = 'effect' | 'read' | 'step' | 'wait'

/** What a replay recognises a call by. */
export interface CallIdentity {
  kind: CallKind
  /** Empty for a call that format 1 stored without a name. */
  name: string
  target?: string
  /** A checksum of its text or arguments. Format 1 stored none. */
  print?: string
}

export interface CallRecord extends CallIdentity {
  /** Unique in the run. With `salt`, it seeds the call's key. */
  call: number
  salt?: string
  /** Sorts the calls as the code asks for them. An added call gets a fraction. */
  place: number
  /** 0 if it is not known. */
  startedAt: number
  /**
   * The code no longer asks for it. `gone` may be claimed only by the very same call, and `twin`, which is like
   * another in every way, only at its own place. `unseen` lies beyond what could be looked at.
   */
  retired?: 'gone' | 'twin' | 'unseen'
  /** A deploy or an edit put it ahead of calls that had been made. */
  added?: true
}

/** The posts that an effect may have made, by their keys. */
export type PostDoubts = Record<string, PostDoubt>

/** One call's outcome. Change a stored one only through `amend`. */
export interface JournalEntry extends CallRecord {
  /** When it was recorded, or 0 if that is not known. */
  at: number
  /** What the run's clock shows after it, if not `at`. */
  clock?: number
  /** Set when there was more than one. */
  tries?: number
  value?: unknown
  error?: StoredError
  /** Kept beside an error, for when the run is made again. */
  posts?: PostDoubts
}

interface Retried extends CallRecord {
  /** The tries that have failed. */
  attempts: number
  notBefore: number
  lastError?: string
}

/** An effect that has begun and has no outcome yet. */
export interface PendingEffect extends Retried {
  /** A try may have taken effect without its outcome being stored. */
  unsure?: boolean
  /** How many 429s in a row have named no time. */
  blocks?: number
  posts?: PostDoubts
}

/** A wait's answer, and when it came about. */
export type News = { at: number } & ({ value: unknown } | { error: StoredError })

/** A wait that has begun and has no outcome yet. */
export interface Wait extends Retried {
  deadline: number
  /** Nothing awaits it, so nothing wakes the run for it. */
  dormant?: boolean
  /** The events that it is for, and the last one that it has turned down. */
  selector?: string
  seen?: number
  /** What it has asked to wake it. Once `asleep`, it does not ask again until that happens. */
  watch?: { source: string; asleep: boolean; endOf?: string }
  /** When to ask again, and how often it has, if nothing will wake it. */
  poll?: { at: number; times: number }
  news?: News
}

export const isEntry = (record: CallRecord): record is JournalEntry => 'at' in record

/** The part of a record that it keeps from its start to its outcome. */
export function callRecordOf(record: CallRecord): CallRecord {
  const { call, salt, kind, name, target, print, place, startedAt, added } = record
  return { call, salt, kind, name, target, print, place, startedAt, added }
}
