import { existsSync } from 'node:fs'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import type { Project } from './project.ts'
import type { WorkerdProcess } from './workerd-process.ts'

/** Applies the migrations that are missing, each in one transaction, and records them where wrangler does. */
export async function applyMigrations(project: Project, workerd: WorkerdProcess): Promise<void> {
  const folder = project.migrationsDir
  if (!folder || !existsSync(folder)) return
  const table = `"${project.migrationsTable.replaceAll('"', '""')}"`
  const [, rows = []] = await workerd.call('query', [
    {
      sql: `create table if not exists ${table} (id integer primary key autoincrement, name text unique,
        applied_at timestamp default current_timestamp not null)`,
    },
    { sql: `select name from ${table}` },
  ])
  const applied = new Set(rows.map(({ name }) => name))
  const pending = (await readdir(folder))
    .filter((name) => name.endsWith('.sql') && !applied.has(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
  for (const name of pending) {
    const file = join(folder, name)
    // workerd runs a whole script as one query, so long as it ends in a statement, whose parameters these are.
    const sql = `${await readFile(file, 'utf8')}\n;insert into ${table} (name) values (?)`
    try {
      await workerd.call('query', [{ sql, params: [name] }])
    } catch (cause) {
      throw new CogworkError('migration', `${file} could not be applied: ${messageOf(cause)}`, { cause })
    }
  }
}

/** Has a running Worker apply its cogs' own migrations, and throws if one is wrong. */
export async function migrateCogs(
  request: (path: string, init: RequestInit) => Promise<Response>,
): Promise<void> {
  const response = await request('/api/migrations', { method: 'POST' })
  const body = await response.text()
  // After any other failure the Worker applies them itself, when a table is first used.
  if (response.status === 409) throw new CogworkError('migration', JSON.parse(body).error.message)
}
