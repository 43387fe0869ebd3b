// The daily quotas of Cloudflare's free plan, and how a spent one is recognised. The local runtime shares it.
import { CogworkError, causeChain, messageOf } from './errors.ts'

const DAY_MS = 86_400_000
const FAULT_RETRY_MS = 30_000
/** Clocks differ, and jobs that have all waited for midnight should not come back at one instant. */
const AFTER_RESET_MS = { least: 5000, spread: 55_000 }
/** The plan may be upgraded at any time, so a refusal is not believed for long. */
const BELIEVED_MS = 5 * 60_000

/** What the free plan allows an account from one midnight UTC to the next. Duration is in GB-s. */
export const FREE_QUOTAS = {
  workerRequests: 100_000,
  objectRequests: 100_000,
  objectDuration: 13_000,
  objectRowsRead: 5_000_000,
  objectRowsWritten: 100_000,
  d1RowsRead: 5_000_000,
  d1RowsWritten: 100_000,
} as const

/** One of the free plan's daily quotas. */
export type QuotaName = keyof typeof FREE_QUOTAS

export const QUOTA_LABELS: Record<QuotaName, string> = {
  workerRequests: 'Worker requests',
  objectRequests: 'Durable Object requests',
  objectDuration: 'Durable Object duration',
  objectRowsRead: 'Durable Object rows read',
  objectRowsWritten: 'Durable Object rows written',
  d1RowsRead: 'D1 rows read',
  d1RowsWritten: 'D1 rows written',
}

/** Cloudflare gives these errors no code, so they are told apart by their text. The first match counts. */
const SIGNS: [QuotaName, RegExp][] = [
  ['d1RowsRead', /D1's free tier daily row read limit/i],
  ['d1RowsWritten', /D1's free tier daily row write limit/i],
  ['objectRowsRead', /rows read in Durable Objects free tier/i],
  ['objectRowsWritten', /rows written in Durable Objects free tier/i],
  ['objectDuration', /duration in Durable Objects free tier/i],
  ['objectRequests', /Exceeded allowed .* in Durable Objects free tier/i],
]

const refusedAt = new Map<QuotaName, number>()

export const nextReset = (now: number): number => (Math.floor(now / DAY_MS) + 1) * DAY_MS

/** When to try again what a spent quota has refused. */
const afterReset = (now: number): number =>
  nextReset(now) + AFTER_RESET_MS.least + Math.floor(Math.random() * AFTER_RESET_MS.spread)

/** The quota whose end caused this error, if one did. */
export function quotaBehind(error: unknown): QuotaName | undefined {
  const text = causeChain(error).map(messageOf).join('\n')
  return SIGNS.find(([, sign]) => sign.test(text))?.[0]
}

/** If a spent quota caused this error, notes that and gives an error that asks for no retry before midnight. */
export function asSpent(cause: unknown): CogworkError | undefined {
  const quota = quotaBehind(cause)
  if (!quota) return undefined
  const now = Date.now()
  refusedAt.set(quota, now)
  if (cause instanceof CogworkError && cause.code === 'plan-spent') return cause
  const error = new CogworkError('plan-spent', messageOf(cause), { retryable: true })
  return Object.assign(error, { retryAfterMs: afterReset(now) - now })
}

/** When an alarm whose work threw is to ring again. Ringing on against a spent quota would use up another. */
export const afterFault = (error: unknown, now: number): number =>
  asSpent(error) ? afterReset(now) : now + FAULT_RETRY_MS

/** The quotas that have refused something in this isolate in the last few minutes. It makes no call. */
export function recentlySpent(now = Date.now()): QuotaName[] {
  const believed = (at: number): boolean => now < Math.min(at + BELIEVED_MS, nextReset(at))
  return [...refusedAt].flatMap(([quota, at]) => (believed(at) ? [quota] : []))
}

export function forgetSpent(...quotas: QuotaName[]): void {
  for (const quota of quotas) refusedAt.delete(quota)
}

export const describeSpent = (quota: QuotaName): string =>
  `The free plan's daily quota of ${QUOTA_LABELS[quota]} is used up. What needs it waits until 00:00 UTC, or until the account is on the paid plan.`

/** What the stored jobs will use between the last midnight UTC and the next, in the units of `PlanCost`. */
export interface ProjectedUse {
  plan: 'free' | 'paid'
  resetsAt: number
  /** What the free plan allows. */
  quota: number
  projected: number
  percent: number
  /** On the free plan, and 90% or more. */
  nearlySpent: boolean
  /** What the live repeats hold, paused ones included. `limit` is null on the paid plan. */
  budget: { held: number; limit: number | null }
  /** The dearest job types first. */
  types: { type: string; repeats: number; oneOffs: number; projected: number }[]
}
