// Keeps the repeats of a member, a server and the whole bot within their shares of the free plan.

import type { Services } from '../../context/services.ts'
import { CogworkError } from '../../core/errors.ts'
import { JobError } from '../../core/job-error.ts'
import { FREE_QUOTAS } from '../../core/quotas.ts'
import type { Shares } from '../../core/settings.ts'
import type { Shortfall } from '../../db/budget-rows.ts'
import { formatDuration } from '../../time/index.ts'
import type { ControlRequest } from '../api/job-stub.ts'
import type { JobServices } from '../api/services.ts'
import { adopt, validate } from '../run/instance.ts'
import { proposeChange } from '../state/control.ts'
import { dailyCost, intervalWithin } from '../state/cost.ts'
import { decide } from '../state/permissions.ts'
import type { JobRecord } from '../state/record.ts'
import { isFinal } from '../state/status.ts'

const WHOSE: Record<keyof Shares, [share: string, remedy: string]> = {
  member: ["one person's share, in all servers and DMs together,", "Ending another of that person's repeats"],
  server: ["this server's share", 'Ending another repeat here'],
  bot: ['the share of all servers together', 'Moving the bot to a paid plan, which its operator can do,'],
}

/** The shares that bind this job. None do on the paid plan, or if its class states no cost. */
export function sharesFor({ settings }: Pick<Services, 'settings'>, job: JobRecord): Shares | undefined {
  return settings.plan === 'free' && job.traits.planCost && !isFinal(job.status) ? settings.shares : undefined
}

/** What the job would cost after this request, if that is more than now and only the budget could refuse it. */
export function raisedCost(
  runtime: JobServices,
  job: JobRecord,
  { actor, control }: ControlRequest,
): number | undefined {
  if (control.verb !== 'modify' || !decide(actor, { kind: 'control', target: job }).allowed) return undefined
  const entry = adopt(runtime, job)
  if (typeof entry === 'string' || !sharesFor(runtime, job)) return undefined
  try {
    const changed = { ...job, ...proposeChange(job, control.change, Date.now()) }
    if (dailyCost(changed) <= dailyCost(job)) return undefined
    validate(runtime, entry.jobClass, changed)
    return dailyCost(changed)
  } catch (error) {
    // The change is refused when it is carried out.
    if (error instanceof CogworkError) return undefined
    throw error
  }
}

export function budgetError(
  job: JobRecord,
  cost: number,
  shares: Shares,
  { share, room }: Shortfall,
): JobError {
  const percent = (units: number): string =>
    `${Number(((100 * units) / FREE_QUOTAS.objectRowsWritten).toFixed(3))}%`
  const [whose, remedy] = WHOSE[share]
  const fitting = intervalWithin(job, room)
  const offer = fitting
    ? `\`every ${formatDuration(fitting)}\` would fit, or anything less often.`
    : 'No repeat would fit.'
  return new JobError(
    'over-budget',
    `That would take ${percent(cost)} of what the bot can do in a day on its free plan, and ${whose} has ${percent(room)} left of ${percent(shares[share])}. ${offer} ${remedy} makes room.`,
  )
}
