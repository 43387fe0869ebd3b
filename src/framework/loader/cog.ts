import type { AnyCommand, ComponentHandler, ErrorHandler } from '../commands/api/definitions.ts'
import type { CogTable } from '../context/cog-tables.ts'
import type { Provision, Service } from '../context/registry.ts'
import type { Config } from '../core/settings.ts'
import type { EventClass } from '../events/event.ts'
import type { ListenerContext } from '../jobs/api/caller-context.ts'
import type { JobClass, ScheduledJob } from '../jobs/api/job.ts'
import type { Listener } from '../listeners/listeners.ts'
import type { DataHooks } from '../privacy/cog-data.ts'
import type { RoutedCog } from './routes.ts'

/** One feature. */
export interface CogDefinition extends RoutedCog {
  /** Lower-case letters, digits, `-` and `_`. Stored state refers to it. */
  name: string
  /** One line on what it does, for /help and /cogs. */
  description: string
  /** Only moderators (HIGH) see it in /help or may use it. */
  hidden?: boolean
  /** It cannot be unloaded. */
  essential?: boolean
  /** What `command`, `group`, `userCommand` and `messageCommand` made. */
  commands?: readonly AnyCommand[]
  /** What `component` and `modal` made. */
  components?: readonly ComponentHandler[]
  /** Job classes. One that extends `Main` is also started. */
  jobs?: readonly JobClass[]
  /** Jobs that the Cron Trigger keeps exactly one of, in the app's scope. */
  scheduled?: readonly (JobClass | ScheduledJob)[]
  /** What `on`, `onBatch` and `schedule` made. */
  listeners?: readonly Listener[]
  /** Custom event classes that no listener or job here names, so that their events keep their class. */
  events?: readonly EventClass[]
  /** Registry entries and services. */
  provides?: readonly Provision[]
  /** Its drizzle tables, for `ctx.db`. */
  tables?: readonly CogTable[]
  /** SQL that makes and changes them. Each runs once, in the order of the names. Never edit one that has run. */
  migrations?: Readonly<Record<string, string>>
  /** Exports and erases what it stores anywhere else. */
  data?: DataHooks
  /** Hears of every error in a command or component, of any cog. */
  onError?: ErrorHandler
  /** Called when the cog is switched on again in a server. */
  load?(ctx: ListenerContext): unknown
  /** Called when the cog is switched off in a server. */
  unload?(ctx: ListenerContext): unknown
}

/** A cog that has been added. */
export interface AddedCog {
  /** Adds what `on`, `onBatch` or `schedule` made. Call it before `setup` returns. */
  addListener(listener: Listener): void
}

/** What a cog file's `setup` is given. */
export interface Bot {
  /** The Worker's variables and secrets. `require` skips the cog when one is unset. */
  readonly config: Config
  /**
   * Adds the file's cog, with all that it offers.
   *
   * @example
   * export function setup(bot: Bot) {
   *   bot.addCog({ name: 'dice', description: 'Rolls dice', commands: [roll] })
   * }
   */
  addCog(cog: CogDefinition): AddedCog
  /** A service of a cog in an earlier group. Without it, this cog is skipped. */
  use<T>(service: Service<T>): T
}
