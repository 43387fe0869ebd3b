// The free plan's daily quotas, held against what the meter counts. The errors are worded as Cloudflare's are.
import { nextReset, type QuotaName } from '../../../framework/core/quotas.ts'
import type { PlanState } from '../harness/protocol.ts'

const OBJECTS = 'in Durable Objects free tier.'
const D1 = "D1_ERROR: Your account has exceeded D1's free tier daily row"
const REFUSALS: Record<QuotaName, string> = {
  workerRequests: 'error code: 1027',
  objectRequests: `Exceeded allowed volume of requests ${OBJECTS}`,
  objectDuration: `Exceeded allowed duration ${OBJECTS}`,
  objectRowsRead: `Exceeded allowed rows read ${OBJECTS}`,
  objectRowsWritten: `Exceeded allowed rows written ${OBJECTS}`,
  d1RowsRead: `${D1} read limit.`,
  d1RowsWritten: `${D1} write limit.`,
}

/** Unset, the meter only counts. */
let plan: PlanState | undefined

export const isEnforced = (): boolean => plan !== undefined

/** The day's state, after taking a new one if that is given. */
export function ledger(state?: PlanState): PlanState | undefined {
  plan = state ?? plan
  if (plan && Date.now() >= plan.resetsAt) plan = { ...plan, used: {}, resetsAt: nextReset(Date.now()) }
  return plan
}

export function charge(quota: QuotaName, amount: number): void {
  const today = ledger()
  if (today) today.used[quota] = (today.used[quota] ?? 0) + amount
}

/** The error for the first of these quotas that is spent. */
export function refusal(...quotas: QuotaName[]): Error | undefined {
  const today = ledger()
  const spent = today && quotas.find((quota) => (today.used[quota] ?? 0) >= today.limits[quota])
  return spent && new Error(REFUSALS[spent])
}
