// The step of a deploy that applies the cogs' own migrations, after the framework's and before the upload.
import { CogworkError } from '../../framework/core/errors.ts'
import {
  applyMigrations,
  type CogMigration,
  nameOf,
  type RunSql,
  surveyMigrations,
} from '../../framework/db/cog-migrations.ts'
import type { Cloudflare } from './cloudflare.ts'
import { printWarning, step } from './terminal.ts'

export async function deployCogMigrations(
  cloudflare: Cloudflare,
  migrations: CogMigration[] = [],
): Promise<void> {
  const run: RunSql = (statements) => cloudflare.runSql(statements)
  const { pending, edited } = await surveyMigrations(run, migrations)
  for (const line of edited) printWarning(line)
  if (pending.length === 0) return
  await step(`Applying ${pending.map(nameOf).join(', ')}`, () => applyMigrations(run, pending))
  // Wrangler exits with 0 when D1 reports a failed statement without an error of its own.
  const left = (await surveyMigrations(run, pending)).pending.map(nameOf)
  if (left.length > 0)
    throw new CogworkError('migration', `${left.join(', ')} did not apply. Nothing was deployed.`)
}
