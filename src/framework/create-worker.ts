import type { RESTPutAPIApplicationCommandsJSONBody } from 'discord-api-types/v10'
import { EventBus } from './bus/event-bus.ts'
import { toApplicationCommands } from './commands/compile/compile.ts'
import type { Env } from './core/env.ts'
import type { LoadReport } from './core/load-report.ts'
import { quotaBehind } from './core/quotas.ts'
import { Config, readSettings } from './core/settings.ts'
import type { CogMigration } from './db/cog-migrations.ts'
import { Pacer } from './discord/pacer.ts'
import { GatewayObject } from './gateway/gateway-object.ts'
import { createApp } from './http/app.ts'
import { callUpkeep } from './jobs/upkeep/upkeep-stub.ts'
import { type LoadOptions, loadCogs } from './loader/load.ts'
import type { Runtime } from './runtime.ts'
import { shareRuntime } from './share-runtime.ts'
import { UpkeepObject } from './upkeep-object.ts'
import { warmUp } from './warm-up.ts'

/** What `createWorker` takes: above all the cogs, which `cogwork build` lists in `.cogwork/cogs.ts`. */
export type WorkerOptions = LoadOptions

type ObjectClass = new (state: DurableObjectState, env: Env) => object

/**
 * What `createWorker` gives.
 *
 * @example
 * const worker = createWorker({ cogs })
 * export default worker.handler
 * export const { JobObject, EventBus, Pacer, Gateway } = worker.objects
 */
export interface CogworkWorker {
  /** The Worker's default export. */
  handler: Required<Pick<ExportedHandler<Env>, 'fetch' | 'scheduled'>>
  /** The Durable Object classes, to export under these names. */
  objects: Record<'JobObject' | 'EventBus' | 'Pacer' | 'Gateway', ObjectClass>
  /** Loads the cogs with these settings, and says how each fared, which commands to register and which migrations they have. */
  inspect(env: object): Promise<{
    report: LoadReport
    commands: RESTPutAPIApplicationCommandsJSONBody
    migrations?: CogMigration[]
  }>
}

/** Wires cogs to the framework. Call it once, in the Worker's entry file. */
export function createWorker(options: WorkerOptions): CogworkWorker {
  const getRuntime = shareRuntime(options)
  // It only saves time, so a failure changes nothing.
  warmUp(options).catch(() => {})
  const app = createApp(getRuntime)
  let loaded = false
  return {
    handler: {
      fetch(request, env, context) {
        if (!loaded) context.waitUntil(getRuntime(env, context))
        loaded = true
        return app.fetch(request, env, context)
      },
      async scheduled({ scheduledTime }, env, context) {
        try {
          await callUpkeep(env, (upkeep) => upkeep.runChores(scheduledTime))
        } catch (error) {
          if (!quotaBehind(error)) throw error
          // The chores that need no object go on, so that the operator can be told.
          const { runCron } = await import('./cron.ts')
          await runCron(await getRuntime(env, context), scheduledTime)
        }
      },
    },
    objects: {
      JobObject: class extends UpkeepObject {
        protected runtime = (): Promise<Runtime> => getRuntime(this.env, this.ctx)
      },
      EventBus: class extends EventBus {
        protected runtime = (): Promise<Runtime> => getRuntime(this.env, this.ctx)
      },
      Gateway: class extends GatewayObject {
        protected runtime = (): Promise<Runtime> => getRuntime(this.env, this.ctx)
      },
      Pacer: Pacer as unknown as ObjectClass,
    },
    async inspect(env) {
      const catalog = await loadCogs(options, new Config(env), readSettings(env).settings, true)
      const commands = new Set([...catalog.commands.values()].map(({ command }) => command))
      return {
        report: catalog.report,
        commands: [...commands].flatMap(toApplicationCommands),
        migrations: catalog.schemas.flatMap(({ migrations }) => migrations),
      }
    },
  }
}
