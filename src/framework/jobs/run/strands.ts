// Knows which of a run's waits the code can still await, by following its promises through `Promise.race` and the like.

/** A call, one part of a combinator, or the combinator as a whole. */
export interface Strand {
  parent?: Strand
  bornAt: number
  /** When the combinator that it is part of settled without it. */
  lostAt?: number
  settled?: boolean
  /** A wait whose promise nothing has awaited yet. */
  unawaited?: boolean
}

/** When a combinator stops caring about its other parts. */
export type Losing = 'on-settling' | 'on-rejection' | 'never'

export function isLost(strand: Strand | undefined): boolean {
  for (let at = strand; at; at = at.parent) if (at.lostAt !== undefined) return true
  return false
}

/** A dormant wait takes no answer. It wakes if the code awaits it after all. */
export const isDormant = (strand: Strand): boolean => strand.unawaited === true || isLost(strand)

export class Strands {
  readonly #byPromise = new WeakMap<object, Strand>()
  readonly #onAwait: () => void
  /** Begun or awaited in this turn, and not part of a combinator. */
  #recent = new Set<Strand>()
  #answered: Strand | undefined
  #ticks = 0

  constructor(onAwait: () => void) {
    this.#onAwait = onAwait
  }

  /** The code is about to be given this call's outcome. What it does next carries on that branch. */
  beginTurn(answered: Strand): void {
    this.#answered = answered
    this.#recent = new Set()
  }

  open(promise: Promise<unknown>, waits = false): Strand {
    let parent = this.#answered?.parent
    while (parent?.settled) parent = parent.parent
    const strand: Strand = { parent, bornAt: ++this.#ticks, unawaited: waits }
    this.#byPromise.set(promise, strand)
    this.#recent.add(strand)
    if (waits) this.#observe(promise, strand)
    return strand
  }

  /** Calls a combinator, and marks the parts that it leaves behind. */
  combine(values: unknown[], losing: Losing, combinator: () => Promise<unknown>): Promise<unknown> {
    const parts = this.#partsOf(values.filter((value) => value instanceof Promise))
    for (const [promise, part] of parts) {
      const settle = (): void => {
        part.settled = true
      }
      promise.then(settle, settle)
    }
    const result = combinator()
    const whole = this.open(result)
    for (const part of parts.values()) Object.assign(part, { parent: whole, lostAt: undefined })
    for (const strand of this.#recent) {
      if (strand.parent === whole || strand.parent?.parent === whole) this.#recent.delete(strand)
    }
    const end = (loses: boolean) => (): void => {
      whole.settled = true
      for (const [promise, part] of loses ? parts : []) {
        // One that a later combinator has taken over is that one's to lose.
        if (part.settled || part.parent !== whole) continue
        part.lostAt = ++this.#ticks
        this.#observe(promise, part)
      }
    }
    result.then(end(losing === 'on-settling'), end(losing !== 'never'))
    return result
  }

  /**
   * A promise from `then` or an async function does not say which call it hangs on. Since arguments are made just
   * before the combinator is called, such promises are paired with the latest calls, from the end.
   */
  #partsOf(promises: Promise<unknown>[]): Map<Promise<unknown>, Strand> {
    const known = new Set(promises.map((promise) => this.#byPromise.get(promise)))
    const spare = [...this.#recent].filter((strand) => !known.has(strand) && !strand.unawaited)
    const parts = new Map<Promise<unknown>, Strand>()
    for (const promise of promises.toReversed()) {
      let part = this.#byPromise.get(promise)
      if (!part) {
        part = { bornAt: ++this.#ticks }
        const inner = spare.pop()
        if (inner) inner.parent = part
        this.#byPromise.set(promise, part)
      }
      parts.set(promise, part)
    }
    return parts
  }

  /** `await`, `then` and the combinators all read a promise's `constructor`. */
  #observe(promise: Promise<unknown>, strand: Strand): void {
    const get = (): PromiseConstructor => {
      strand.unawaited = false
      for (let at: Strand | undefined = strand; at; at = at.parent) {
        if ((at.lostAt ?? 0) > strand.bornAt) at.lostAt = undefined
      }
      this.#recent.delete(strand)
      this.#recent.add(strand)
      this.#onAwait()
      return Promise
    }
    Object.defineProperty(promise, 'constructor', { get, configurable: true })
  }
}
