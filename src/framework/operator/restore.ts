// Takes a backup back, page by page. It runs in the upkeep object, whose storage remembers how far each file has come.

import { migrate } from '../context/cog-tables.ts'
import { forEachLimited } from '../core/async.ts'
import {
  BACKUP_FORMAT,
  type Header,
  type Line,
  OVERDUE,
  type Overdue,
  type RestoreSurvey,
  type RestoreTally,
} from '../core/backup.ts'
import { UserError } from '../core/errors.ts'
import { isRecord } from '../core/json.ts'
import { systemActor } from '../core/levels.ts'
import { auditEntry, writeAudit } from '../db/audit.ts'
import { listedJobs, STAGE } from '../db/job-rows.ts'
import { callBus } from '../events/bus-stub.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import type { JobServices } from '../jobs/api/services.ts'
import { storeIdOf } from './backup.ts'
import { RESTORE_PAGE, type RestoreRequest } from './protocol.ts'
import { describeTables, tableNames, writeRows } from './tables.ts'

const CALLS_AT_ONCE = 10

const receiptOf = (backupId: string): string => `restored/${backupId}`

const invalid = (message: string): UserError => new UserError(message, { code: 'invalid' })

function parse(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text)
    if (isRecord(value)) return value
  } catch {}
  throw invalid('Each line must be a JSON object.')
}

function readHeader(value: unknown): Header {
  const { kind, format, id } = Object(value) as Header
  if (kind !== 'cogwork-backup' || typeof id !== 'string') throw invalid("Give the backup's header.")
  if (format !== BACKUP_FORMAT)
    throw invalid(`The backup has format ${format}, which needs a newer Cogwork. Deploy that first.`)
  return value as Header
}

/** It changes nothing but to make the cogs' tables, if no deploy has. */
export async function surveyRestore(
  { env, cogs, settings }: JobServices,
  kv: SyncKvStorage,
  header: string,
): Promise<RestoreSurvey> {
  const { id, storeId } = readHeader(parse(header))
  await migrate(env, cogs.schemas)
  const tables = await describeTables(env.DB)
  return {
    now: Date.now(),
    plan: settings.plan,
    isSource: storeId === storeIdOf(kv),
    linesTaken: kv.get<number>(receiptOf(id)) ?? 0,
    tables,
    jobTypes: [...cogs.jobs.keys()],
  }
}

async function restoreLines(
  { env }: JobServices,
  texts: string[],
  overdue: Overdue,
  hadBefore: (at: number) => boolean,
): Promise<RestoreTally> {
  const tally: RestoreTally = {}
  const count = (name: keyof RestoreTally, amount = 1): void => {
    tally[name] = (tally[name] ?? 0) + amount
  }
  const lines = texts.map((text, at) => ({ text, at, line: parse(text) as unknown as Line }))
  const jobs = lines.flatMap(({ line, ...rest }) => (line.kind === 'job' ? [{ ...rest, id: line.id }] : []))
  for (const { line } of lines) {
    if (line.kind === 'rows' && (await tableNames(env.DB)).includes(line.table))
      count('rows', await writeRows(env.DB, line))
    else if (!['rows', 'batch', 'job'].includes(line.kind))
      throw invalid('A line must hold rows, a job or a batch.')
  }
  const stages = await listedJobs(
    env.DB,
    jobs.map(({ id }) => id),
  )
  const isListed = (id: string): boolean => (stages.get(id) ?? STAGE.ended) < STAGE.ended
  await forEachLimited(jobs, CALLS_AT_ONCE, async ({ id, text, at }) => {
    // Objects that have had a job, and have neither it nor its row now, have seen it end.
    count(await callJob(env, id, (job) => job.restore(text, overdue, !hadBefore(at) || isListed(id))))
  })
  // After the jobs, since a bus goes straight to the job of its running batch, and to those that await a result.
  for (const { line, at } of lines)
    if (line.kind === 'batch' && !hadBefore(at))
      count('events', await callBus(env, line.scope, (bus) => bus.restore(line, overdue)))
  return tally
}

/** `body` is a RestoreRequest and then lines of the backup. A page that is sent again changes nothing. */
export async function restorePage(
  runtime: JobServices,
  kv: SyncKvStorage,
  body: string,
): Promise<RestoreTally> {
  const [head = '', ...texts] = body.split('\n').filter(Boolean)
  const { header, first, overdue } = parse(head) as unknown as RestoreRequest
  const { id, storeId, takenAt } = readHeader(header)
  if (!Number.isInteger(first) || !OVERDUE.includes(overdue) || texts.length > RESTORE_PAGE.jobs)
    throw invalid(`Give first and overdue, and at most ${RESTORE_PAGE.jobs} lines.`)
  const receipt = receiptOf(id)
  const through = storeId === storeIdOf(kv) ? Number.POSITIVE_INFINITY : (kv.get<number>(receipt) ?? 0)
  const tally = await restoreLines(runtime, texts, overdue, (at) => first + at < through)
  kv.put(receipt, Math.max(kv.get<number>(receipt) ?? 0, first + texts.length))
  if (first === 0) {
    const action = {
      operation: 'restore',
      target: 'jobs',
      allowed: true,
      detail: `The backup of ${new Date(Number(takenAt) || 0).toISOString()}`,
    }
    await writeAudit(runtime.db, [auditEntry(`${receipt}/${Date.now()}`, systemActor('api'), action)])
  }
  return tally
}
