// Decides who sends when. It is handed the time and touches no platform API.
import type { Route } from '../route.ts'
import { Bookings } from './bookings.ts'
import { Buckets } from './buckets.ts'
import type { Ask, Outcome, Verdict } from './protocol.ts'
import { Slots } from './slots.ts'

export const PACING = {
  /** The longest that a caller is kept waiting for a verdict. */
  holdMs: 1_500,
  /** Callers are told to come back this much before their turn, so that no slot goes unused. */
  leadMs: 500,
  minWaitMs: 250,
  /** Added to each bucket window in an estimate, for the round trips that open and close it. */
  turnaroundMs: 100,
  pruneEveryMs: 50,
}

const EVERYONE = '*'
/** Resends wait in a scope and in lines of their own, and so only behind each other. */
const RESENDS = '!'

interface Waiter extends Ask {
  until: number
  answer: (verdict: Verdict) => void
}

function tally(keys: string[]): Map<string, number> {
  const counts = new Map<string, number>()
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1)
  return counts
}

/**
 * About a second's worth of callers are held and let go as slots free up, one scope after another.
 * The rest are told when their turn should come, and ask again then.
 */
export class Scheduler {
  /** Until when a global 429 stops everything. */
  blockedUntil = 0
  readonly #slots = new Slots()
  readonly #buckets = new Buckets()
  /** Held callers by scope. The scope whose turn is next comes first. */
  readonly #held = new Map<string, Waiter[]>()
  readonly #scopeLines = new Bookings()
  /** One line for each bucket, and one for everyone who waits for a global slot. */
  readonly #lines = new Bookings()
  #prunedAt = 0

