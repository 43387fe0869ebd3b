// Applies one verb to every job that a filter finds, a page at a time.

import type { Services } from '../context/services.ts'
import { forEachLimited } from '../core/async.ts'
import { CogworkError, UserError } from '../core/errors.ts'
import { randomId } from '../core/ids.ts'
import { systemActor } from '../core/levels.ts'
import { auditEntry, writeAudit } from '../db/audit.ts'
import { countJobRows, type RowFilter, searchJobRows } from '../db/job-search.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { type JobStatus, LIVE_STATUSES, stageOf } from '../jobs/state/status.ts'
import type { BulkPage, BulkPlan, BulkVerb } from './protocol.ts'

export interface Selection
  extends Pick<RowFilter, 'scope' | 'type' | 'ownerId' | 'creatorId' | 'level' | 'text' | 'held'> {
  statuses: JobStatus[]
}

export interface BulkRequest {
  verb: BulkVerb
  selection: Selection
  /** The filter as the operator gave it, for the audit log. */
  wording: string
  reason?: string
  cursor?: string
}

const PAGE_JOBS = 50
const CALLS_AT_ONCE = 10
const ACTOR = systemActor('api')

/** The statuses that each verb changes. Other jobs are neither counted nor asked. */
const APPLIES_TO: Record<BulkVerb, readonly JobStatus[]> = {
  start: ['stopped', 'failed'],
  pause: ['idle', 'running', 'waiting'],
  resume: ['paused'],
  kill: [...LIVE_STATUSES, 'failed'],
}

function filterOf(verb: BulkVerb, selection: Selection, notAfter: number): Omit<RowFilter, 'limit'> {
  const statuses = selection.statuses.filter((status) => APPLIES_TO[verb].includes(status))
  return { ...selection, statuses, stages: [...new Set(statuses.map(stageOf))], notAfter }
}

/** A cursor names the operation, so that a page which is sent again changes no job twice. */
const firstCursor = (): string => `${randomId(12)}.${Date.now()}.`

function readCursor(cursor: string): { operation: string; beganAt: number; after: string } {
  const [, operation, beganAt, after = ''] = /^([0-9a-z]{12})\.(\d{1,15})\.(.*)$/.exec(cursor) ?? []
  if (operation) return { operation, beganAt: Number(beganAt), after }
  throw new UserError('That cursor is not valid. Start from the count.', { code: 'invalid' })
}

export async function planBulk(
  { db }: Pick<Services, 'db'>,
  verb: BulkVerb,
  selection: Selection,
): Promise<BulkPlan> {
  const cursor = firstCursor()
  return { count: await countJobRows(db, filterOf(verb, selection, readCursor(cursor).beganAt)), cursor }
}

export async function applyBulk(
  { env, db }: Pick<Services, 'env' | 'db'>,
  { verb, selection, wording, reason, cursor = firstCursor() }: BulkRequest,
): Promise<BulkPage> {
  const { operation, beganAt, after } = readCursor(cursor)
  const key = `bulk/${operation}/${verb}`
  const filter = filterOf(verb, selection, beganAt)
  const found = await searchJobRows(db, { ...filter, limit: PAGE_JOBS, cursor: after || undefined })
  if (!after) {
    const detail = [wording, reason].filter(Boolean).join(': ')
    const action = {
      operation: `bulk-${verb}`,
      target: 'jobs',
      allowed: true,
      scope: selection.scope,
      detail,
    }
    await writeAudit(db, [auditEntry(key, ACTOR, action)])
  }
  const page: BulkPage = {
    done: 0,
    refused: [],
    cursor: found.cursor && `${operation}.${beganAt}.${found.cursor}`,
  }
  await forEachLimited(found.rows, CALLS_AT_ONCE, async ({ id }) => {
    try {
      await callJob(env, id, (job) => job.control({ actor: ACTOR, key, depth: 0, control: { verb, reason } }))
      page.done++
    } catch (error) {
      if (!(error instanceof CogworkError)) throw error
      page.refused.push({ id, code: error.code, message: error.message })
    }
  })
  return page
}
