// What `doctor` says of the plan and of the Worker's tracing.
import type { ProjectedUse } from '../../framework/core/quotas.ts'
import type { Target } from './target.ts'

const percent = (part: number, whole: number): string => `${Number(((100 * part) / whole).toFixed(1))}%`

/** The day's projected use in words, with the remedy last if it is nearly all of the free plan. */
export function describeUse({ plan, projected, quota, nearlySpent, budget, types }: ProjectedUse): string[] {
  const dearest = types.slice(0, 3).map((each) => `${each.type} ${percent(each.projected, quota)}`)
  return [
    `Today's jobs come to ${percent(projected, quota)} of the free plan${dearest.length ? ` (${dearest.join(', ')})` : ''}.`,
    budget.limit === null
      ? `WORKERS_PLAN is ${plan}, so repeats have no budget.`
      : `Repeats hold ${percent(budget.held, quota)}, and may hold ${percent(budget.limit, quota)}.`,
    ...(nearlySpent ? ['End or slow some repeats, or move to the paid plan and set WORKERS_PLAN=paid.'] : []),
  ]
}

/** A trace holds each address that the Worker calls, and that of an interaction's reply has its token. */
export function tracingAdvice({ observability }: Pick<Target['config'], 'observability'>): string[] {
  if (observability?.traces?.enabled === false) return []
  const state = observability?.traces?.enabled
    ? 'are on'
    : 'are left to a default that Cloudflare plans to turn on'
  return [`Traces ${state}, and record interaction tokens. Set enabled = false under [observability.traces].`]
}
