import { and, eq, getTableColumns, inArray, isNotNull, isNull, lt, lte, type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../core/scope.ts'
import type { Shares } from '../core/settings.ts'
import { findShortfall, fitsBudget, type Shortfall } from './budget-rows.ts'
import { type Database, query } from './database.ts'
import { jobs, jobTallies } from './schema.ts'

export type JobRow = typeof jobs.$inferSelect

export const STAGE = { live: 0, failed: 1, ended: 2 } as const

/**
 * In `check_at`, this makes the sweep read the row each minute and go by `next_run_at`. For a frequent repeat those
 * reads cost less than moving the index entry at every run.
 */
export const CHECK_BY_NEXT_RUN = -1

/** The most live jobs there may be, this one included. */
export interface RowQuota {
  perOwner?: number
  perScope?: number
  allTypes: number
}

const COLUMNS = Object.entries(getTableColumns(jobs)) as [keyof JobRow, { name: string }][]

const FROM_NEW_ROW = Object.fromEntries(
  COLUMNS.filter(([key]) => key !== 'id').map(([key, { name }]) => [key, sql.raw(`excluded.${name}`)]),
)

/** Names the first quota that is used up, or gives NULL. A job that is already live uses none. */
function fullQuota(row: JobRow, quota: RowQuota): SQL {
  const { id, scope, type, ownerId } = row
  const perOwner =
    quota.perOwner === undefined
      ? sql``
      : sql`WHEN (SELECT count(*) FROM jobs WHERE owner_id = ${ownerId} AND scope = ${scope} AND +stage = 0
          AND type = ${type}) >= ${quota.perOwner} THEN 'perOwner'`
  const perScope =
    quota.perScope === undefined
      ? sql``
      : sql`WHEN (SELECT total(live) FROM job_counts WHERE scope = ${scope} AND type = ${type})
          >= ${quota.perScope} THEN 'perScope'`
  return sql`CASE WHEN EXISTS (SELECT 1 FROM jobs WHERE id = ${id} AND stage = 0) THEN NULL ${perOwner} ${perScope}
    WHEN (SELECT total(live) FROM job_counts WHERE scope = ${scope}) >= ${quota.allTypes} THEN 'allTypes' END`
}

/** Inserts or replaces the row, unless a newer version is there. Says whether it wrote. */
export async function writeJobRow(db: Database, row: JobRow, condition: SQL = sql`true`): Promise<boolean> {
  const values = sql.join(
    COLUMNS.map(([key]) => sql`${row[key]}`),
    sql`, `,
  )
  const written = await query(
    db
      .insert(jobs)
      .select(sql`SELECT ${values} WHERE ${condition}`)
      .onConflictDoUpdate({ target: jobs.id, set: FROM_NEW_ROW, setWhere: lt(jobs.version, row.version) })
      .returning({ id: jobs.id }),
  )
  return written.length > 0
}

/**
 * Writes a new job's row if its quotas allow, in one statement so that concurrent requests cannot both
 * take the last place. Returns the quota or the share that refused it.
 */
export async function admitJobRow(
  db: Database,
  row: JobRow,
  quota: RowQuota,
  shares?: Shares,
): Promise<keyof RowQuota | Shortfall | null> {
  const full = fullQuota(row, quota)
  const budget = row.dailyCost > 0 ? shares : undefined
  const fits = budget ? fitsBudget(row, budget) : sql`true`
  // A place can come free between the refusal and the question why; then the insert is tried again.
  for (let attempt = 0; attempt < 3; attempt++) {
    if (await writeJobRow(db, row, sql`(${full}) IS NULL AND ${fits}`)) return null
    const { name } = await query(db.get<{ name: keyof RowQuota | null }>(sql`SELECT ${full} AS name`))
    const refusal = name ?? (budget && (await findShortfall(db, row, budget)))
    if (refusal) return refusal
  }
  return 'allTypes'
}

/**
 * Writes a row that is probably there already. SQLite rewrites, and D1 bills, every index on a column that is set,
 * so those that should be unchanged are only compared.
 */
export async function updateJobRow(db: Database, row: JobRow, sameStage = true): Promise<void> {
  const { id, scope, stage, type, ownerId, createdAt, checkAt, ...changing } = row
  const sameCheck = sameStage && checkAt === CHECK_BY_NEXT_RUN
  const updated = await query(
    db
      .update(jobs)
      .set({ ...changing, ...(!sameStage && { stage }), ...(!sameCheck && { checkAt }) })
      .where(
        and(
          eq(jobs.id, id),
          sameStage ? eq(jobs.stage, stage) : undefined,
          sameCheck ? eq(jobs.checkAt, checkAt) : undefined,
          eq(jobs.createdAt, createdAt),
          sql`${jobs.ownerId} IS ${ownerId}`,
          lt(jobs.version, row.version),
        ),
      )
      .returning({ id: jobs.id }),
  )
  if (updated.length === 0) await writeJobRow(db, row)
}

export async function deleteJobRow(db: Database, id: string, throughVersion: number): Promise<void> {
  await query(db.delete(jobs).where(and(eq(jobs.id, id), lte(jobs.version, throughVersion))))
}

const isOverdue = ({ now, graceMs }: { now: number; graceMs: number }): SQL =>
  sql`${jobs.checkAt} <= ${now} AND (${jobs.checkAt} <> ${CHECK_BY_NEXT_RUN} OR ${jobs.nextRunAt} <= ${now - graceMs})`

/** Takes a page of the jobs whose check is due and postpones it, so that a stuck one cannot starve the rest. */
export function takeOverdueRows(
  db: Database,
  options: { now: number; graceMs: number; retryAt: number; limit: number },
): Promise<Pick<JobRow, 'id' | 'stage' | 'version'>[]> {
  const due = db
    .select({ id: jobs.id })
    .from(jobs)
    .where(isOverdue(options))
    .orderBy(jobs.checkAt)
    .limit(options.limit)
  return query(
    db
      .update(jobs)
      .set({ checkAt: options.retryAt })
      .where(inArray(jobs.id, due))
      .returning({ id: jobs.id, stage: jobs.stage, version: jobs.version }),
  )
}

/** Makes the sweep visit jobs that ended before `time` and have no check of their own. It reads the whole table. */
export async function checkEndedRows(db: Database, time: number): Promise<void> {
  await query(
    db
      .update(jobs)
      .set({ checkAt: 0 })
      .where(and(eq(jobs.stage, STAGE.ended), isNull(jobs.checkAt), lt(jobs.finishedAt, time))),
  )
}

/** Makes held jobs due for the sweep: those of one cog in one scope, or all. */
export async function releaseHeldRows(db: Database, only?: { scope: Scope; cog: string }): Promise<string[]> {
  const rows = await query(
    db
      .update(jobs)
      .set({ checkAt: 0 })
      .where(and(isNotNull(jobs.held), only && and(eq(jobs.scope, only.scope), eq(jobs.cog, only.cog))))
      .returning({ id: jobs.id }),
  )
  return rows.map(({ id }) => id)
}

/** Shows a live row whose object holds nothing as failed, until `removeAt`. */
export async function failOrphanRow(
  db: Database,
  row: Pick<JobRow, 'id' | 'version'>,
  times: { now: number; removeAt: number },
): Promise<void> {
  await query(
    db
      .update(jobs)
      .set({
        stage: STAGE.failed,
        status: 'failed',
        reason: 'Its stored state is missing, so it cannot run. Create it again.',
        nextRunAt: null,
        held: null,
        finishedAt: times.now,
        checkAt: times.removeAt,
      })
      .where(and(eq(jobs.id, row.id), eq(jobs.version, row.version))),
  )
}

/** Counts a failed run of a job that goes on, for the next alert. No status shows one, so no trigger does. */
export async function tallyFailedRun(db: Database, { id, type }: Pick<JobRow, 'id' | 'type'>): Promise<void> {
  await query(
    db
      .insert(jobTallies)
      .values({ status: 'run-failed', type, jobs: 0, untold: 1, lastId: id })
      .onConflictDoUpdate({
        target: [jobTallies.status, jobTallies.type],
        set: { untold: sql`${jobTallies.untold} + 1`, lastId: id },
      }),
  )
}

/** Those of the jobs that have a row, each with its stage. */
export async function listedJobs(DB: D1Database, ids: string[]): Promise<Map<string, number>> {
  const select = DB.prepare('SELECT id, stage FROM jobs WHERE id IN (SELECT value FROM json_each(?))')
  return new Map(await query(select.bind(JSON.stringify(ids)).raw<[string, number]>()))
}
