// Applying the cogs' own migrations. The Worker and the tools share it, each with its own way to reach D1.

import { CogworkError, messageOf } from '../core/errors.ts'
import { checksum } from '../core/ids.ts'
import { splitSql } from './split-sql.ts'

/** Both names have been checked, and hold no quote. */
export interface CogMigration {
  cog: string
  name: string
  script: string
}

/** Runs statements in one transaction, and gives the rows of the first. */
export type RunSql = (statements: string[]) => Promise<Record<string, unknown>[]>

export interface MigrationState {
  pending: CogMigration[]
  /** A line for each that has been edited since it was applied. */
  edited: string[]
}

export const nameOf = ({ cog, name }: CogMigration): string => `${cog}/${name}`

const checksumOf = ({ script }: CogMigration): string =>
  checksum(splitSql(script).join(';').replace(/\s+/g, ''))

export async function surveyMigrations(run: RunSql, migrations: CogMigration[]): Promise<MigrationState> {
  const rows = migrations.length > 0 ? await run(['SELECT name, checksum FROM cog_migrations']) : []
  const applied = new Map(rows.map((row) => [row.name, row.checksum]))
  return {
    pending: migrations.filter((migration) => !applied.has(nameOf(migration))),
    edited: migrations
      .filter((one) => applied.has(nameOf(one)) && applied.get(nameOf(one)) !== checksumOf(one))
      .map(
        (one) => `The migration ${nameOf(one)} was edited after it ran, to no effect. Add a new one instead.`,
      ),
  }
}

/** Applies each, whole or not at all. Another isolate may be doing the same. */
export async function applyMigrations(run: RunSql, pending: CogMigration[]): Promise<void> {
  for (const migration of pending) {
    const name = nameOf(migration)
    const record = `INSERT INTO cog_migrations (name, checksum) VALUES ('${name}', '${checksumOf(migration)}')`
    try {
      await run([record, ...splitSql(migration.script)])
    } catch (cause) {
      if ((await surveyMigrations(run, [migration])).pending.length === 0) continue
      const message = `The migration ${name} could not be applied: ${messageOf(cause).replace(/^The database did not answer: /, '')}`
      // A job outlasts it, and goes on once a deploy has mended the migration.
      throw new CogworkError('migration', message, { retryable: true })
    }
  }
}
