// Loads the cogs, once in each isolate.

import type { Service } from '../context/registry.ts'
import { withTimeout } from '../core/async.ts'
import { CogworkError, ConfigError, causeChain, messageOf } from '../core/errors.ts'
import { LIMITS } from '../core/limits.ts'
import type { CogReport } from '../core/load-report.ts'
import type { Config, Settings } from '../core/settings.ts'
import { frameworkEvents } from '../events/built-in.ts'
import { gatewayEvents } from '../gateway/catalog.ts'
import { readIntents } from '../gateway/intents.ts'
import { READY_JOBS } from '../jobs/api/ready-jobs.ts'
import { describeError, redact } from '../telemetry/log.ts'
import { Catalog } from './catalog.ts'
import type { Bot, CogDefinition } from './cog.ts'
import { contributionOf } from './contribution.ts'
import { isIgnored } from './ignore.ts'
import type { CogSource } from './manifest.ts'
import { Roster } from './roster.ts'

export interface LoadOptions {
  cogs: readonly CogSource[]
  /** Lower loads first. It adds to the defaults: handlers 1, services 2, modules 3, plugins 4, anything else 5. */
  priorities?: Readonly<Record<string, number>>
  /** How long one `setup` may take. The default is 1,500 ms. */
  setupTimeoutMs?: number
}

/** One cog file failed to load. It harms no other. */
class CogLoadError extends CogworkError {
  name = 'CogLoadError'
  readonly path: string

  constructor(path: string, cause: unknown) {
    const known = cause instanceof CogworkError && REPORTED_CODES.includes(cause.code)
    super(known ? cause.code : 'setup', redact(messageOf(cause)), { cause })
    this.path = path
  }
}

const REPORTED_CODES = ['invalid-command', 'conflict', 'setup-timeout', 'discovery']
const PRIORITIES = { handlers: 1, services: 2, modules: 3, plugins: 4 }
const LAST_PRIORITY = 5
const CORE = { name: 'cogwork', description: 'The jobs that come with the framework', essential: true }

interface Attempt {
  source: CogSource
  startedAt: number
  durationMs: number
  /** The cogs that `setup` added, even if it then failed. */
  added: CogDefinition[]
  error?: unknown
}

/** The deepest folder with a priority decides. */
function priorityOf(path: string, priorities: LoadOptions['priorities']): number {
  const table = new Map(Object.entries({ ...PRIORITIES, ...priorities }))
  const named = path.split('/').findLast((folder, index, all) => table.has(folder) && index < all.length - 1)
  return table.get(named ?? '') ?? LAST_PRIORITY
}

/** Runs one file's `setup`. What it adds is only collected, so a failure leaves nothing behind. */
async function runSetup(
  source: CogSource,
  roster: Roster,
  config: Config,
  timeoutMs: number,
): Promise<Attempt> {
  const attempt: Attempt = { source, startedAt: Date.now(), durationMs: 0, added: [] }
  let open = true
  const requireOpen = (): void => {
    if (!open)
      throw new CogworkError(
        'setup',
        `The setup of ${source.path} has ended. Add everything before it returns.`,
      )
  }
  const bot: Bot = {
    config,
    addCog(definition) {
      requireOpen()
      const cog = { ...definition }
      attempt.added.push(cog)
      return {
        addListener(listener) {
          requireOpen()
          cog.listeners = [...(cog.listeners ?? []), listener]
        },
      }
    },
    use<T>({ name }: Service<T>): T {
      const value = roster.service(name)
      if (value !== undefined) return value as T
      throw new ConfigError(
        name,
        `It needs the ${name} service. Load the cog that provides it in an earlier group.`,
      )
    },
  }
  const run = async (): Promise<void> => {
    if (!source.load) throw new CogworkError('discovery', source.problem ?? 'The file cannot be loaded.')
    const { setup } = (await source.load()) as { setup?: unknown }
    if (typeof setup !== 'function') throw new CogworkError('discovery', 'Its setup is not a function.')
    await setup(bot)
  }
  try {
    await withTimeout(run(), timeoutMs, () => {
      throw new CogworkError('setup-timeout', `Its setup did not end within ${timeoutMs} ms.`)
    })
  } catch (error) {
    attempt.error = error ?? new Error('Its setup threw nothing but null or undefined.')
  }
  open = false
  attempt.durationMs = Date.now() - attempt.startedAt
  return attempt
}

