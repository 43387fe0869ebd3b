// The tables that cogs keep in D1: how they are declared, and seeing that they exist before they are used.

import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Env } from '../core/env.ts'
import {
  applyMigrations,
  type CogMigration,
  nameOf,
  type RunSql,
  surveyMigrations,
} from '../db/cog-migrations.ts'
import { query } from '../db/database.ts'
import { log } from '../telemetry/log.ts'

/** One of a cog's drizzle tables, and which of its columns say whose a row is. */
export interface CogTable {
  /** What `sqliteTable` made. */
  table: SQLiteTable
  /** Holds `ctx.scope`, or a server's id. The row is deleted with the rest of that server's data. */
  scope?: SQLiteColumn
  /** Holds a person's id. The row is in their `/data export`, and their `/data delete` deletes it. */
  user?: SQLiteColumn
}

/** What one cog keeps in D1. */
export interface CogSchema {
  cog: string
  tables: (CogTable & { name: string })[]
  /** In order. */
  migrations: CogMigration[]
}

interface Migrator {
  env: Pick<Env, 'DB'>
  cogs: { readonly schemas: readonly CogSchema[] }
}

/** Those whose migrations this isolate has seen to be applied. */
const migrated = new WeakSet<CogSchema>()

/** Applies the migrations that these cogs lack, and gives their names. */
export async function migrate({ DB }: Pick<Env, 'DB'>, schemas: readonly CogSchema[]): Promise<string[]> {
  const run: RunSql = async (statements) => {
    const batch = statements.map((statement) => DB.prepare(statement))
    return (await query(DB.batch<Record<string, unknown>>(batch)))[0]?.results ?? []
  }
  const { pending, edited } = await surveyMigrations(
    run,
    schemas.flatMap(({ migrations }) => migrations),
  )
  for (const reason of edited) log('warn', 'warning', { code: 'migration-edited', reason })
  await applyMigrations(run, pending)
  for (const schema of schemas) migrated.add(schema)
  return pending.map(nameOf)
}

/**
 * Applies what the tools have not, as after a plain `wrangler deploy`, for the cogs whose tables `sql` names.
 * It costs an isolate one query for each cog.
 */
export async function ensureMigrated({ env, cogs }: Migrator, sql: string): Promise<void> {
  const unchecked = cogs.schemas.filter((schema) => !migrated.has(schema))
  if (unchecked.length === 0) return
  const words = new Set(sql.toLowerCase().match(/\w+/g))
  const named = unchecked.filter(({ tables }) => tables.some(({ name }) => words.has(name.toLowerCase())))
  await migrate(env, named)
}
