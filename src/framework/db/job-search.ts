import { and, count, eq, inArray, isNotNull, isNull, lte, or, type SQL, sql } from 'drizzle-orm'
import type { Level } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import { decodeCursor, encodeCursor } from './cursor.ts'
import { type Database, query } from './database.ts'
import type { JobRow } from './job-rows.ts'
import { jobs } from './schema.ts'

export interface RowFilter {
  /** Left out, every scope is searched. */
  scope?: Scope
  stages: number[]
  statuses?: readonly string[]
  id?: string
  type?: string
  ownerId?: string
  creatorId?: string
  level?: Level
  text?: string
  held?: boolean
  /** Leaves out the jobs that were created later. */
  notAfter?: number
  limit: number
  cursor?: string
}

type Match = Omit<RowFilter, 'limit' | 'cursor'>

/** The plus keeps SQLite off the scope's index, where the owner's has far fewer rows to read. */
const stageColumn = ({ ownerId }: Match): SQL =>
  ownerId === undefined ? sql`${jobs.stage}` : sql`+${jobs.stage}`

function matching(filter: Match): SQL | undefined {
  const text = filter.text?.trim().toLowerCase()
  return and(
    filter.scope && eq(jobs.scope, filter.scope),
    inArray(stageColumn(filter), filter.stages),
    filter.statuses && inArray(jobs.status, [...new Set(filter.statuses)]),
    filter.id === undefined ? undefined : eq(jobs.id, filter.id),
    filter.type ? eq(jobs.type, filter.type) : undefined,
    filter.ownerId === undefined ? undefined : eq(jobs.ownerId, filter.ownerId),
    filter.creatorId === undefined ? undefined : eq(jobs.creatorId, filter.creatorId),
    filter.level && eq(jobs.level, filter.level),
    text
      ? or(
          ...[jobs.search, sql`lower(${jobs.type})`, jobs.id].map(
            (column) => sql`instr(${column}, ${text}) > 0`,
          ),
        )
      : undefined,
    filter.held === undefined ? undefined : (filter.held ? isNotNull : isNull)(jobs.held),
    filter.notAfter === undefined ? undefined : lte(jobs.createdAt, filter.notAfter),
  )
}

export async function countJobRows(db: Database, filter: Match): Promise<number> {
  const [row] = await query(db.select({ jobs: count() }).from(jobs).where(matching(filter)))
  return row?.jobs ?? 0
}

/** One page, in index order: live before failed before ended, then by type, then oldest first. */
export async function searchJobRows(
  db: Database,
  filter: RowFilter,
): Promise<{ rows: JobRow[]; cursor: string | null }> {
  // Columns that the filter fixes stay out of the sort key, or SQLite would not seek to the cursor.
  const order = [
    ...(filter.scope ? [] : (['scope'] as const)),
    ...(filter.stages.length === 1 ? [] : (['stage'] as const)),
    ...(filter.type ? [] : (['type'] as const)),
    ...(['createdAt', 'id'] as const),
  ]
  const columns = order.map((key) => (key === 'stage' ? stageColumn(filter) : jobs[key]))
  const kinds = order.map((key) => (key === 'stage' || key === 'createdAt' ? 'number' : 'text'))
  const after = filter.cursor ? decodeCursor(filter.cursor, kinds) : undefined
  const found = await query(
    db
      .select()
      .from(jobs)
      .where(and(matching(filter), after && sql`(${sql.join(columns, sql`, `)}) > ${after}`))
      .orderBy(...columns)
      .limit(filter.limit + 1),
  )
  const rows = found.slice(0, filter.limit)
  const last = found.length > filter.limit ? rows.at(-1) : undefined
  return { rows, cursor: last ? encodeCursor(order.map((key) => last[key])) : null }
}
