// What happens after the bot leaves a server: its jobs end after a week, and later its data goes.

import { and, eq, lte, or, sql } from 'drizzle-orm'
import type { Services } from '../context/services.ts'
import type { Scope } from '../core/scope.ts'
import { query } from '../db/database.ts'
import { departures } from '../db/schema.ts'
import { DiscordError } from '../discord/errors.ts'
import { endScopeJobs, purgeScope } from '../jobs/upkeep/end-scope.ts'
import { type DataServices, purgeCogData } from '../privacy/cog-data.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'

const DAY_MS = 86_400_000

/** The bot was seen to join or leave a server. */
type DepartureServices = DataServices

export interface Presence {
  scope: Scope
  present: boolean
  at: number
}

/** Applies the changes in order. Applying them twice gives the same result. */
export async function recordPresence({ db }: Pick<Services, 'db'>, changes: Presence[]): Promise<void> {
  const [first, ...rest] = changes.map(({ scope, present, at }) =>
    present
      ? db.delete(departures).where(eq(departures.scope, scope))
      : db
          .insert(departures)
          .values({ scope, leftAt: at, purgeAt: at + LIMITS.departedDataDays * DAY_MS })
          .onConflictDoNothing(),
  )
  if (first) await query(db.batch([first, ...rest]))
}

/** Does one page of work for a few departed servers. Each Cron Trigger calls it. */
export async function sweepDepartures(runtime: DepartureServices): Promise<void> {
  const due = await query(
    runtime.db
      .select()
      .from(departures)
      .where(
        or(
          and(
            eq(departures.jobsEnded, false),
            lte(departures.leftAt, Date.now() - LIMITS.departedJobsDays * DAY_MS),
          ),
          and(eq(departures.jobsEnded, true), lte(departures.purgeAt, Date.now())),
        ),
      )
      // At random, so that a server whose turn keeps failing cannot take every turn.
      .orderBy(sql`random()`)
      .limit(LIMITS.departuresPerSweep),
  )
  for (const { scope, jobsEnded } of due) {
    const entry = { event: 'gateway', name: 'departure', scope } as const
    try {
      const outcome = await advance(runtime, scope, jobsEnded)
      if (outcome) await runtime.telemetry.record({ ...entry, outcome })
    } catch (error) {
      await runtime.telemetry.record({ ...entry, outcome: 'error' }, error)
    }
  }
}

async function advance(
  runtime: DepartureServices,
  scope: Scope,
  jobsEnded: boolean,
): Promise<string | undefined> {
  const { db } = runtime
  const row = eq(departures.scope, scope)
  // The bot may have been added again while the Gateway was off, and neither step can be undone.
  if (await isMember(runtime, scope)) {
    await query(db.delete(departures).where(row))
    return 'returned'
  }
  if (!jobsEnded) {
    if (!(await endScopeJobs(runtime, scope))) return undefined
    await query(db.update(departures).set({ jobsEnded: true }).where(row))
    return 'jobs-ended'
  }
  if (!(await purgeScope(runtime, scope))) return undefined
  await purgeCogData(runtime, scope)
  await query(db.delete(departures).where(row))
  return 'purged'
}

async function isMember({ rest }: Pick<Services, 'rest'>, scope: Scope): Promise<boolean> {
  try {
    await rest.request({ method: 'GET', path: `/guilds/${scope.slice('guild:'.length)}` })
    return true
  } catch (error) {
    if (error instanceof DiscordError && (error.kind === 'gone' || error.kind === 'forbidden')) return false
    throw error
  }
}
