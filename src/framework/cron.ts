// What the Cron Trigger does each minute. Every part is safe to repeat, and to miss.
import { LIMITS } from './core/limits.ts'
import { purgeAudit } from './db/audit.ts'
import { purgeRateWindows } from './db/rate-windows.ts'
import { startGateway } from './gateway/control.ts'
import { sweepDepartures } from './gateway/departures.ts'
import { followDeclarations } from './jobs/upkeep/declared.ts'
import { releaseAfterDeploy, sweepJobs } from './jobs/upkeep/sweep.ts'
import type { Runtime } from './runtime.ts'
import { describeError, log } from './telemetry/log.ts'

const PURGE_EVERY_MINUTES = 10

export async function runCron(runtime: Runtime, scheduledTime: number): Promise<void> {
  const purging = Math.floor(scheduledTime / 60_000) % PURGE_EVERY_MINUTES === 0
  const chores: Record<string, () => Promise<unknown>> = {
    gateway: () => startGateway(runtime),
    declarations: () => followDeclarations(runtime),
    sweep: () => releaseAfterDeploy(runtime).then(() => sweepJobs(runtime)),
    departures: () => sweepDepartures(runtime),
    ...(purging && {
      audit: () => purgeAudit(runtime.db, Date.now() - LIMITS.auditRetentionMs),
      cooldowns: () => purgeRateWindows(runtime.db, Date.now()),
    }),
  }
  await Promise.all(
    Object.entries(chores).map(([name, chore]) =>
      chore().catch((error) => log('error', 'cron', { outcome: 'error', name, error: describeError(error) })),
    ),
  )
}
