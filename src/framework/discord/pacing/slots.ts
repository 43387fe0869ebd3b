import type { Route } from '../route.ts'
import type { Outcome } from './protocol.ts'

const LIMITS = {
  windowMs: 1_000,
  marginMs: 10,
  /** A sender that has not reported by then is taken to have sent, and died. */
  leaseMs: 3_000,
}

/**
 * The global limit. A slot is taken when a call is let go, and is free again one second after Discord
 * counted that call. Going by the answer keeps the limit however long a busy sender took to send.
 */
export class Slots {
  readonly #leases = new Map<string, { route: Route; at: number }>()
  /** When each finished call's slot is free again, ascending. */
  readonly #cooling: number[] = []
  #serial = 0

  get used(): number {
    return this.#leases.size + this.#cooling.length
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

  finish(lease: string | undefined, { token, quota }: Outcome, now: number): void {
    const held = this.#leases.get(lease ?? '')
    this.#leases.delete(lease ?? '')
    if (!held && !token && !quota) return
    // Discord's clock is believed only where it agrees with what was seen here.
    const stated = quota?.countedAt ?? 0
    const countedAt = stated >= (held?.at ?? now - LIMITS.leaseMs) ? Math.min(stated, now) : now
    const freeAt = countedAt + LIMITS.windowMs + LIMITS.marginMs
    this.#cooling.splice(this.#cooling.findLastIndex((time) => time <= freeAt) + 1, 0, freeAt)
  }

  /** Frees what is due. Returns the routes of calls that never reported. */
  expire(now: number): Route[] {
    while ((this.#cooling[0] ?? Infinity) <= now) this.#cooling.shift()
    const lost = [...this.#leases].filter(([, { at }]) => at + LIMITS.leaseMs <= now)
    for (const [lease] of lost) this.#leases.delete(lease)
    return lost.map(([, { route }]) => route)
  }

  /** When `expire` next has work. */
  nextChange(): number {
    const [oldest] = this.#leases.values()
    return Math.min(this.#cooling[0] ?? Infinity, (oldest?.at ?? Infinity) + LIMITS.leaseMs)
  }
}