  /** Calls `answer` exactly once: now, or from a later call within `holdMs`. */
  ask(ask: Ask, now: number, answer: (verdict: Verdict) => void): void {
    this.advance(now)
    const scope = ask.resend ? RESENDS : ask.scope
    const waiter = { ...ask, scope, until: now + PACING.holdMs, answer }
    if (this.#canGo(waiter, now, this.#inFlight())) this.#grant(waiter, now)
    else if (this.#turnIsNear(waiter, now)) this.#held.set(scope, [...this.#heldIn(scope), waiter])
    else this.#sendAway(waiter, now)
  }

  report(lease: string | undefined, route: Route, outcome: Outcome, now: number): void {
    this.#slots.finish(lease, outcome, now)
    this.#buckets.learn(route, outcome, now)
    if (outcome.limited?.global) this.blockedUntil = Math.max(this.blockedUntil, now + outcome.limited.ms)
    this.advance(now)
  }

  /** Gives every held caller with this token the same verdict. */
  dismiss(fingerprint: string, verdict: Verdict): void {
    for (const waiter of this.#waiters()) {
      if (waiter.fingerprint !== fingerprint) continue
      this.#release(waiter)
      waiter.answer(verdict)
    }
  }

  /** Lets go whoever can go, and sends away whoever has been held too long. */
  advance(now: number): void {
    for (const route of this.#slots.expire(now)) this.#buckets.learn(route, {}, now)
    if (now - this.#prunedAt >= PACING.pruneEveryMs) {
      this.#prunedAt = now
      for (const table of [this.#buckets, this.#scopeLines, this.#lines]) table.prune(now)
    }
    for (let next = this.#next(now); next; next = this.#next(now)) {
      this.#release(next)
      const rest = this.#held.get(next.scope)
      if (rest && this.#held.delete(next.scope)) this.#held.set(next.scope, rest)
      this.#grant(next, now)
    }
    for (const waiter of this.#waiters()) {
      if (waiter.until > now) continue
      this.#release(waiter)
      this.#sendAway(waiter, now)
    }
  }

  /** When to call `advance` next. Undefined while nobody is held. */
  nextWake(now: number): number | undefined {
    if (this.#held.size === 0) return undefined
    const waiters = this.#waiters()
    const resets = waiters.map(({ route }) => this.#buckets.state(route, now).resetAt)
    const changes = [...resets, this.blockedUntil].filter((time) => time > now)
    return Math.min(...changes, this.#slots.nextChange(), ...waiters.map(({ until }) => until))
  }

  #waiters(): Waiter[] {
    return [...this.#held.values()].flat()
  }

  #heldIn(scope: string): Waiter[] {
    return this.#held.get(scope) ?? []
  }

  #inFlight(): Map<string, number> {
    return tally(this.#slots.inFlight().map((route) => this.#buckets.key(route)))
  }

  #canGo({ route, rate }: Ask, now: number, inFlight: Map<string, number>): boolean {
    if (now < this.blockedUntil || !this.#slots.hasRoom(rate)) return false
    return this.#buckets.state(route, now).remaining > (inFlight.get(this.#buckets.key(route)) ?? 0)
  }

  #next(now: number): Waiter | undefined {
    if (this.#held.size === 0) return undefined
    const inFlight = this.#inFlight()
    const canGo = (waiter: Waiter): boolean => this.#canGo(waiter, now, inFlight)
    return this.#heldIn(RESENDS).find(canGo) ?? this.#waiters().find(canGo)
  }

  #grant({ route, answer }: Waiter, now: number): void {
    answer({ kind: 'go', lease: this.#slots.take(route, now) })
  }

  #release(waiter: Waiter): void {
    const rest = this.#heldIn(waiter.scope).filter((other) => other !== waiter)
    if (rest.length > 0) this.#held.set(waiter.scope, rest)
    else this.#held.delete(waiter.scope)
  }

  /** How many held callers go before one who is `rank`th in their own scope. */
  #heldAhead(rank: number): number {
    let ahead = 0
    for (const waiters of this.#held.values()) ahead += Math.min(waiters.length, rank)
    return ahead
  }

  /** When the bucket should have room, after the calls on the wire and those that are held. */
  #bucketTurn({ route, resend }: Ask, now: number): number {
    const { remaining, resetAt, shape } = this.#buckets.state(route, now)
    if (!shape?.windowMs) return remaining > 0 ? now : resetAt
    const key = this.#buckets.key(route)
    const ahead = resend ? this.#heldIn(RESENDS) : this.#waiters()
    const held = ahead.filter((waiter) => this.#buckets.key(waiter.route) === key).length
    const excess = (this.#inFlight().get(key) ?? 0) + held - remaining
    if (excess < 0) return now
    const cycleMs = shape.windowMs + PACING.turnaroundMs
    const opensAt = resetAt > now ? resetAt : now + cycleMs
    // Those who are held get the next window only if it opens before they are sent away.
    return opensAt < now + PACING.holdMs && excess >= shape.limit ? opensAt + cycleMs : opensAt
  }

  /** The first window from then on that is not fully booked. */
  #bucketVacancy(ask: Ask, now: number): number {
    const turn = this.#bucketTurn(ask, now)
    const { shape } = this.#buckets.state(ask.route, now)
    if (turn === now || !shape?.windowMs) return turn
    const cycleMs = shape.windowMs + PACING.turnaroundMs
    // Earlier bookings were estimates too, so each counts towards the window nearest to it.
    const { period } = this.#lines.firstGap(this.#bucketLine(ask), turn - cycleMs / 2, cycleMs, shape.limit)
    // A resend comes early, so that it is being held when the window opens.
    return turn + period * cycleMs - (ask.resend ? PACING.leadMs : 0)
  }

  #bucketLine({ route, resend }: Ask): string {
    return (resend ? RESENDS : '') + this.#buckets.key(route)
  }

  /** The caller's turn if scopes alternate, or any earlier second that is not fully booked. */
  #globalVacancy({ scope, rate, resend }: Waiter, now: number): number {
    const rank = this.#heldIn(scope).length + this.#scopeLines.count(scope) + 1
    const spacingMs = 1000 / rate
    if (resend) return Math.max(now, this.blockedUntil) + rank * spacingMs - PACING.leadMs
    const from = Math.max(now + this.#heldAhead(rank) * spacingMs - PACING.leadMs, now, this.blockedUntil)
    const { period, taken } = this.#lines.firstGap(EVERYONE, from, 1000, rate)
    const bookedAhead = this.#scopeLines.total((other) => Math.max(0, rank - this.#heldIn(other).length))
    return from + Math.min(bookedAhead, period * rate + taken) * spacingMs
  }

  #turnIsNear(waiter: Waiter, now: number): boolean {
    const { scope, rate, until, resend } = waiter
    if (Math.max(this.blockedUntil, this.#bucketTurn(waiter, now)) >= until) return false
    if (resend) return this.#heldIn(scope).length < rate
    return this.#heldAhead(this.#heldIn(scope).length + 1) < rate + (this.#held.has(scope) ? 0 : 1)
  }

  #sendAway(waiter: Waiter, now: number): void {
    const inBucket = this.#bucketVacancy(waiter, now)
    const overall = this.#globalVacancy(waiter, now)
    const at = Math.ceil(Math.max(inBucket, overall, now + PACING.minWaitMs))
    // A backlog in one channel takes few global slots, and must not push back other callers.
    if (inBucket > overall) this.#lines.add(this.#bucketLine(waiter), at)
    else {
      this.#lines.add(EVERYONE, at)
      this.#scopeLines.add(waiter.scope, at)
    }
    waiter.answer({ kind: 'wait', ms: at - now })
  }
}
