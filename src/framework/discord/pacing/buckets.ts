import type { Route } from '../route.ts'
import type { Outcome } from './protocol.ts'

const LIMITS = { routes: 500 }

/** What is known of a route, whichever channel it is called for. */
interface Shape {
  hash?: string
  limit: number
  windowMs: number
}

/** One bucket at one moment, not counting calls still on the wire. */
export interface BucketState {
  /** Calls left before `resetAt`. */
  remaining: number
  /** Not after now when no window is open. */
  resetAt: number
  /** Left out until an answer has described the route. */
  shape?: Shape
}

/** Discord's per-route limits. They are unpublished, so they are learned from its answers. */
export class Buckets {
  readonly #shapes = new Map<string, Shape>()
  readonly #windows = new Map<string, { remaining: number; resetAt: number }>()

  /** Routes that Discord gives one hash share a bucket. */
  key({ name, major }: Route): string {
    return `${this.#shapes.get(name)?.hash ?? name} ${major}`
  }

  state(route: Route, now: number): BucketState {
    const shape = this.#shapes.get(route.name)
    const window = this.#windows.get(this.key(route))
    if (window && window.resetAt > now) return { ...window, shape }
    // An unknown route gets one call at a time, whose answer describes it.
    return { remaining: shape?.limit ?? 1, resetAt: now, shape }
  }

  learn(route: Route, { quota, unmetered, limited }: Outcome, now: number): void {
    const known = this.#shapes.get(route.name)
    if (quota) {
      // Only the first call in a window sees its whole length.
      const whole = quota.remaining === quota.limit - 1
      const windowMs = whole ? quota.resetAfterMs : Math.max(quota.resetAfterMs, known?.windowMs ?? 0)
      this.#shapes.set(route.name, { hash: quota.hash, limit: quota.limit, windowMs })
      this.#narrow(route, quota.remaining, now + quota.resetAfterMs, now)
    } else if (unmetered && !known) {
      this.#shapes.set(route.name, { limit: Number.POSITIVE_INFINITY, windowMs: 0 })
    } else if (known?.windowMs && !limited) {
      // With no headers to say otherwise, the call is taken to have counted.
      const { remaining } = this.state(route, now)
      const open = this.#windows.get(this.key(route))?.resetAt ?? 0
      this.#narrow(route, Math.max(0, remaining - 1), open > now ? open : now + known.windowMs, now)
    }
    if (limited && !limited.global) this.#narrow(route, 0, now + limited.ms, now)
  }

  prune(now: number): void {
    for (const [key, { resetAt }] of this.#windows) if (resetAt <= now) this.#windows.delete(key)
    if (this.#shapes.size > LIMITS.routes) this.#shapes.clear()
  }

  /** Answers arrive out of order, so an open window only ever gets stricter. */
  #narrow(route: Route, remaining: number, resetAt: number, now: number): void {
    const key = this.key(route)
    const open = this.#windows.get(key)
    this.#windows.set(
      key,
      open && open.resetAt > now
        ? { remaining: Math.min(open.remaining, remaining), resetAt: Math.max(open.resetAt, resetAt) }
        : { remaining, resetAt },
    )
  }
}