function reportOf({ source, startedAt, durationMs, added }: Attempt, priority: number): CogReport {
  const { path } = source
  const { name, description } = added[0] ?? {}
  return {
    ...{ path, priority, startedAt, durationMs, status: 'loaded', warnings: [] },
    name:
      typeof name === 'string'
        ? name
        : (path
            .replace(/\/index$/, '')
            .split('/')
            .at(-1) ?? path),
    description: typeof description === 'string' ? description : '',
  }
}

function commit(
  attempt: Attempt,
  priority: number,
  roster: Roster,
  intents: string[],
  building: boolean,
): CogReport[] {
  const report = reportOf(attempt, priority)
  const { path, builtIn = false } = attempt.source
  try {
    if (attempt.error) throw attempt.error
    const contributions = attempt.added.map((cog) => contributionOf(cog, path, intents, building || !builtIn))
    if (contributions.length === 0) return [{ ...report, warnings: ['Its setup added no cog.'] }]
    const reports = contributions.map(({ cog: { name, description }, warnings }) => ({
      ...report,
      ...{ name, description, warnings },
    }))
    roster.add(contributions, reports, builtIn)
    return reports
  } catch (cause) {
    const unconfigured = causeChain(cause).find((link) => link instanceof ConfigError)
    if (unconfigured)
      return [{ ...report, status: 'skipped', code: 'config', reason: redact(unconfigured.message) }]
    const { code, message } = new CogLoadError(path, cause)
    // The framework's own refusals name their cause. For any other error, the author needs the line.
    const stack = cause instanceof CogworkError ? undefined : describeError(cause).stack
    return [{ ...report, status: 'failed', code, reason: message, stack }]
  }
}

/**
 * Groups load in order and the files in a group at once. They are added in path order, whichever ends first.
 * The built-in cogs' commands are checked only when `building`.
 */
export async function loadCogs(
  options: LoadOptions,
  config: Config,
  settings: Settings,
  building = false,
): Promise<Catalog> {
  const { setupTimeoutMs = LIMITS.setupMs } = options
  const catalog = new Catalog()
  const intents = readIntents(settings.gatewayIntents).names
  const { report } = catalog
  report.startedAt = Date.now()
  for (const eventClass of [...frameworkEvents, ...gatewayEvents])
    catalog.eventClasses.set(eventClass.type, eventClass)
  const roster = new Roster()
  const core = { source: { path: 'the framework' }, added: [{ ...CORE, jobs: READY_JOBS }] }
  commit({ ...core, startedAt: report.startedAt, durationMs: 0 }, 0, roster, intents, building)

  // Of two files with one path the later wins, so a project can replace a built-in cog.
  const sources = [...new Map(options.cogs.map((source) => [source.path, source])).values()]
  sources.sort((a, b) => (a.path < b.path ? -1 : 1))
  const groups = [...Map.groupBy(sources, ({ path }) => priorityOf(path, options.priorities))]
  for (const [priority, group] of groups.sort(([a], [b]) => a - b)) {
    const startedAt = Date.now()
    const wanted = group.filter(({ path }) => !isIgnored(path, settings.cogIgnore))
    const attempts = await Promise.all(
      wanted.map((source) => runSetup(source, roster, config, setupTimeoutMs)),
    )
    for (const attempt of attempts) report.cogs.push(...commit(attempt, priority, roster, intents, building))
    for (const source of group.filter((candidate) => !wanted.includes(candidate))) {
      const unread = reportOf({ source, startedAt, durationMs: 0, added: [] }, priority)
      report.cogs.push({ ...unread, status: 'ignored', reason: 'It is listed in COG_IGNORE.' })
    }
    report.groups.push({ priority, cogs: wanted.length, startedAt, durationMs: Date.now() - startedAt })
  }
  for (const contribution of roster.settle()) catalog.add(contribution)
  catalog.cogs.delete(CORE.name)
  // A cog has one line under its name, so a built-in whose name was taken has none.
  report.cogs = report.cogs.filter(({ code, name }) => code !== 'replaced' || !catalog.cogs.has(name))
  for (const source of options.cogs.filter((one) => one.builtIn && !sources.includes(one))) {
    const winner = report.cogs.find(({ path, status }) => path === source.path && status === 'loaded')
    // A checkout may list its built-in cogs twice.
    if (!sources.some(({ path, builtIn }) => builtIn && path === source.path))
      winner?.warnings.push('It has the path of a built-in cog, which is therefore not loaded.')
  }
  report.durationMs = Date.now() - report.startedAt
  return catalog
}
