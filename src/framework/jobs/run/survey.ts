// When a replay meets calls that its journal does not have, the code is first run dry, to see all that it asks for.
// Nothing is made: a call with no recorded outcome is given a stand-in.

import { amend } from '../state/amend.ts'
import { type CallIdentity, type CallRecord, isEntry, type JournalEntry } from '../state/calls.ts'
import type { Activation, Choice } from '../state/record.ts'
import { Alignment, type Doubt, type Lessons, type Pairing } from './alignment.ts'
import { type Answerer, type Call, type CallSpec, isWait } from './call.ts'
import { exactly, familyOf, recordsOf } from './matching.ts'
import { isDormant } from './strands.ts'
import { Turns } from './turns.ts'

const PASSES = 8
/** How many calls past the recorded ones are looked at. */
const LOOK_AHEAD = 200
const STAND_IN_USES = 100_000

/** The records that were guessed, for a replay whose calls may differ again from those of the survey. */
export class Guesses {
  readonly #groupOf: (call: CallIdentity) => string
  readonly #records = new Map<string, (CallRecord | undefined)[]>()

  constructor(pairings: Pairing[], edited: boolean) {
    this.#groupOf = edited ? ({ name }) => name : familyOf
    for (const [group, members] of Map.groupBy(pairings, ({ call }) => this.#groupOf(call))) {
      this.#records.set(group, members.map(({ record, guessed }) => (guessed ? record : undefined)).reverse())
    }
  }

  /** Call it for every call, in order. */
  next(call: CallIdentity): CallRecord | undefined {
    return this.#records.get(this.#groupOf(call))?.pop()
  }
}

export interface SurveyOptions {
  /** Starts the hook. */
  code(answerer: Answerer): unknown
  edited: boolean
  timeoutMs: number
}

/** A value that takes any use: its properties are itself, its text is an id, and it lists nothing. */
function anything(): unknown {
  let uses = 0
  const self: unknown = new Proxy(() => {}, {
    apply: () => self,
    get(_, key) {
      if (++uses > STAND_IN_USES) throw new Error('The survey has gone far enough.')
      if (key === 'then') return undefined
      if (key === Symbol.iterator) return () => [].values()
      return key === Symbol.toPrimitive || key === 'toJSON' ? () => '1' : self
    },
  })
  return self
}

class Pass implements Answerer {
  readonly dry = true
  readonly caughtUp = false
  readonly turn = 0
  readonly signal = AbortSignal.abort()
  standIns = 0
  readonly #turns: Turns
  readonly #alignment: Alignment<CallSpec>
  readonly #order: Map<CallRecord | undefined, number>
  #ended = false

  constructor(activation: Activation, alignment: Alignment<CallSpec>) {
    this.#turns = new Turns(activation, () => {})
    this.#alignment = alignment
    this.#order = new Map(activation.journal.map((entry, index) => [entry, index]))
  }

  ask<T>(spec: CallSpec): Promise<T> {
    const call = this.#turns.ask(spec)
    if (!this.#ended) call.record = this.#alignment.pair(spec)
    return call.promise as Promise<T>
  }

  touch(): void {}

  async run({ code, timeoutMs }: SurveyOptions, standIn: unknown): Promise<void> {
    const turns = this.#turns
    turns.start(() => code(this))
    for (await turns.settle(); !this.#alignment.complete; await turns.settle()) {
      const call = this.#next()
      if (call?.record && isEntry(call.record)) turns.give(call, call.record)
      else if (turns.result) break
      else if (!call) {
        if (!(await (turns.open.size === 0 ? turns.changed(timeoutMs) : turns.linger()))) break
      } else if (this.standIns++ > this.#order.size + LOOK_AHEAD) break
      else turns.giveValue(call, isWait(call) && call.spec.sleeps ? undefined : standIn)
    }
    this.#ended = true
    this.#alignment.finish()
  }

  /** Recorded outcomes come first, in their order; then effects; then waits. */
  #next(): Call | undefined {
    const rank = (call: Call): number =>
      this.#order.get(call.record) ?? this.#order.size + Number(isWait(call))
    let first: Call | undefined
    for (const call of this.#turns.open) {
      if (isWait(call) && !this.#order.has(call.record) && isDormant(call.strand)) continue
      if (!first || rank(call) < rank(first)) first = call
    }
    return first
  }
}

/** What a survey found. It changes nothing until it is adopted. */
class Findings {
  readonly #alignment: Alignment<CallSpec>
  readonly #lessons: Lessons
  readonly #edited: boolean
  readonly #doubts: Doubt<CallSpec>[]

  constructor(alignment: Alignment<CallSpec>, lessons: Lessons, edited: boolean) {
    this.#alignment = alignment
    this.#lessons = lessons
    this.#edited = edited
    this.#doubts = alignment.doubts()
  }

  /** The first call that cannot be told from a recorded one, if any. */
  get unclear(): string | undefined {
    return (this.#doubts[0]?.pairing ?? (this.#alignment.stale ? this.#alignment.pairings[0] : undefined))
      ?.call.name
  }

  /** Rewrites the records to be those of today's code. `choice` settles the doubts. */
  adopt(choice: Choice | undefined): Guesses {
    const { pairings, place } = this.#alignment
    const orphans = new Set(this.#alignment.orphans)
    for (const { pairing, record } of this.#doubts) {
      if (choice === 'same' && orphans.delete(record)) Object.assign(pairing, { record, guessed: true })
      else if (choice === 'anew' && pairing.record) {
        orphans.add(record)
        pairing.record = undefined
      }
    }
    for (const { call, record, guessed } of pairings) {
      if (record?.retired) amend(record, { retired: undefined })
      if (record && guessed) this.#reword(record, call)
    }
    const paired = new Set(pairings.flatMap(({ record }) => (record ? exactly(record) : [])))
    for (const record of [...orphans, ...this.#lessons.removed]) {
      const gone = choice !== undefined || record.place < place
      amend(record, { retired: gone ? (paired.has(exactly(record)) ? 'twin' : 'gone') : 'unseen' })
    }
    return new Guesses(pairings, this.#edited)
  }

  #reword(record: CallRecord | JournalEntry, call: CallSpec): void {
    // A wait keeps its deadline through a deploy. An edit that changes it is meant to.
    if (this.#edited && call.kind === 'wait' && !isEntry(record) && record.print !== undefined) {
      Object.assign(record, { deadline: call.deadline(record.startedAt) })
    }
    const { kind, name, target, print } = call
    amend(record, { kind, name, target, print })
  }
}

export async function survey(activation: Activation, options: SurveyOptions): Promise<Findings> {
  const records = recordsOf(activation)
  const look = async (standIn: () => unknown) => {
    const lessons: Lessons = { reserved: new Set(), removed: new Set() }
    for (let passes = 1; ; passes++) {
      const alignment = new Alignment<CallSpec>(records, lessons, options.edited)
      const pass = new Pass(activation, alignment)
      await pass.run(options, standIn())
      if (!alignment.stale || passes === PASSES) return { alignment, lessons, standIns: pass.standIns }
    }
  }
  let best = await look(anything)
  // The code may have branched on a stand-in, so the other branch is tried too.
  if (best.standIns > 0 && best.alignment.orphans.length > 0) {
    const other = await look(() => undefined)
    if (other.alignment.orphans.length < best.alignment.orphans.length) best = other
  }
  return new Findings(best.alignment, best.lessons, options.edited)
}
