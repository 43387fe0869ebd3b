// Pairs the calls of changed code with a run's records, and says where that cannot be done with certainty.

import { type CallIdentity, type CallRecord, isEntry } from '../state/calls.ts'
import { exactly, familyOf, Matcher } from './matching.ts'

export interface Pairing<Call extends CallIdentity = CallIdentity> {
  call: Call
  /** Unset for a call that is new. */
  record?: CallRecord
  /** The record is not exactly this call, but stands where it does. */
  guessed?: boolean
  /** A later record had been claimed by then. */
  behind?: boolean
}

/** What earlier passes over the same code have shown. */
export interface Lessons {
  /** A call that is exactly this comes later, so no other may be guessed to be it. */
  reserved: Set<CallRecord>
  /** Of several that are alike, this is the one that was removed. */
  removed: Set<CallRecord>
}

/** A call that may be the recorded one, or may be new. */
export interface Doubt<Call extends CallIdentity = CallIdentity> {
  pairing: Pairing<Call>
  record: CallRecord
}

const isFormat1 = (record: CallRecord): boolean => record.print === undefined
const isCurrent = ({ retired }: CallRecord): boolean => retired === undefined || retired === 'unseen'
const isAdded = ({ record, call }: Pairing): boolean => !record && call.kind !== 'read'
/** Its name alone says little, so it is known by its wording and its place. */
const isNameless = ({ kind, name }: CallIdentity): boolean => kind === 'effect' || name === 'sleep'

/** Whether taking it for another call could repeat an effect, skip one, or move a deadline. */
function binds(record: CallRecord): boolean {
  if (record.kind === 'read') return false
  if (isEntry(record)) return !record.error
  return record.kind === 'wait' || ('unsure' in record && record.unsure === true)
}

/** Whether the two differ only in wording, as far as the record tells. */
function isKin(record: CallRecord, call: CallIdentity): boolean {
  if (record.name === '') return (record.kind === 'wait') === (call.kind === 'wait')
  return isFormat1(record) && !record.target ? record.name === call.name : familyOf(record) === familyOf(call)
}

export class Alignment<Call extends CallIdentity = CallIdentity> {
  readonly pairings: Pairing<Call>[] = []
  /** This pass has learnt something, and must be made again. */
  stale = false
  readonly #matcher: Matcher
  readonly #lessons: Lessons
  readonly #edited: boolean
  readonly #guessed = new Set<CallRecord>()

  /** After an edit of the job's data, an effect may have a new target too. */
  constructor(records: CallRecord[], lessons: Lessons, edited: boolean) {
    this.#matcher = new Matcher(records.filter((record) => !lessons.removed.has(record)))
    this.#lessons = lessons
    this.#edited = edited
  }

  /** The records that no call has been paired with. */
  get orphans(): CallRecord[] {
    return [...this.#matcher.unclaimed].filter(isCurrent)
  }

  /** The furthest place that has been paired. */
  get place(): number {
    return this.#matcher.place
  }

  /** No later call can change anything. */
  get complete(): boolean {
    for (const record of this.#matcher.unclaimed) if (isCurrent(record)) return false
    return [...this.#guessed].every(isFormat1)
  }

  pair(call: Call): CallRecord | undefined {
    const matcher = this.#matcher
    const exact = matcher.find(call, (record) => matcher.unclaimed.has(record) || this.#guessed.has(record))
    if (exact && this.#guessed.delete(exact)) {
      this.#lessons.reserved.add(exact)
      this.stale = true
    }
    const record = exact ?? this.#guess(call)
    this.pairings.push({
      call,
      record,
      guessed: record && !exact,
      behind: record && record.place < matcher.place,
    })
    if (record) matcher.claim(record)
    if (record && !exact) this.#guessed.add(record)
    return record
  }

  /** Call it when the code has gone as far as it will. */
  finish(): void {
    const spare = new Set(this.orphans.map(exactly))
    for (const { record, behind, guessed } of this.pairings) {
      if (!record || !behind || guessed || !spare.delete(exactly(record))) continue
      this.#lessons.removed.add(record)
      this.stale = true
    }
  }

  doubts(): Doubt<Call>[] {
    const { pairings } = this
    const orphans = this.orphans.filter(({ kind }) => kind !== 'read')
    // New calls after the last recorded one are only the run going on.
    const lastPaired = pairings.findLastIndex(({ record }) => record)
    const added = pairings.slice(0, lastPaired + 1).filter(isAdded)
    // Unless the code was not followed as far as the records go: a stand-in may have made it throw.
    const cutShort = orphans.some(({ place }) => place > this.place)
    const doubts: Doubt<Call>[] = []
    for (const pairing of cutShort ? pairings.filter(isAdded) : added) {
      const record = orphans.find(
        (orphan) => binds(orphan) && orphan.name !== '' && isKin(orphan, pairing.call),
      )
      if (record) doubts.push({ pairing, record })
    }
    for (const [index, pairing] of pairings.entries()) {
      const { call, record, guessed, behind } = pairing
      if (!record || !guessed || !binds(record)) continue
      const rivalled =
        orphans.some((orphan) => orphan.name !== '' && isKin(orphan, call)) ||
        added.some((other) => isKin(record, other.call))
      const moved =
        !isFormat1(record) && (behind || (isNameless(call) && this.#disturbed(index, record, orphans)))
      if (rivalled || moved) doubts.push({ pairing, record })
    }
    return doubts
  }

  #guess(call: CallIdentity): CallRecord | undefined {
    const { unclaimed, place } = this.#matcher
    let retargeted: CallRecord | undefined
    let behind: CallRecord | undefined
    for (const record of unclaimed) {
      if (!isCurrent(record) || this.#lessons.reserved.has(record)) continue
      // What is read in another way is read again.
      if ((record.kind === 'read' || call.kind === 'read') && !isFormat1(record)) continue
      if (isKin(record, call)) {
        if (record.place > place) return record
        if (call.kind === 'step' && !this.#matcher.knows(call)) behind ??= record
      } else if (
        this.#edited &&
        call.kind === 'effect' &&
        record.name === call.name &&
        record.place > place
      ) {
        retargeted ??= record
      }
    }
    return retargeted ?? behind
  }

  /** Whether more than wording has changed between the nearest calls that are certain. */
  #disturbed(index: number, record: CallRecord, orphans: CallRecord[]): boolean {
    const { pairings } = this
    const isCertain = (at: number): boolean => pairings[at]?.record !== undefined && !pairings[at].guessed
    let [before, after] = [index, index]
    while (before >= 0 && !isCertain(before)) {
      if (!pairings[before]?.record && pairings[before]?.call.kind === 'wait') return true
      before--
    }
    while (after < pairings.length && !isCertain(after)) after++
    const from = pairings[before]?.record?.place ?? Number.NEGATIVE_INFINITY
    const to = pairings[after]?.record?.place ?? Number.POSITIVE_INFINITY
    return record.place > to || orphans.some(({ place }) => place > from && place < to)
  }
}
