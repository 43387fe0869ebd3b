// Gives a backup page by page. It runs in the upkeep object, and each page stays within one invocation's limits.

import { BACKUP_FORMAT, type BackupPage, type Header, type RowsLine } from '../core/backup.ts'
import type { Env } from '../core/env.ts'
import { UserError } from '../core/errors.ts'
import { randomId } from '../core/ids.ts'
import type { Scope } from '../core/scope.ts'
import { query } from '../db/database.ts'
import { type BatchPlace, callBus } from '../events/bus-stub.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { readRows, tableNames } from './tables.ts'

const PAGE = { jobs: 200, chars: 500_000, callsAtOnce: 10, busCalls: 100 }
const STORE_ID = 'store-id'

type Cursor =
  | { part: 'tables'; table: string; after: RowsLine['rows'][number] | null }
  | { part: 'jobs'; after: string }
  | { part: 'batches'; scope: string; after: BatchPlace | null }

type Step = [lines: string[], next: Cursor | null]

/** It lasts as long as the objects do. */
export function storeIdOf(kv: SyncKvStorage): string {
  const id = kv.get<string>(STORE_ID) ?? randomId(16)
  if (!kv.get(STORE_ID)) kv.put(STORE_ID, id)
  return id
}

const charsOf = (lines: string[]): number => lines.reduce((sum, { length }) => sum + length, 0)

async function nextTable({ DB }: Env, after?: string): Promise<Cursor> {
  const names = await tableNames(DB)
  const table = names[after === undefined ? 0 : names.indexOf(after) + 1]
  return table ? { part: 'tables', table, after: null } : { part: 'jobs', after: '' }
}

async function jobsAfter(env: Env, after: string): Promise<Step> {
  const select = env.DB.prepare('SELECT id FROM jobs WHERE id > ? ORDER BY id LIMIT ?').bind(after, PAGE.jobs)
  const ids = (await query(select.raw<string[]>())).flat()
  if (ids.length === 0) return [[], { part: 'batches', scope: '', after: null }]
  const lines: string[] = []
  let last = after
  while (ids.length > 0 && charsOf(lines) < PAGE.chars) {
    const some = ids.splice(0, PAGE.callsAtOnce)
    const found = await Promise.all(some.map((id) => callJob(env, id, (job) => job.backUp())))
    lines.push(...found.filter((line) => line !== null))
    last = some.at(-1) ?? last
  }
  return [lines, { part: 'jobs', after: last }]
}

/** A bus that has events waiting has asked the sweep for a visit, and is found by that. */
async function batchesFrom(env: Env, from: Cursor & { part: 'batches' }): Promise<Step> {
  const select = env.DB.prepare('SELECT DISTINCT scope FROM bus_checks WHERE scope >= ? ORDER BY scope')
  const scopes = (await query(select.bind(from.scope).raw<Scope[]>())).flat()
  const lines: string[] = []
  let calls = 0
  for (const scope of scopes) {
    for (let after = scope === from.scope ? from.after : null; ; ) {
      if (calls++ === PAGE.busCalls || charsOf(lines) >= PAGE.chars)
        return [lines, { part: 'batches', scope, after }]
      const line = await callBus(env, scope, (bus) => bus.backUp(after))
      if (!line) break
      lines.push(JSON.stringify(line))
      after = { listener: line.listener, key: line.key, seq: line.events.at(-1)?.seq ?? 0 }
    }
  }
  return [lines, null]
}

async function step(env: Env, kv: SyncKvStorage, cursor: Cursor | undefined): Promise<Step> {
  if (!cursor) {
    const header: Header = {
      kind: 'cogwork-backup',
      format: BACKUP_FORMAT,
      id: randomId(16),
      storeId: storeIdOf(kv),
      takenAt: Date.now(),
    }
    return [[JSON.stringify(header)], await nextTable(env)]
  }
  if (cursor.part === 'jobs') return jobsAfter(env, cursor.after)
  if (cursor.part === 'batches') return batchesFrom(env, cursor)
  const found = await readRows(env.DB, cursor.table, cursor.after)
  return found
    ? [[JSON.stringify(found.line)], { ...cursor, after: found.last }]
    : [[], await nextTable(env, cursor.table)]
}

function readCursor(text: string): Cursor {
  try {
    const cursor: Cursor = JSON.parse(text)
    const name =
      cursor.part === 'jobs' ? cursor.after : cursor.part === 'tables' ? cursor.table : cursor.scope
    if (typeof name === 'string') return cursor
  } catch {}
  throw new UserError('That cursor is not valid. Begin without one.', { code: 'invalid' })
}

export async function backupPage(env: Env, kv: SyncKvStorage, cursor: string): Promise<BackupPage> {
  const [lines, next] = await step(env, kv, cursor ? readCursor(cursor) : undefined)
  return { text: lines.map((line) => `${line}\n`).join(''), cursor: next && JSON.stringify(next) }
}
