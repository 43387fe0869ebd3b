import type { Route } from '../route.ts'

const LIMITS = {
  windowMs: 1_000,
  marginMs: 10,
  /** The most of a round trip that is put down to distance rather than to delay. */
  travelMs: 100,
  /** A sender that has not reported by then is taken to have sent, and died. */
  leaseMs: 3_000,
}

/**
 * The global limit. A slot is taken when a call is let go and is free again one second after that call
 * was answered. Counting from the answer keeps the limit however long a busy sender took to send.
 */
export class Slots {
  readonly #leases = new Map<string, { route: Route; at: number }>()
  /** When each recent call was answered, oldest first. */
  readonly #answered: number[] = []
  #fastestMs = LIMITS.travelMs
  #serial = 0

  get used(): number {
    return this.#leases.size + this.#answered.length
  }

  /** The routes of the calls on the wire. */
  inFlight(): Route[] {
    return [...this.#leases.values()].map(({ route }) => route)
  }

  take(route: Route, now: number): string {
    // The time keeps a lease from before a restart apart from a new one.
    const lease = `${now}.${this.#serial++}`
    this.#leases.set(lease, { route, at: now })
    return lease
  }

  finish(lease: string | undefined, now: number, reached: boolean): void {
    const held = this.#leases.get(lease ?? '')
    if (held && reached) this.#fastestMs = Math.min(this.#fastestMs, now - held.at)
    this.#leases.delete(lease ?? '')
    if (held || reached) this.#answered.push(now)
  }

  /** Frees what is due. Returns the routes of calls that never reported. */
  expire(now: number): Route[] {
    while (this.#answered[0] !== undefined && this.#freeAt(this.#answered[0]) <= now) this.#answered.shift()
    const lost = [...this.#leases].filter(([, { at }]) => at + LIMITS.leaseMs <= now)
    for (const [lease] of lost) this.#leases.delete(lease)
    return lost.map(([, { route }]) => route)
  }

  /** When `expire` next has work. */
  nextChange(): number {
    const [oldest] = this.#leases.values()
    return Math.min(this.#freeAt(this.#answered[0] ?? Infinity), (oldest?.at ?? Infinity) + LIMITS.leaseMs)
  }

  /** The next call spends as long travelling as the fastest one did, so that much is credited. */
  #freeAt(answeredAt: number): number {
    return answeredAt + LIMITS.windowMs + LIMITS.marginMs - this.#fastestMs
  }
}
