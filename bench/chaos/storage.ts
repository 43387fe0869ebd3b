// Reads what the job objects have stored, behind the framework's back, and holds it against D1.
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'

export interface StorageAudit {
  objects: number
  rows: number
  /** Jobs that did not complete, and creations that were never cleared away. */
  stuck: string[]
  disagreeing: string[]
}

/** The parts of a stored job that are looked at here. */
export interface StoredJob {
  id: string
  type: string
  scope: string
  status: string
  reason: string | null
  existence: string
  declared: boolean
  traits: { quiet: boolean }
  ownerId: string | null
  data: object
  finishedAt: number | null
  outbox: unknown[]
  alarm: number | null
}

type Row = Record<string, unknown>

export async function auditStorage(runtime: LocalRuntime): Promise<StorageAudit> {
  const jobs = (await runtime.readObjects('JOBS')).flatMap(({ entries, alarm }): StoredJob[] =>
    typeof entries.job === 'string' ? [{ ...JSON.parse(entries.job), alarm }] : [],
  )
  const audit = compare(jobs, await runtime.query('select * from jobs'))
  const miscounted = await runtime.query(`select scope, type from job_counts as counted where live !=
    (select count(*) from jobs where stage = 0 and scope = counted.scope and type = counted.type)`)
  audit.disagreeing.push(...miscounted.map(({ scope, type }) => `the count of live ${type} jobs in ${scope}`))
  return audit
}

export function compare(jobs: StoredJob[], rows: Row[]): StorageAudit {
  const rowsById = new Map(rows.map((row) => [row.id, row]))
  const ids = new Set<unknown>(jobs.map(({ id }) => id))
  const named = (job: StoredJob, fault: string | undefined): string[] =>
    fault ? [`${job.type} ${job.id} ${fault}`] : []
  return {
    objects: jobs.length,
    rows: rows.length,
    stuck: jobs.flatMap((job) => named(job, whyStuck(job))),
    disagreeing: [
      ...jobs.flatMap((job) => named(job, difference(job, rowsById.get(job.id)))),
      ...rows.filter(({ id }) => !ids.has(id)).map(({ id, type }) => `${type} ${id} has a row and no object`),
    ],
  }
}

function whyStuck(job: StoredJob): string | undefined {
  if (job.existence !== 'stored') return 'is half created'
  // All that the workload orders comes to an end. A job that a cog declares may go on for ever.
  const waitsForWeeks = job.type === 'giveaway-forget' && job.status === 'idle'
  if (job.status !== 'completed' && !job.declared && !waitsForWeeks)
    return `is ${job.status}${job.reason ? `: ${job.reason}` : ''}`
  if (job.outbox.length > 0) return 'has calls that it never made'
  return job.alarm === null ? 'has no alarm, so it will never be deleted' : undefined
}

function difference(job: StoredJob, row: Row | undefined): string | undefined {
  // A listener's run gets a row only if it waits or fails.
  if (!row) return job.traits.quiet || job.existence !== 'stored' ? undefined : 'has no row'
  const { type, scope, status, reason, ownerId, finishedAt, data } = job
  const expected = {
    type,
    scope,
    status,
    reason,
    owner_id: ownerId,
    finished_at: finishedAt,
    data: JSON.stringify(data),
  }
  const [column, value] = Object.entries(expected).find(([name, wanted]) => row[name] !== wanted) ?? []
  return column && `has ${column} ${value}, but ${row[column]} in D1`
}
