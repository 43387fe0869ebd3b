// How the day stands against the free plan: which quotas are spent, and what the stored jobs will use.

import { sql } from 'drizzle-orm'
import type { Services } from '../../context/services.ts'
import {
  FREE_QUOTAS,
  forgetSpent,
  nextReset,
  type ProjectedUse,
  type QuotaName,
  quotaBehind,
  recentlySpent,
} from '../../core/quotas.ts'
import { query } from '../../db/database.ts'
import { STAGE } from '../../db/job-rows.ts'
import { jobs, settings } from '../../db/schema.ts'
import { ONE_OFF_COST } from '../state/cost.ts'
import { callUpkeep } from './upkeep-stub.ts'

const DAY_MS = 86_400_000
/** Anyone may ask /health, so the writes that it makes are rationed. One that is refused costs nothing. */
const TRY_EVERY_MS = 5 * 60_000
const NEARLY_SPENT_PERCENT = 90
const TYPES_SHOWN = 10
const WRITTEN_AT = 'cogwork.written-at'

/** The quotas that are used up now, found by trying D1 and an object. Other failures are not its concern. */
export async function spentQuotas(runtime: Pick<Services, 'env' | 'db' | 'settings'>): Promise<QuotaName[]> {
  const suspected = recentlySpent()
  if (runtime.settings.plan === 'paid' && suspected.length === 0) return []
  const now = Date.now()
  const notSince = suspected.length > 0 ? now : now - TRY_EVERY_MS
  const write = runtime.db
    .insert(settings)
    .values({ scope: 'app', key: WRITTEN_AT, value: String(now) })
    .onConflictDoUpdate({
      target: [settings.scope, settings.key],
      set: { value: String(now) },
      setWhere: sql`CAST(${settings.value} AS REAL) <= ${notSince}`,
    })
  const tries = await Promise.allSettled([
    query(runtime.db.select({ key: settings.key }).from(settings).limit(1)),
    query(write),
    callUpkeep(runtime.env, (upkeep) => upkeep.tryWrite(notSince)),
  ])
  const spent = tries.flatMap((tried) =>
    tried.status === 'rejected' ? (quotaBehind(tried.reason) ?? []) : [],
  )
  forgetSpent(...suspected.filter((quota) => !spent.includes(quota)))
  return [...new Set(spent)]
}

/** It reads every job's row, so it is for an operator's request or an hourly look, not for each minute. */
export async function projectedUse({
  db,
  settings,
}: Pick<Services, 'db' | 'settings'>): Promise<ProjectedUse> {
  const resetsAt = nextReset(Date.now())
  const held = sql`${jobs.dailyCost} * (${jobs.stage} = ${STAGE.live})`
  const running = sql`${held} * (${jobs.status} NOT IN ('paused', 'stopped', 'initialized'))`
  const today = sql`coalesce(${jobs.finishedAt}, ${jobs.nextRunAt}) BETWEEN ${resetsAt - DAY_MS} AND ${resetsAt - 1}`
  const rows = await query(
    db
      .select({
        type: jobs.type,
        held: sql<number>`total(${held})`,
        cost: sql<number>`total(${running})`,
        repeats: sql<number>`total(${running} > 0)`,
        oneOffs: sql<number>`total(${jobs.dailyCost} = 0 AND ${today})`,
      })
      .from(jobs)
      .groupBy(jobs.type),
  )
  const types = rows
    .map(({ type, repeats, oneOffs, cost }) => ({
      type,
      repeats,
      oneOffs,
      projected: cost + oneOffs * ONE_OFF_COST,
    }))
    .filter(({ projected }) => projected > 0)
    .sort((a, b) => b.projected - a.projected)
  const quota = FREE_QUOTAS.objectRowsWritten
  const projected = types.reduce((sum, type) => sum + type.projected, 0)
  const percent = (100 * projected) / quota
  const free = settings.plan === 'free'
  return {
    ...{ plan: settings.plan, resetsAt, quota, projected, percent },
    nearlySpent: free && percent >= NEARLY_SPENT_PERCENT,
    budget: { held: rows.reduce((sum, row) => sum + row.held, 0), limit: free ? settings.shares.bot : null },
    types: types.slice(0, TYPES_SHOWN),
  }
}
