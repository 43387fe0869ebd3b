// The jobs at a glance. Nothing here scans the table of jobs.

import type { Env } from '../core/env.ts'
import { decodeCursor, encodeCursor } from '../db/cursor.ts'
import { query } from '../db/database.ts'
import { SWEEP_GRACE_MS } from '../jobs/state/mirror.ts'
import { LIVE_STATUSES } from '../jobs/state/status.ts'
import type { Counts, Tally, Upcoming } from './protocol.ts'

const DAY_MS = 86_400_000
const UPCOMING_PAGE = 1000

/** Completed jobs are left out: to count them, every job would have to pay for more writes. */
export async function countJobs({ DB }: Env): Promise<Counts> {
  const { results } = await query(
    DB.prepare(
      `SELECT type, 'idle' AS status, sum(live) AS jobs FROM job_counts GROUP BY type
      UNION ALL SELECT type, status, jobs FROM job_tallies WHERE jobs > 0`,
    ).all<{ type: string; status: string; jobs: number }>(),
  )
  const statuses: Tally = {}
  const types: [string, Tally][] = []
  for (const [type, rows] of Map.groupBy(results, (row) => row.type)) {
    const tally: Tally = Object.fromEntries(rows.map(({ status, jobs }) => [status, jobs]))
    // The idle ones are what is left of the live ones.
    for (const status of LIVE_STATUSES)
      if (status !== 'idle') tally.idle = (tally.idle ?? 0) - (tally[status] ?? 0)
    const present = Object.entries(tally).filter(([, jobs]) => jobs > 0)
    for (const [status, jobs] of present) statuses[status] = (statuses[status] ?? 0) + jobs
    if (present.length > 0) types.push([type, Object.fromEntries(present)])
  }
  return { statuses, types: Object.fromEntries(types) }
}

/** One page of the jobs that have a run in the next day, found through the sweep's index. */
export async function upcomingJobs({ DB }: Env, cursor: string | undefined): Promise<Upcoming> {
  const now = Date.now()
  const after = cursor ? decodeCursor(cursor, ['number', 'number']) : [-1, 0]
  const { results } = await query(
    DB.prepare(
      `SELECT type, next_run_at AS nextRunAt, schedule, check_at AS checkAt, rowid AS place FROM jobs
      WHERE (check_at, rowid) > (?, ?) AND check_at <= ? AND next_run_at <= ?
        AND status IN ('idle', 'running', 'waiting') AND held IS NULL
      ORDER BY check_at, rowid LIMIT ?`,
    )
      .bind(...after, now + DAY_MS + SWEEP_GRACE_MS, now + DAY_MS, UPCOMING_PAGE)
      .all<{ type: string; nextRunAt: number; schedule: string | null; checkAt: number; place: number }>(),
  )
  const last = results[UPCOMING_PAGE - 1]
  return {
    jobs: results.map(({ type, nextRunAt, schedule }) => ({
      type,
      nextRunAt,
      schedule: JSON.parse(schedule ?? 'null'),
    })),
    now,
    cursor: last ? encodeCursor([last.checkAt, last.place]) : null,
  }
}
