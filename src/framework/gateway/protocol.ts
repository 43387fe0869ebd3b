// The Gateway's rules as pure functions.
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'

export const Op = {
  Dispatch: 0,
  Heartbeat: 1,
  Identify: 2,
  Resume: 6,
  Reconnect: 7,
  InvalidSession: 9,
  Hello: 10,
  HeartbeatAck: 11,
} as const

export interface Frame {
  op: number
  d?: unknown
  s?: number | null
  t?: string | null
}

/** What follows the end of a connection. */
export interface Ending {
  next: 'resume' | 'identify' | 'halt'
  reason: string
  code?: number
}

/** How the bot is split, as Discord recommends. */
export interface ShardPlan {
  shards: number
  concurrency: number
}

const RESTART = 'POST /api/gateway/restart'
const FATAL: Readonly<Record<number, string>> = {
  4004: 'Discord rejected the token. Reset it in the Developer Portal and set DISCORD_TOKEN to the new one.',
  4010: `Discord rejected the shard number. It restarts when Discord recommends another count, or on ${RESTART}.`,
  4011: `Discord wants more shards. It restarts when Discord recommends another count, or on ${RESTART}.`,
  4012: `Discord no longer serves this Gateway version. Upgrade Cogwork, deploy, and then ${RESTART}.`,
  4013: 'Discord rejected the intents. Correct GATEWAY_INTENTS and deploy.',
  4014:
    'The app may not use a privileged intent (GUILD_MEMBERS, GUILD_PRESENCES or MESSAGE_CONTENT). Either remove ' +
    `it from GATEWAY_INTENTS, or turn it on under Bot in the Developer Portal and then ${RESTART}.`,
}
const SESSION_OVER = [4003, 4007, 4009]

export function afterClose(code: number): Ending {
  const remedy = FATAL[code]
  if (remedy) return { next: 'halt', code, reason: remedy }
  // Unknown codes resume: that is free, and Discord says so if the session is gone.
  return {
    next: SESSION_OVER.includes(code) ? 'identify' : 'resume',
    code,
    reason: `closed with code ${code}`,
  }
}

export const isShardingCode = (code: number | undefined): boolean => code === 4010 || code === 4011

export function parseFrame(data: unknown): Frame | undefined {
  try {
    const frame = typeof data === 'string' ? (JSON.parse(data) as Frame | null) : null
    return typeof frame?.op === 'number' ? frame : undefined
  } catch {
    return undefined
  }
}

/** Workers open a socket with an http(s) request. */
export function upgradeUrl(gatewayUrl: string): string {
  const url = new URL(gatewayUrl.replace(/^ws/, 'http'))
  url.searchParams.set('v', '10')
  url.searchParams.set('encoding', 'json')
  return url.href
}

export function shardOf(guildId: string, shards: number): number {
  return Number((BigInt(guildId) >> 22n) % BigInt(shards))
}

const DAY_MS = 86_400_000

/** One shard's identifies per day. */
export function identifyBudget(shards: number): number {
  return Math.max(LIMITS.identifiesPerShardMin, Math.floor(LIMITS.identifiesPerDay / shards))
}

export function withinDay(times: readonly number[], now: number): number[] {
  return times.filter((time) => time > now - DAY_MS)
}

/**
 * The earliest time, from `now`, at which the budget allows an Identify. Half of it may be spent at once. The
 * rest is spread over the day, so that a bad hour cannot leave the bot offline for the next 23.
 */
export function budgetAllowsAt(identifies: readonly number[], shards: number, now: number): number {
  const recent = withinDay(identifies, now)
  const budget = identifyBudget(shards)
  const gapMs = recent.length < budget / 2 ? LIMITS.identifyGapMs : Math.ceil(DAY_MS / (budget / 2))
  const freedAt = (recent.at(-budget) ?? Number.NEGATIVE_INFINITY) + DAY_MS
  return Math.max(now, freedAt, (recent.at(-1) ?? Number.NEGATIVE_INFINITY) + gapMs)
}

/** The shard's next turn to identify. Turns go by the clock, so shards need not ask each other. */
export function turnAt(shard: number, { shards, concurrency }: ShardPlan, from: number): number {
  const turns = Math.ceil(shards / concurrency)
  if (turns === 1) return from
  const cycleMs = turns * LIMITS.identifyTurnMs
  const sinceTurn = (from - Math.floor(shard / concurrency) * LIMITS.identifyTurnMs + cycleMs) % cycleMs
  return sinceTurn < LIMITS.identifyTurnOpenMs ? from : from + cycleMs - sinceTurn
}

/** After the session's own address has failed twice, every other resume goes to the main one. */
export const resumesAtMainUrl = (failures: number): boolean => failures > 2 && failures % 2 === 1
