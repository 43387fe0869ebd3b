import { CogworkError, ConfigError } from '../../framework/core/errors.ts'
import type { CogReport } from '../../framework/core/load-report.ts'
import type { CogMigration } from '../../framework/db/cog-migrations.ts'
import { inspectProject } from '../build/index.ts'
import { requireDeployable } from '../build/inspect.ts'
import { type CommandPlan, type Definition, describeChanges, planCommands } from './command-diff.ts'
import { DiscordApp } from './discord-app.ts'
import {
  checkedSettings,
  readTarget,
  type Target,
  type TargetOptions,
  valuesOf,
  whereToSet,
} from './target.ts'
import { plain, print, printWarning, step } from './terminal.ts'
import { addressFrom, type Health, WorkerApi } from './worker-api.ts'

export interface RegisterOptions extends TargetOptions {
  guild?: string
  deployed?: boolean
  dryRun?: boolean
}

export interface LoadedCommands {
  commands: Definition[]
  /** Cogs that lack a setting here. Their commands are not among `commands`. */
  skipped: CogReport[]
  failed: CogReport[]
  /** The cogs' own. */
  migrations?: CogMigration[]
}

interface SyncOptions {
  guild?: string
  dryRun?: boolean
  keepOthers?: boolean
}

/** Loads the project's cogs on workerd, with the settings that the deployed Worker would have. */
export async function loadCommands(target: Target): Promise<LoadedCommands> {
  const { report, commands, migrations } = await inspectProject({ root: target.root, env: valuesOf(target) })
  requireDeployable(report)
  return {
    commands,
    migrations,
    skipped: report.cogs.filter(({ status }) => status === 'skipped'),
    failed: report.cogs.filter(({ status }) => status === 'failed'),
  }
}

export function describeCog({ path, status, reason }: CogReport): string {
  return plain(`${path} ${status === 'skipped' ? 'is skipped' : 'failed to load'}: ${reason}`)
}

/** Whether the Worker has a setting that is not known here, going by a cog that only this machine skips. */
export function loadsMore(health: Health | undefined, { skipped }: Pick<LoadedCommands, 'skipped'>): boolean {
  return skipped.some(({ name }) => health?.cogs?.skipped.includes(name) === false)
}

export async function planFor(
  app: DiscordApp,
  commands: Definition[],
  options: SyncOptions,
): Promise<CommandPlan> {
  const installs = Object.keys(app.application.integration_types_config ?? {}).map(Number)
  return planCommands(commands, await app.commands(options.guild), {
    guild: options.guild !== undefined,
    installs: installs.length > 0 ? installs : undefined,
    keepOthers: options.keepOthers,
  })
}

/** Shows how Discord's commands differ from these, and writes only if they do. */
export async function syncCommands(
  app: DiscordApp,
  commands: Definition[],
  options: SyncOptions,
): Promise<void> {
  const { changes, body } = await step("Comparing with Discord's commands", () =>
    planFor(app, commands, options),
  )
  const place = options.guild ? `in server ${options.guild}` : 'globally'
  for (const line of describeChanges(changes)) print(plain(line))
  if (changes.length === 0) print(`The commands are up to date: ${body.length} registered ${place}.`)
  else if (options.dryRun) print(`Would write these changes ${place}.`)
  else {
    await step('Registering the commands', () => app.overwriteCommands(body, options.guild))
    print(`Commands registered ${place}: ${body.length}.`)
  }
}

export async function register(options: RegisterOptions): Promise<void> {
  const target = await readTarget(options)
  const settings = checkedSettings(valuesOf(target))
  if (!settings.token) throw new ConfigError('DISCORD_TOKEN', `Set DISCORD_TOKEN ${whereToSet(target)}.`)
  const app = await DiscordApp.connect(settings)
  const [mismatch] = app.mismatches()
  if (mismatch) throw mismatch
  print(`Application: ${plain(app.application.name)} (${app.application.id})`)

  const url = options.url ?? addressFrom(app.application.interactions_endpoint_url)
  if (options.deployed) {
    if (!url) throw new CogworkError('no-url', 'Discord has no address for the Worker. Give it with --url.')
    return syncCommands(app, await new WorkerApi(url, settings.adminToken).call('/commands'), options)
  }
  const { commands, skipped, failed } = await step('Loading the cogs', () => loadCommands(target))
  for (const cog of [...skipped, ...failed]) printWarning(describeCog(cog))
  const worker = url && skipped.length > 0 ? new WorkerApi(url) : undefined
  const health = await worker?.health().catch(() => undefined)
  // Removing a command also drops the permissions that servers have set on it.
  const keepOthers = failed.length > 0 || loadsMore(health, { skipped })
  if (keepOthers) printWarning('No command is removed, because some cogs do not load here.')
  await syncCommands(app, commands, { ...options, keepOthers })
}
