import type { Effects } from '../core/effects.ts'
import { UserError } from '../core/errors.ts'
import type { Actor } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import type { Config } from '../core/settings.ts'
import { Discord } from '../discord/client.ts'
import { type CogDatabase, openCogDatabase } from './cog-database.ts'
import { type Registry, SERVICES, type Service } from './registry.ts'
import type { Services } from './services.ts'
import { SettingsStore } from './settings-store.ts'

/** On whose behalf, and where, a piece of cog code runs. */
export interface Caller<Given extends Services = Services> {
  runtime: Given
  scope: Scope
  effects: Effects
  /** The cogs that are switched off in the scope. */
  unloaded: ReadonlySet<string>
  actor(): Promise<Actor>
  /** Set when it is a person. */
  user?: { id: string }
  /** Who owns the jobs that it creates. */
  ownerId: string | null
  /** How many jobs and events led here without a pause. */
  depth: number
}

/** What commands, components, listeners and jobs all have. */
export class Toolkit {
  readonly #caller: Caller

  constructor(caller: Caller) {
    this.#caller = caller
  }

  /** The server, user's DMs or app in which this code runs. */
  get scope(): Scope {
    return this.#caller.scope
  }

  /** The Worker's variables and secrets. */
  get config(): Config {
    return this.#caller.runtime.config
  }

  /** Discord's REST API, as the bot. */
  get discord(): Discord {
    return new Discord(this.#caller.runtime.rest, this.#caller.effects, this.scope)
  }

  /** This scope's stored settings. */
  get settings(): SettingsStore {
    return new SettingsStore(this.#caller.runtime.db, this.#caller.effects, this.scope)
  }

  /** Drizzle, for the cog's own tables. It is the whole database: narrow each query by `scope` yourself. */
  get db(): CogDatabase {
    return openCogDatabase(this.#caller.runtime, this.#caller.effects)
  }

  /** The Worker's bindings, as `wrangler types` declares them. In a job, use them inside `step`. */
  get env(): Cloudflare.Env {
    return this.#caller.runtime.env as object as Cloudflare.Env
  }

  /** A registry's entries by name, without those of cogs that are unloaded here. */
  entries<T>(registry: Pick<Registry<T>, 'name'> & Partial<Registry<T>>): Map<string, T> {
    return this.#caller.runtime.cogs.entries(registry.name, this.#caller.unloaded) as Map<string, T>
  }

  /** Another cog's service, or undefined when that cog is missing or unloaded here. */
  tryUse<T>(service: Service<T>): T | undefined {
    return this.entries<T>({ name: SERVICES }).get(service.name)
  }

  /** Another cog's service. Throws a UserError when that cog is missing or unloaded here. */
  use<T>(service: Service<T>): T {
    const value = this.tryUse(service)
    if (value !== undefined) return value
    throw new UserError(`This needs the ${service.name} service, whose cog is not loaded here.`, {
      code: 'no-service',
    })
  }
}
