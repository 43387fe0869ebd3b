// Searches of jobs and of the audit log, narrowed to what the actor may see.
import type { Services } from '../../context/services.ts'
import { JobError } from '../../core/job-error.ts'
import { type Actor, atLeast, type Level } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import { type AuditEntry, searchAudit } from '../../db/audit.ts'
import type { JobRow } from '../../db/job-rows.ts'
import { searchJobRows } from '../../db/job-search.ts'
import { infoOfRow, type JobInfo } from '../state/info.ts'
import { seesOnlyOwnJobs } from '../state/permissions.ts'
import { JOB_STATUSES, type JobStatus, LIVE_STATUSES, stageOf } from '../state/status.ts'
import type { AnyJob, JobClass } from './job.ts'
import type { JobServices } from './services.ts'

const DEFAULT_PAGE = 25

interface Paging {
  /** Only SYSTEM may name another scope, or `all`. */
  scope?: Scope | 'all'
  /** 1 to 100. The default is 25. */
  limit?: number
  /** The `cursor` of the page before, to go on from there. */
  cursor?: string
}

/**
 * Which jobs are meant. Every part that is given must match.
 *
 * @example
 * await ctx.jobs.find({ type: Reminder, ownerId: ctx.user.id, status: 'paused' })
 */
export interface JobFilter<J extends AnyJob = AnyJob> extends Paging {
  /** Only the job with this id. */
  id?: string
  /** A job class, or its `type`. */
  type?: JobClass<J> | string
  /** Only this person's jobs. */
  ownerId?: string
  /** Only those that this person or job created. */
  creatorId?: string
  /** Left out, only live jobs are found. */
  status?: JobStatus | readonly JobStatus[]
  /** Only jobs of exactly this level. */
  level?: Level
  /** Part of the label, type or id, in any letter case. */
  text?: string
  /** Only the jobs that are held, or only those that are not. */
  held?: boolean
}

export interface AuditFilter extends Paging {
  /** A job's id, a cog's name, or the member or role of a grant. */
  target?: string
}

function paging(
  actor: Actor,
  here: Scope,
  filter: Paging,
): { scope?: Scope; limit: number; cursor?: string } {
  const { scope = here, limit = DEFAULT_PAGE, cursor } = filter
  if (scope !== actor.scope && actor.level !== 'SYSTEM') {
    throw new JobError('denied', 'Only level SYSTEM may reach into another scope.')
  }
  if (!Number.isInteger(limit) || limit < 1 || limit > LIMITS.pageSize) {
    throw new JobError('invalid', `limit must be a whole number from 1 to ${LIMITS.pageSize}.`)
  }
  return { scope: scope === 'all' ? undefined : scope, limit, cursor }
}

/** A row is rewritten only when its job next wakes, so its data may be of an older version than the class. */
function currentInfo({ cogs }: Pick<JobServices, 'cogs'>, row: JobRow): JobInfo {
  const info = infoOfRow(row)
  const jobClass = cogs.jobs.get(row.type)?.jobClass
  if (!jobClass?.upgrade || row.dataVersion >= jobClass.version) return info
  try {
    return { ...info, data: jobClass.upgrade(info.data as never, row.dataVersion) }
  } catch {
    return { ...infoOfRow(row), held: 'Its data cannot be upgraded.' }
  }
}

export async function findJobs(
  runtime: Pick<JobServices, 'db' | 'cogs'>,
  actor: Actor,
  here: Scope,
  filter: JobFilter,
): Promise<{ jobs: JobInfo[]; cursor: string | null }> {
  const page = paging(actor, here, filter)
  const statuses = filter.status === undefined ? LIVE_STATUSES : [filter.status].flat()
  const unknown = statuses.find((status) => !JOB_STATUSES.includes(status))
  if (unknown !== undefined) {
    throw new JobError('invalid', `status must be one of ${JOB_STATUSES.join(', ')}.`)
  }
  const ownerId = seesOnlyOwnJobs(actor) ? actor.id : filter.ownerId
  if ((filter.ownerId ?? ownerId) !== ownerId) return { jobs: [], cursor: null }
  const { id, creatorId, level, text, held } = filter
  const { rows, cursor } = await searchJobRows(runtime.db, {
    ...{ ...page, id, ownerId, creatorId, level, text, held, statuses },
    stages: [...new Set(statuses.map(stageOf))],
    type: typeof filter.type === 'function' ? filter.type.type : filter.type,
  })
  return { jobs: rows.map((row) => currentInfo(runtime, row)), cursor }
}

/** Below HIGH, an actor sees only what it did itself. */
export async function findAudit(
  runtime: Pick<Services, 'db'>,
  actor: Actor,
  here: Scope,
  filter: AuditFilter,
): Promise<{ entries: AuditEntry[]; cursor: string | null }> {
  const actorId = atLeast(actor.level, 'HIGH') ? undefined : actor.id
  return await searchAudit(runtime.db, { ...paging(actor, here, filter), target: filter.target, actorId })
}
