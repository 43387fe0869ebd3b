// A replay's view of its run's records: which call has claimed each, which outcome is next, and where new ones go.

import { CogworkError } from '../../core/errors.ts'
import { checksum } from '../../core/ids.ts'
import { jsonBytes } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { amend } from '../state/amend.ts'
import { type CallRecord, callRecordOf, isEntry, type JournalEntry } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'
import type { Call } from './call.ts'
import { Matcher, recordsOf } from './matching.ts'
import type { Guesses } from './survey.ts'

/** An added call takes this much of the room between two places, which leaves the rest for those that follow it. */
const PLACE_SHARE = 1 / 1024

export type Outcome = Pick<JournalEntry, 'value' | 'error' | 'tries' | 'posts'>

const bytesOf = ({ value, error }: Outcome): number => jsonBytes(error ?? value ?? 0)

export class Journal {
  /** Records that the code is expected to claim, and has not yet. */
  expected: number
  /** Outcomes that this replay has added. */
  recorded = 0
  readonly #activation: Activation
  readonly #matcher: Matcher
  readonly #guesses: Guesses | undefined
  /** The calls that have an outcome, and have not been given it. */
  readonly #due = new Map<JournalEntry, Call>()
  /** The new places of calls that the code now makes later. They are stored once the code is known to fit the records. */
  readonly #moved = new Map<Call, number>()
  /** Entries before `#cursor` have been given. New ones go at `#tail`, if that is further on. */
  #cursor = 0
  #tail = 0
  #bytes: number

  constructor(activation: Activation, guesses?: Guesses) {
    const records = recordsOf(activation)
    this.#activation = activation
    this.#matcher = new Matcher(records)
    this.#guesses = guesses
    this.expected = records.filter(({ retired }) => !retired).length
    this.#bytes = activation.journal.reduce((sum, entry) => sum + bytesOf(entry), 0)
    activation.journal.sort((a, b) => Number(Boolean(a.retired)) - Number(Boolean(b.retired)))
  }

  /** Whether some call has an outcome that it has not been given. */
  get hasDue(): boolean {
    return this.#due.size > 0
  }

  /** Gives the call its record, if it has one. */
  claim(call: Call): void {
    // A call whose wording differs on every replay does not match even the record that was rewritten for it.
    const guess = this.#guesses?.next(call.spec)
    const record = this.#matcher.find(call.spec) ?? guess
    if (!record || !this.#matcher.unclaimed.has(record)) return
    this.#matcher.claim(record)
    if (record.retired) amend(record, { retired: undefined })
    else this.expected--
    call.record = record
    if (isEntry(record)) this.#due.set(record, call)
    if (record.place < this.#matcher.place) this.#moved.set(call, this.#nextPlace())
    if (this.expected > 0) return
    for (const [moved, place] of this.#moved) amend(moved.record as CallRecord, { place })
    this.#moved.clear()
  }

  /** Whether a new call may be one that the last survey could not reach. */
  mayBeUnseen({ spec }: Call): boolean {
    for (const { retired, name, place } of this.#matcher.unclaimed) {
      if (retired === 'unseen' && name === spec.name && place > this.#matcher.place) return true
    }
    return false
  }

  /** The next outcome in the journal's order or, `outOfOrder`, the first that the code has asked for. */
  take(outOfOrder: boolean): { call: Call; entry: JournalEntry } | undefined {
    const { journal } = this.#activation
    const index = outOfOrder ? journal.findIndex((entry) => this.#due.has(entry)) : this.#cursor
    const entry = journal[index]
    const call = entry && this.#due.get(entry)
    if (!call) return undefined
    // The journal follows the code, so that the next replay finds it in order.
    if (index > this.#cursor) journal.splice(this.#cursor, 0, ...journal.splice(index, 1))
    this.#cursor++
    this.#due.delete(entry)
    return { call, entry }
  }

  /** Numbers and places a new call. It throws, before anything is done, if the journal has no room for it. */
  begin({ spec }: Call): CallRecord {
    const activation = this.#activation
    const { journal, pending, waits } = activation
    if (
      journal.length + pending.length + waits.length >= LIMITS.journalSteps ||
      this.#bytes > LIMITS.journalBytes
    ) {
      const limit = `${LIMITS.journalSteps} effects and waits, or ${LIMITS.journalBytes} bytes of results`
      throw new CogworkError(
        'journal-full',
        `The run went past ${limit}. Spread the work over several runs: keep its place in data, and call this.changeSchedule({ delay }).`,
      )
    }
    const { kind, name, target, print } = spec
    // A step's start is not stored, so after a crash and a deploy its number may go to another.
    const salt = kind === 'step' ? checksum(name) : undefined
    const added = this.expected > 0 || undefined
    const place = this.#nextPlace()
    return { call: activation.calls++, salt, kind, name, target, print, place, startedAt: Date.now(), added }
  }

  record(call: Call, outcome: Outcome): JournalEntry {
    const activation = this.#activation
    const open = call.record as CallRecord
    const entry = { ...callRecordOf(open), at: Date.now(), ...outcome }
    if (open.kind === 'wait') activation.waits = activation.waits.filter((wait) => wait !== open)
    else activation.pending = activation.pending.filter((effect) => effect !== open)
    this.#tail = Math.max(this.#tail, this.#cursor)
    activation.journal.splice(this.#tail++, 0, entry)
    this.#bytes += bytesOf(entry)
    this.recorded++
    call.record = entry
    this.#due.set(entry, call)
    return entry
  }

  #nextPlace(): number {
    const matcher = this.#matcher
    let step = 1
    for (const { place } of matcher.unclaimed) {
      if (place <= matcher.place) continue
      step = (place - matcher.place) * PLACE_SHARE
      break
    }
    matcher.place += step
    return matcher.place
  }
}
