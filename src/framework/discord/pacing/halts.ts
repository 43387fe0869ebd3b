import type { Report, Verdict } from './protocol.ts'

export const FIRST_PROBE_MS = 5_000
const LIMITS = { probeEveryMs: 60_000, comeBackMs: 300_000, tokens: 4 }

/** Rejected tokens by fingerprint. Old and new code overlap in a deploy, so there can be several. */
export type Halts = Record<string, { since: number; probeAt: number }>

/** Waits grow with the age of the halt: a blip clears quickly, and a long outage costs few wake-ups. */
function pause(since: number, now: number, maxMs: number): number {
  return Math.min(Math.max((now - since) / 4, FIRST_PROBE_MS), maxMs)
}

/** Decides for a caller whose token may be halted. `probe` uses up the turn, so `halts` has then changed. */
export function checkHalt(halts: Halts, fingerprint: string, now: number): 'clear' | 'probe' | Verdict {
  const halt = halts[fingerprint]
  if (!halt) return 'clear'
  if (now < halt.probeAt) return { kind: 'halted', ms: Math.ceil(pause(halt.since, now, LIMITS.comeBackMs)) }
  halt.probeAt = now + pause(halt.since, now, LIMITS.probeEveryMs)
  return 'probe'
}

/** Starts or lifts a halt, and says which it did. */
export function updateHalts(halts: Halts, report: Report, now: number): 'halted' | 'resumed' | undefined {
  const { fingerprint, outcome, probe } = report
  if (outcome.token === 'rejected' && !halts[fingerprint]) {
    const newestFirst = Object.entries(halts).sort(([, a], [, b]) => b.since - a.since)
    for (const [stale] of newestFirst.slice(LIMITS.tokens - 1)) delete halts[stale]
    halts[fingerprint] = { since: now, probeAt: now + FIRST_PROBE_MS }
    return 'halted'
  }
  // Only a probe counts: any other success may have left before the token was revoked.
  if (outcome.token === 'accepted' && probe && halts[fingerprint]) {
    delete halts[fingerprint]
    return 'resumed'
  }
  return undefined
}
