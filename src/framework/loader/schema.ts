// Checks a cog's `tables` and `migrations`.

import { getTableColumns, getTableName, isTable } from 'drizzle-orm'
import type { CogSchema, CogTable } from '../context/cog-tables.ts'
import { CogworkError } from '../core/errors.ts'
import { isRecord } from '../core/json.ts'
import * as framework from '../db/schema.ts'
import type { CogDefinition } from './cog.ts'

const refuse = (message: string): CogworkError => new CogworkError('setup', message)

function checkTable(entry: CogTable): CogTable & { name: string } {
  if (!isTable(entry?.table)) {
    throw refuse('Give each of tables as { table, scope, user }: a drizzle table, and those of its columns.')
  }
  const { table, ...owners } = entry
  const name = getTableName(table)
  if (!/^\w+$/.test(name)) throw refuse(`Name the table "${name}" with letters, digits and _.`)
  const ours = Object.values(framework).filter(isTable).map(getTableName)
  if ([...ours, 'd1_migrations'].includes(name.toLowerCase())) {
    throw refuse(`The table name ${name} is one of the framework's. Begin yours with the cog's name.`)
  }
  const columns: unknown[] = Object.values(getTableColumns(table))
  for (const [field, column] of Object.entries(owners)) {
    // A slip here would leave people's data behind.
    if (!['scope', 'user'].includes(field))
      throw refuse(`The table ${name} takes scope and user, and not ${field}.`)
    if (!columns.includes(column))
      throw refuse(`The ${field} of the table ${name} must be one of its columns.`)
  }
  return { ...entry, name }
}

export function schemaOf({ name: cog, tables = [], migrations = {} }: CogDefinition): CogSchema | undefined {
  const scripts = isRecord(migrations) ? Object.entries(migrations) : undefined
  if (!scripts?.every(([name, script]) => /^[\w.-]{1,100}$/.test(name) && typeof script === 'string')) {
    throw refuse(
      "Give migrations as SQL under names of letters, digits and _: { '0001_first': 'CREATE TABLE ...' }.",
    )
  }
  if (tables.length === 0 && scripts.length === 0) return undefined
  if (tables.length === 0) throw refuse(`The cog ${cog} has migrations, so list what they make under tables.`)
  if (scripts.length === 0)
    throw refuse(`The cog ${cog} has tables, so it needs migrations that create them.`)
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'))
  return {
    cog,
    tables: tables.map(checkTable),
    migrations: scripts
      .sort(([a], [b]) => (padded(a) < padded(b) ? -1 : 1))
      .map(([name, script]) => ({ cog, name, script })),
  }
}
