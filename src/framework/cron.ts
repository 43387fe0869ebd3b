// What the Cron Trigger has the upkeep object do each minute. Every part is safe to repeat, and to miss.
import { sweepBuses } from './bus/sweep.ts'
import { LIMITS } from './core/limits.ts'
import { recentlySpent } from './core/quotas.ts'
import { purgeAudit } from './db/audit.ts'
import { purgePostClaims } from './db/post-claims.ts'
import { purgeRateWindows } from './db/rate-windows.ts'
import { firstIdAt } from './discord/post-once.ts'
import { startGateway } from './gateway/control.ts'
import { sweepDepartures } from './gateway/departures.ts'
import { followDeclarations } from './jobs/upkeep/declared.ts'
import { checkEndedJobs, releaseAfterDeploy, sweepJobs } from './jobs/upkeep/sweep.ts'
import type { Runtime } from './runtime.ts'
import { describeError, log } from './telemetry/log.ts'

const PURGE_EVERY_MINUTES = 10
const DAY_MINUTES = 1440

export async function runCron(runtime: Runtime, scheduledTime: number): Promise<void> {
  const minute = Math.floor(scheduledTime / 60_000)
  const purging = minute % PURGE_EVERY_MINUTES === 0
  // These write to D1 and to objects, so trying them while one refuses would only use up the other.
  const canWrite = recentlySpent().length === 0
  const chores: Record<string, () => Promise<unknown>> = {
    gateway: () => startGateway(runtime),
    ...(canWrite && {
      declarations: () => followDeclarations(runtime),
      sweep: () => releaseAfterDeploy(runtime).then(() => sweepJobs(runtime)),
      buses: () => sweepBuses(runtime),
      departures: () => sweepDepartures(runtime),
    }),
    ...(minute % DAY_MINUTES === PURGE_EVERY_MINUTES && { ended: () => checkEndedJobs(runtime) }),
    ...(purging && {
      audit: () => purgeAudit(runtime.db, Date.now() - LIMITS.auditRetentionMs),
      posts: () => purgePostClaims(runtime.db, firstIdAt(Date.now() - LIMITS.failedRetentionMs)),
      cooldowns: () => purgeRateWindows(runtime.db, Date.now()),
    }),
  }
  const attempt = (name: string, chore: () => Promise<unknown>): Promise<unknown> =>
    chore().catch((error) => log('error', 'cron', { outcome: 'error', name, error: describeError(error) }))
  await Promise.all(Object.entries(chores).map(([name, chore]) => attempt(name, chore)))
  // Last, so that it can tell of what the others ran into.
  const webhook = runtime.config.get('ALERT_WEBHOOK_URL')
  if (!webhook) return
  await attempt('alerts', async () =>
    (await import('./operator/alerts.ts')).sendAlerts(runtime, webhook, scheduledTime),
  )
}
