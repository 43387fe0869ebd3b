import { join } from 'node:path'
import { unstable_readConfig } from 'wrangler'
import { ownRoot } from './own-package.ts'
import type { Target } from './target.ts'

/** Compares with a new project's configuration, so that an upgrade which needs another binding is noticed. */
export function configProblems(config: Target['config']): string[] {
  const path = join(ownRoot, 'templates', 'project', 'wrangler.toml')
  const model = unstable_readConfig({ config: path, env: '' }, { hideWarnings: true })
  const lacking = model.durable_objects.bindings
    .filter(({ name }) => !config.durable_objects.bindings.some((binding) => binding.name === name))
    .map(({ name }) => `the Durable Object binding ${name}`)
  if (!config.d1_databases.some(({ binding }) => binding === 'DB')) lacking.push('the D1 binding DB')
  if (!config.triggers.crons?.includes('* * * * *')) lacking.push('the Cron Trigger "* * * * *"')
  return lacking.length > 0
    ? [`The configuration lacks ${lacking.join(' and ')}.`, `Copy it from ${path}.`]
    : []
}
