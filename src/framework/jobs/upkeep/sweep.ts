// The safety net: finds, through an index, the jobs whose alarm should have run and has not.

import { and, eq, inArray } from 'drizzle-orm'
import type { Services } from '../../context/services.ts'
import { forEachLimited } from '../../core/async.ts'
import { checksum } from '../../core/ids.ts'
import { LIMITS } from '../../core/limits.ts'
import { recentlySpent } from '../../core/quotas.ts'
import { query } from '../../db/database.ts'
import {
  checkEndedRows,
  deleteJobRow,
  failOrphanRow,
  type JobRow,
  releaseHeldRows,
  STAGE,
  takeOverdueRows,
} from '../../db/job-rows.ts'
import { jobs } from '../../db/schema.ts'
import { readSetting, writeSetting } from '../../db/settings-rows.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { callJob } from '../api/job-stub.ts'
import type { JobServices } from '../api/services.ts'
import { SWEEP_GRACE_MS, UNCHECKED_RETENTION_MS } from '../state/mirror.ts'

const PAGE_ROWS = 400
const POKES_AT_ONCE = 20
/** The free plan allows a Cron Trigger 50 queries. */
const ORPHANS_PER_SWEEP = 15
const DEPLOYED_TYPES = 'cogwork.job-types'

/** Makes each job set its alarm and write its row again. Returns those whose object holds nothing. */
export async function pokeJobs(runtime: Pick<Services, 'env'>, ids: string[]): Promise<Set<string>> {
  const empty = new Set<string>()
  await forEachLimited(ids, POKES_AT_ONCE, async (jobId) => {
    try {
      if (!(await callJob(runtime.env, jobId, (job) => job.poke()))) empty.add(jobId)
    } catch (error) {
      log('warn', 'sweep', { outcome: 'unreachable', jobId, error: describeError(error) })
    }
  })
  return empty
}

export async function sweepJobs(runtime: Pick<Services, 'env' | 'db'>): Promise<void> {
  const { db } = runtime
  const now = Date.now()
  const rows: Pick<JobRow, 'id' | 'stage' | 'version'>[] = []
  const empty = new Set<string>()
  // One goes first. Taking a row is a write, and a whole page each minute that no object can act on would use up D1.
  for (const limit of [1, PAGE_ROWS - 1]) {
    const page = await takeOverdueRows(db, {
      now,
      graceMs: SWEEP_GRACE_MS,
      retryAt: now + SWEEP_GRACE_MS,
      limit,
    })
    rows.push(...page)
    const ids = page.map(({ id }) => id)
    for (const id of await pokeJobs(runtime, ids)) empty.add(id)
    if (page.length === 0 || recentlySpent().length > 0) break
  }
  if (rows.length === 0) return
  for (const row of rows.filter(({ id }) => empty.has(id)).slice(0, ORPHANS_PER_SWEEP)) {
    if (row.stage === STAGE.live)
      await failOrphanRow(db, row, { now, removeAt: now + LIMITS.failedRetentionMs })
    else await deleteJobRow(db, row.id, row.version)
  }
  log('info', 'sweep', { outcome: 'ok', checked: rows.length, missing: empty.size })
}

/** Has the sweep visit the ended jobs that should be gone by now. */
export function checkEndedJobs({ db }: Pick<Services, 'db'>): Promise<void> {
  return checkEndedRows(db, Date.now() - UNCHECKED_RETENTION_MS - SWEEP_GRACE_MS)
}

/** After a deploy that changed the job classes, makes the sweep visit the jobs that it may concern. */
export async function releaseAfterDeploy({ db, cogs }: Pick<JobServices, 'db' | 'cogs'>): Promise<void> {
  const now = [...cogs.jobs].map(([type, { jobClass, traits }]) => ({
    type,
    version: jobClass.version,
    code: checksum(String(jobClass)),
    hears: checksum([traits.events, traits.waitsFor]),
  }))
  const before = ((await readSetting(db, 'app', DEPLOYED_TYPES)) ?? []) as typeof now
  if (checksum(before) === checksum(now)) return
  await releaseHeldRows(db)
  const hearingChanged = now.filter(({ type, hears }) =>
    before.some((old) => old.type === type && old.hears !== hears),
  )
  // D1 binds at most 100 values.
  for (const group of Map.groupBy(hearingChanged, (_, index) => Math.floor(index / 90)).values()) {
    const types = group.map(({ type }) => type)
    await query(
      db
        .update(jobs)
        .set({ checkAt: 0 })
        .where(and(eq(jobs.stage, STAGE.live), inArray(jobs.type, types))),
    )
  }
  await writeSetting(db, 'app', DEPLOYED_TYPES, now)
}
