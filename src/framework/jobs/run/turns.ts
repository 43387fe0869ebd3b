// Runs a hook's code in turns. It is given one outcome at a time, and goes as far as it can before the next,
// so that concurrent branches make their calls in the same order on every replay.

import { LIMITS } from '../../core/limits.ts'
import { reviveError } from '../../rpc/stored-error.ts'
import type { JournalEntry } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'
import { type Ambient, followRejection, insideRun, outsideRun, seededRandom } from './ambient.ts'
import { type Call, type CallSpec, isWait } from './call.ts'
import { Strands } from './strands.ts'

/** Code that has made no call in this many microtasks has gone as far as it can. */
const QUIET_TICKS = 32
/** How long code that awaits something of its own is given, before the run goes on without it. */
const LINGER_MS = 250

export type CodeResult = { kind: 'returned'; value: unknown } | { kind: 'threw'; error: unknown }

export class Turns {
  /** The calls that have not been answered. */
  readonly open = new Set<Call>()
  result: CodeResult | undefined
  asked = 0
  answered = 0
  readonly #strands = new Strands(() => this.nudge())
  readonly #ambient: Ambient
  #clock: { shows: number; since: number }
  /** The code's own requests that are out. */
  #fetches = 0
  #justAnswered = false
  #change = Promise.withResolvers<boolean>()

  constructor({ clockFrom, seed }: Activation, onUnrepeatable: (what: string) => void) {
    this.#clock = { shows: clockFrom, since: Date.now() }
    this.#ambient = {
      now: (real) => {
        const { shows, since } = this.#clock
        // Whole seconds still pass, so that code which polls the clock comes to an end.
        return shows === 0 ? real : shows + Math.floor((real - since) / 1000) * 1000
      },
      random: seededRandom(seed),
      combine: (values, losing, combinator) => this.#strands.combine(values, losing, combinator),
      unrepeatable: (what, result) => {
        outsideRun(() => onUnrepeatable(what))
        if (!(result instanceof Promise)) return
        this.#fetches++
        const done = (): void => void this.#fetches--
        result.then(done, done)
      },
    }
  }

  /** Whether the code has made no call since it was last answered, and so may be busy with something of its own. */
  get mayBeBusy(): boolean {
    return !this.result && (this.#justAnswered || this.#fetches > 0)
  }

  start(code: () => unknown): void {
    const end = (result: CodeResult): void => {
      this.result = result
      this.nudge()
    }
    insideRun(this.#ambient, async () => code()).then(
      (value) => end({ kind: 'returned', value }),
      (error) => end({ kind: 'threw', error }),
    )
  }

  ask(spec: CallSpec): Call {
    const resolvers = Promise.withResolvers<unknown>()
    const waits = spec.kind === 'wait'
    if (waits) resolvers.promise.catch(() => {})
    const call = {
      ...resolvers,
      spec,
      index: this.asked++,
      strand: this.#strands.open(resolvers.promise, waits),
    }
    this.open.add(call)
    this.#justAnswered = false
    this.nudge()
    return call
  }

  /** Gives a call its recorded outcome. Returns the error, if that is what it was. */
  give(call: Call, entry: JournalEntry): Error | undefined {
    // The calls after an added one were made before it, and must see the time that they saw then.
    const shows = entry.clock ?? (entry.added ? this.#clock.shows : entry.at)
    this.#clock = { shows, since: Date.now() }
    if (!entry.error) {
      const value = structuredClone(entry.value)
      this.giveValue(call, isWait(call) && call.spec.revive ? call.spec.revive(value) : value)
      return undefined
    }
    const error = reviveError(entry.error)
    followRejection(error)
    this.#begin(call)
    call.reject(error)
    return error
  }

  giveValue(call: Call, value: unknown): void {
    this.#begin(call)
    call.resolve(value)
  }

  /** Lets the code go as far as it can. */
  async settle(): Promise<void> {
    for (let quiet = 0, asked = this.asked; quiet < QUIET_TICKS; quiet++) {
      await undefined
      if (asked !== this.asked) [quiet, asked] = [0, this.asked]
    }
    this.#change = Promise.withResolvers()
  }

  /** Something has happened that the run should look at. */
  nudge(): void {
    this.#change.resolve(true)
  }

  /** Waits for a nudge since the last `settle`. False means that none came within `ms`. */
  async changed(ms: number = LIMITS.runMs): Promise<boolean> {
    const { promise, resolve } = this.#change
    const timer = setTimeout(() => resolve(false), Math.min(ms, LIMITS.runMs))
    const changed = await promise
    clearTimeout(timer)
    return changed
  }

  /** Gives the code a moment to make another call. False means that it is taken to be waiting for its answers. */
  async linger(): Promise<boolean> {
    const fetching = this.#fetches > 0
    if ((await this.changed(LINGER_MS)) || fetching) return true
    this.#justAnswered = false
    return false
  }

  #begin(call: Call): void {
    this.open.delete(call)
    this.answered++
    this.#justAnswered = true
    this.#strands.beginTurn(call.strand)
  }
}
