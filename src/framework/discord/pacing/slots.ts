import type { Route } from '../route.ts'
import type { Outcome } from './protocol.ts'

const LIMITS = {
  windowMs: 1_000,
  marginMs: 10,
  /** A sender that has not reported by then has died, or is stalled and may yet send. */
  overdueMs: 3_000,
  /** By then it has died, since this is longer than a call's own timeout. */
  leaseMs: 12_000,
}

interface Lease {
  route: Route
  at: number
}

/**
 * The global limit. A slot is taken when a call is let go, and is free again one second after Discord
 * counted that call. Going by the answer keeps the limit however long a busy sender took to send.
 *
 * A stall holds up later calls too, and a death does not. So an overdue call keeps its slot until one that
 * was let go after it fell overdue has been answered.
 */
export class Slots {
  readonly #leases = new Map<string, Lease>()
  readonly #overdue = new Map<string, Lease>()
  /** When each finished call's slot is free again, ascending. */
  readonly #cooling: number[] = []
  #serial = 0

  /** While no call has reported, the last slot is kept for the one that tells a stall from a death. */
  hasRoom(rate: number): boolean {
    if (this.#leases.size + this.#overdue.size + this.#cooling.length >= rate) return false
    return this.#overdue.size > 0 || this.#leases.size < Math.max(1, rate - 1)
  }

  /** The routes of the calls on the wire that are not overdue. */
  inFlight(): Route[] {
    return [...this.#leases.values()].map(({ route }) => route)
  }

  take(route: Route, now: number): string {
    // The time keeps a lease from before a restart apart from a new one.
    const lease = `${now}.${this.#serial++}`
    this.#leases.set(lease, { route, at: now })
    return lease
  }

  finish(lease = '', { token, quota }: Outcome, now: number): void {
    const held = this.#leases.get(lease) ?? this.#overdue.get(lease)
    this.#leases.delete(lease)
    this.#overdue.delete(lease)
    const answered = Boolean(token || quota)
    if (!held && !answered) return
    // Discord's clock is believed only where it agrees with what was seen here.
    const stated = quota?.countedAt ?? 0
    this.#cool(stated >= (held?.at ?? now - LIMITS.overdueMs) ? Math.min(stated, now) : now)
    if (!held || !answered) return
    for (const [overtaken, { at }] of this.#overdue) {
      if (at + LIMITS.overdueMs > held.at) break
      this.#overdue.delete(overtaken)
      this.#cool(now)
    }
  }

  /** Frees what is due. Returns the routes of the calls that have just fallen overdue. */
  expire(now: number): Route[] {
    while ((this.#cooling[0] ?? Infinity) <= now) this.#cooling.shift()
    const late = [...this.#leases].filter(([, { at }]) => at + LIMITS.overdueMs <= now)
    for (const [lease, held] of late) {
      this.#leases.delete(lease)
      this.#overdue.set(lease, held)
    }
    for (const [lease, { at }] of this.#overdue) if (at + LIMITS.leaseMs <= now) this.#overdue.delete(lease)
    return late.map(([, { route }]) => route)
  }

  /** When `expire` next has work. */
  nextChange(): number {
    const [oldest] = this.#leases.values()
    const [oldestOverdue] = this.#overdue.values()
    return Math.min(
      this.#cooling[0] ?? Infinity,
      (oldest?.at ?? Infinity) + LIMITS.overdueMs,
      (oldestOverdue?.at ?? Infinity) + LIMITS.leaseMs,
    )
  }

  #cool(countedAt: number): void {
    const freeAt = countedAt + LIMITS.windowMs + LIMITS.marginMs
    this.#cooling.splice(this.#cooling.findLastIndex((time) => time <= freeAt) + 1, 0, freeAt)
  }
}
