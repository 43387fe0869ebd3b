import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import type { ShardPlan } from './protocol.ts'

export interface ShardStatus {
  shard: number
  /** It is `off` until the first Cron Trigger starts it. */
  state: 'off' | 'connecting' | 'connected' | 'halted'
  plan?: ShardPlan
  /** The fatal close code. */
  code?: number
  /** Why it is not connected. */
  reason?: string
  downMs?: number
  latencyMs?: number
  identifies: { used: number; budget: number }
  /** Events in memory on their way to a bus, and typed commands that have not finished. */
  waiting: number
  backlogChars: number
  stuckScopes: number
}

/** What an operator has to look at. A short reconnect is routine, and is left out. */
export function problemsOf({ shard, state, code, reason, downMs = 0, stuckScopes }: ShardStatus): string[] {
  const problems: string[] = []
  if (state === 'halted') problems.push(`Shard ${shard} stopped (close code ${code}). ${reason}`)
  if (reason && downMs > LIMITS.downGraceMs) {
    problems.push(`Shard ${shard} has been offline for ${Math.round(downMs / 1000)} s: ${reason}.`)
  }
  if (stuckScopes > 0) {
    problems.push(
      `Shard ${shard} cannot deliver events to ${stuckScopes} scope(s), and is keeping them. ` +
        'The log lines with event "gateway" and name "delivery" give the cause.',
    )
  }
  return problems
}
