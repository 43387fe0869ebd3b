import type { Env } from './core/env.ts'
import type { Scope } from './core/scope.ts'
import type { Config, SettingProblem, Settings } from './core/settings.ts'
import type { Database } from './db/database.ts'
import type { Rest } from './discord/rest.ts'
import type { Catalog } from './loader/catalog.ts'
import type { Telemetry } from './telemetry/telemetry.ts'

/** What the Worker and its objects share within one isolate. */
export interface Runtime {
  env: Env
  settings: Settings
  /** What is wrong with the settings. */
  problems: SettingProblem[]
  config: Config
  db: Database
  rest: Rest
  telemetry: Telemetry
  cogs: Catalog
  /** The cogs that are switched off in a scope. The answer is cached for a few seconds, unless `fresh`. */
  unloaded(scope: Scope, fresh?: boolean): Promise<ReadonlySet<string>>
}
