import type { Env } from '../core/env.ts'
import type { Scope } from '../core/scope.ts'
import type { Config, Settings } from '../core/settings.ts'
import type { Database } from '../db/database.ts'
import type { Rest } from '../discord/rest.ts'
import type { EventClass } from '../events/event.ts'
import type { Publisher } from '../events/publisher.ts'
import type { Telemetry } from '../telemetry/telemetry.ts'
import type { CogSchema } from './cog-tables.ts'

/** What every part of the framework may ask of the loaded cogs. */
export interface CogIndex {
  readonly eventClasses: ReadonlyMap<string, EventClass>
  /** Of the cogs that have tables. */
  readonly schemas: readonly CogSchema[]
  /** A registry's entries, without those of the cogs in `unloaded`. */
  entries(registry: string, unloaded: ReadonlySet<string>): Map<string, unknown>
}

/**
 * What stands behind a cog's `ctx`. A part of the framework picks the members that it needs. The layers above
 * know more of the cogs, and say so in `Cogs`.
 */
export interface Services<Cogs extends CogIndex = CogIndex> {
  env: Env
  settings: Settings
  config: Config
  db: Database
  rest: Rest
  telemetry: Telemetry
  publisher: Publisher
  cogs: Cogs
  /** The cogs that are switched off in a scope. The answer is cached for a few seconds, unless `fresh`. */
  unloaded(scope: Scope, fresh?: boolean, assumed?: ReadonlySet<string>): Promise<ReadonlySet<string>>
}
