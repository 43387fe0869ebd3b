import type { Caller } from '../../context/toolkit.ts'
import { switchCog } from '../../switches/switches.ts'
import { type CommandDescription, describeCommand } from './describe.ts'
import type { CommandServices } from './services.ts'

/** One cog, as it stands in this scope. */
export interface CogInfo {
  /** The cog's name, or its file's if it did not get as far as adding one. */
  name: string
  /** One line on what the cog does. */
  description: string
  /** `unloaded` means switched off in this server. The last three are the same everywhere. */
  status: 'loaded' | 'unloaded' | 'skipped' | 'failed' | 'ignored'
  /** Why it was skipped, failed or ignored. */
  reason?: string
  /** Problems that did not stop it from loading. */
  warnings: string[]
  /** Only moderators see it in /help or may use it. */
  hidden: boolean
  /** It cannot be unloaded. */
  essential: boolean
  /** Its top-level commands. Empty if it was skipped, failed or ignored. */
  commands: CommandDescription[]
}

/** The bot's cogs, as `ctx.cogs`. Switching one needs level HIGHEST, and is audited. */
export class Cogs {
  readonly #caller: Caller<CommandServices>

  constructor(caller: Caller<CommandServices>) {
    this.#caller = caller
  }

  /** Every cog in alphabetical order, hidden and broken ones included. */
  async list(): Promise<CogInfo[]> {
    const { runtime, scope } = this.#caller
    const unloaded = await runtime.unloaded(scope)
    return runtime.cogs.report.cogs
      .map(({ name, description, status, reason, warnings }): CogInfo => {
        const cog = status === 'loaded' ? runtime.cogs.cogs.get(name) : undefined
        return {
          ...{ name, description, reason, warnings },
          status: cog && unloaded.has(name) ? 'unloaded' : status,
          hidden: cog?.hidden ?? false,
          essential: cog?.essential ?? false,
          commands: cog?.commands?.map(describeCommand) ?? [],
        }
      })
      .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
  }

  /** Switches a cog on in this server. */
  load(name: string): Promise<boolean> {
    return switchCog(this.#caller, name, 'load')
  }

  /** Switches a cog off in this server. */
  unload(name: string): Promise<boolean> {
    return switchCog(this.#caller, name, 'unload')
  }

  /** Unloads a cog, then loads it. New code arrives only by deploy. */
  reload(name: string): Promise<boolean> {
    return switchCog(this.#caller, name, 'reload')
  }
}
