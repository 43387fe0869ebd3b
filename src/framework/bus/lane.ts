// What a bus keeps for one batch listener under one key, and when its next batch is due.

import { earliest } from '../core/async.ts'
import type { BatchLane } from '../listeners/batch-queue.ts'
import type { BatchRules } from '../listeners/entries.ts'

export interface LaneClock {
  /** The events that wait. */
  count: number
  firstAt: number
  lastAt: number
}

export interface Lane extends LaneClock {
  id: BatchLane
  /** Some events are in the bus's storage, on their way to the listener's own queue. */
  staged: boolean
  /** Some are in the listener's own queue. */
  external: boolean
  /** The job of the last batch, until it ends, and when to ask whether it still exists. */
  running: { jobId: string; first: number; last: number; checkAt: number; checked?: boolean } | null
  /** A batch that has been cut and is not yet known to be in its job. It is the same on every try. */
  flight: { jobId: string; first: number; last: number; count: number } | null
  failures: number
  retryAt: number
}

/** The earliest of: the count reached, the first event plus the window, and the last event plus the idle window. */
export function flushTime({ count, firstAt, lastAt }: LaneClock, rules: BatchRules): number | null {
  if (count === 0) return null
  return count >= rules.count
    ? 0
    : earliest([firstAt + rules.windowMs, rules.idleMs && lastAt + rules.idleMs])
}

export const nameOf = ({ listener, key }: BatchLane): string => JSON.stringify([listener, key])
