// What commands need to know of the loaded cogs.

import type { Services } from '../../context/services.ts'
import type { LoadReport } from '../../core/load-report.ts'
import type { JobIndex } from '../../jobs/api/services.ts'
import type { DataHooks } from '../../privacy/cog-data.ts'
import type { SwitchableCog } from '../../switches/switches.ts'
import type { AnyCommand, ComponentHandler, ErrorHandler } from './definitions.ts'

export interface CommandCog extends SwitchableCog {
  hidden?: boolean
  data?: DataHooks
  commands?: readonly AnyCommand[]
  onError?: ErrorHandler
}

export interface CommandIndex extends JobIndex {
  readonly report: LoadReport
  /** In the order loaded. */
  readonly cogs: ReadonlyMap<string, CommandCog>
  readonly commands: ReadonlyMap<string, { cog: CommandCog; command: AnyCommand }>
  readonly components: ReadonlyMap<string, { cog: CommandCog; handler: ComponentHandler }>
}

/** A handler is given a whole `ctx`, so running one needs all the services. */
export type CommandServices = Services<CommandIndex>
