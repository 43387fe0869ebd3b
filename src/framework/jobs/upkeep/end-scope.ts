// Ending and erasing jobs from outside: for a server that the bot has left, or a person who asks.

import { and, eq, inArray, sql } from 'drizzle-orm'
import type { Services } from '../../context/services.ts'
import { forEachLimited } from '../../core/async.ts'
import { JobError } from '../../core/job-error.ts'
import { systemActor } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'
import { query } from '../../db/database.ts'
import { STAGE } from '../../db/job-rows.ts'
import * as tables from '../../db/schema.ts'
import { callBus } from '../../events/bus-stub.ts'
import { callJob } from '../api/job-stub.ts'

type Stores = Pick<Services, 'env' | 'db'>

const { jobs } = tables
const PAGE_ROWS = 100
const CALLS_AT_ONCE = 10

/** Does something to a page of a scope's jobs. Says whether that was the last page. */
async function forPage(
  runtime: Stores,
  scope: Scope,
  stages: number[],
  action: (id: string) => Promise<void>,
): Promise<boolean> {
  const rows = await query(
    runtime.db
      .select({ id: jobs.id })
      .from(jobs)
      .where(and(eq(jobs.scope, scope), inArray(jobs.stage, stages)))
      .limit(PAGE_ROWS),
  )
  await forEachLimited(rows, CALLS_AT_ONCE, ({ id }) => action(id))
  return rows.length < PAGE_ROWS
}

/** Ends jobs whatever their state, without running their hooks, and deletes their storage and their rows. */
export async function eraseJobs(runtime: Stores, ids: string[]): Promise<void> {
  await forEachLimited(
    ids,
    CALLS_AT_ONCE,
    async (id) => void (await callJob(runtime.env, id, (job) => job.erase())),
  )
  // An object may have held nothing, or be waiting to tell other jobs before it goes.
  const erased = sql`${jobs.id} IN (SELECT value FROM json_each(${JSON.stringify(ids)}))`
  await query(runtime.db.delete(jobs).where(and(erased, sql`${jobs.version} <= ${Date.now() + 1}`)))
}

/** Kills a page of a scope's live jobs. Returns true when none are left. */
export function endScopeJobs(runtime: Stores, scope: Scope): Promise<boolean> {
  const control = { verb: 'kill', reason: 'The bot left the server.' } as const
  return forPage(runtime, scope, [STAGE.live], async (id) => {
    const request = { actor: systemActor('cogwork'), key: `departure/${Date.now()}`, depth: 0, control }
    await callJob(runtime.env, id, (job) => job.control(request)).catch(async (error) => {
      if (!(error instanceof JobError)) throw error
      if (error.code === 'not-found') await eraseJobs(runtime, [id])
    })
  })
}

/** Erases a page of a scope's jobs and, after the last, everything else stored for it. Returns true when done. */
export async function purgeScope(runtime: Stores, scope: Scope): Promise<boolean> {
  const { db, env } = runtime
  const erased: string[] = []
  const last = await forPage(runtime, scope, Object.values(STAGE), async (id) => {
    if (!(await callJob(env, id, (job) => job.erase()))) erased.push(id)
  })
  if (erased.length > 0) await query(db.delete(jobs).where(inArray(jobs.id, erased)))
  if (!last) return false
  await callBus(env, scope, (bus) => bus.erase())
  const { settings, grants, unloadedCogs, auditLog, batchEvents, jobCounts } = tables
  const rest = [grants, unloadedCogs, auditLog, batchEvents].map((table) =>
    db.delete(table).where(eq(table.scope, scope)),
  )
  await query(
    db.batch([
      db.delete(settings).where(eq(settings.scope, scope)),
      db.delete(jobCounts).where(and(eq(jobCounts.scope, scope), eq(jobCounts.live, 0))),
      ...rest,
    ]),
  )
  return true
}
