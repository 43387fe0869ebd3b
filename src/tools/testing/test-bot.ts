import { fileURLToPath } from 'node:url'
import { CogworkError } from '../../framework/core/errors.ts'
import type { QuotaName } from '../../framework/core/quotas.ts'
import { Config } from '../../framework/core/settings.ts'
import { type Duration, parseDuration } from '../../framework/time/index.ts'
import { bundleProject } from '../build/bundle-project.ts'
import { inspectBundle } from '../build/inspect.ts'
import {
  appointModerators,
  type Bundle,
  connect,
  deployBundle,
  LocalRuntime,
  type LogLine,
  type Project,
  readProject,
} from '../runtime/index.ts'
import { migrateCogs } from '../runtime/migrations.ts'
import { attachGateway, type GatewayServer } from '../simulator/gateway/index.ts'
import {
  type CommandInput,
  type LoopbackServer,
  type Rules,
  type SimInteraction,
  Simulator,
  SimulatorError,
  serveSimulator,
} from '../simulator/index.ts'
import { waitFor } from '../simulator/wait.ts'
import { drainGateway, firstConnection } from './gateway-waits.ts'

/** Which bot to start. Paths are files or folders, as URLs or relative to `root`. */
export interface BotOptions {
  /** The folder with wrangler.toml. Default: the working directory. */
  root?: string | URL
  /** Loaded in place of the project's own cogs. */
  cogs?: (string | URL)[]
  /** Loaded as well as the project's cogs. */
  extraCogs?: (string | URL)[]
  /** Variables and secrets, over `[vars]` and the simulator's. Undefined removes one. */
  settings?: Record<string, string | undefined>
  /** What the clock says at the start. It runs on from there. */
  now?: Date | string | number
  /** The simulator's limits. */
  rules?: Partial<Rules>
  /** Makes `close` throw if the bot has `warnings`, so that a mistake in a job or command fails the test. */
  strict?: boolean
  /** Enforces the free plan's daily quotas, and its limits on one invocation. An object gives smaller quotas. */
  plan?: 'free' | Partial<Record<QuotaName, number>>
  /** Keeps D1 and the objects in this folder, instead of one that `close` deletes. */
  stateDir?: string
  /** `wrangler` runs the output of `wrangler deploy --dry-run`, which is slow and always has the project's cogs. */
  bundler?: 'esbuild' | 'wrangler'
}

type BotChanges = Pick<BotOptions, 'cogs' | 'extraCogs' | 'settings'>

const ADMIN_TOKEN = 'admin-token-for-tests'
/** Discord allows 3 s, which a busy test machine would miss through no fault of the bot's. */
const DEADLINE_MS = 30_000

const toPath = (path: string | URL): string => (typeof path === 'string' ? path : fileURLToPath(path))

/**
 * Starts a bot on workerd, with empty storage, its commands registered and the Cron Trigger fired once.
 * @example
 * await using bot = await startBot({ now: '2030-01-31T09:00Z' })
 * await bot.command('/remind add when:1h text:tea')
 * await bot.advance('61m')
 * console.log(bot.posts({ text: 'tea' }).length) // 1
 */
export function startBot(options: BotOptions = {}): Promise<TestBot> {
  return TestBot.start(options)
}

/** A running bot and the Discord around it. It is a `Simulator`, so people act through the same methods. */
export class TestBot extends Simulator {
  /** The simulator's end of the Gateway. The bot connects to it when `GATEWAY_INTENTS` is set. */
  gatewayServer!: GatewayServer
  /** The mistakes in your code that the framework noticed, such as a missing `await`. Each has a `code` and a `reason`. */
  readonly warnings: LogLine[] = []
  readonly #project: Project
  #options: BotOptions
  #server!: LoopbackServer
  #runtime!: LocalRuntime

  private constructor(project: Project, options: BotOptions) {
    super({ deadlineMs: DEADLINE_MS, ...options.rules, now: () => this.#runtime?.now() ?? Date.now() })
    this.#project = project
    this.#options = options
  }

  /** Builds the project and starts it. `startBot` is the usual way to call this. */
  static async start(options: BotOptions): Promise<TestBot> {
    const startsAt = options.now === undefined ? undefined : new Date(options.now).getTime()
    if (Number.isNaN(startsAt))
      throw new CogworkError('bad-time', '`now` must be a date, such as "2030-01-31T09:00Z".')
    const project = await readProject(options.root && toPath(options.root))
    const bot = new TestBot(project, options)
    const bundle = await bot.#bundle()
    bot.#server = await serveSimulator(bot)
    bot.gatewayServer = attachGateway(bot.#server.server, bot)
    try {
      bot.#runtime = await LocalRuntime.start({
        project,
        bundle,
        settings: bot.#settings(),
        stateDir: options.stateDir,
        controlled: true,
        quotas: options.plan === 'free' ? {} : options.plan,
        clockOffsetMs: startsAt === undefined ? 0 : startsAt - Date.now(),
        onLog(line) {
          if (line.event === 'warning') bot.warnings.push(line)
        },
      })
      connect(bot, bot.#runtime)
      await appointModerators(bot.#runtime)
      await bot.#register(bundle)
      await bot.#runtime.cron()
      if (new Config({ ...project.vars, ...bot.#settings() }).get('GATEWAY_INTENTS'))
        await firstConnection(bot.gatewayServer)
      return bot
    } catch (error) {
      const explained = bot.#explain(error)
      await bot.#stop()
      throw explained
    }
  }

  /** The Worker's log, oldest first, across crashes. */
  get logs(): LogLine[] {
    return this.#runtime.logs
  }

  /** Runs a slash command such as `/remind add when:10s text:tea`, and waits for its reply. A failure quotes the bot's log. */
  override async command(line: string, input?: CommandInput): Promise<SimInteraction> {
    try {
      return await super.command(line, input)
    } catch (error) {
      throw error instanceof SimulatorError && error.code !== 'refused' ? this.#explain(error) : error
    }
  }

  /** Moves the clock forward. Every job that falls due on the way runs, in order and at its own time. */
  async advance(duration: Duration): Promise<void> {
    const ms = parseDuration(duration)
    await drainGateway(this.gatewayServer, this.#runtime)
    await this.#runtime.advance(ms)
  }

  /** Advances to a moment, unless it has passed. */
  async advanceTo(time: Date | string | number): Promise<void> {
    const target = new Date(time).getTime()
    if (Number.isNaN(target)) throw new CogworkError('bad-time', 'Give a date, such as "2030-01-31T09:00Z".')
    await drainGateway(this.gatewayServer, this.#runtime)
    await this.#runtime.advance(target - this.now())
  }

  /** Waits until the bot has nothing left to do for the moment. */
  async settle(): Promise<void> {
    await drainGateway(this.gatewayServer, this.#runtime)
    await this.#runtime.settle()
  }

  /** Fires the Cron Trigger, and waits for what it sets off. Advancing the clock does not fire it. */
  async cron(): Promise<void> {
    await this.#runtime.cron()
    await this.#runtime.settle()
  }

  /** Kills workerd with SIGKILL and starts it again on the same storage. */
  crash(): Promise<void> {
    return this.#runtime.restart()
  }

  /** Kills workerd with SIGKILL, and leaves it down until `restart`. */
  kill(): Promise<void> {
    return this.#runtime.kill()
  }

  /**
   * Starts the bot again on the same storage, as a deploy would. Settings are added to those it had.
   * @example await bot.restart({ extraCogs: ['test/version-2.ts'] })
   */
  async restart(changes: BotChanges = {}): Promise<void> {
    const settings = { ...this.#options.settings, ...changes.settings }
    this.#options = { ...this.#options, ...changes, settings }
    const bundle = await this.#bundle()
    await this.#runtime.restart({ bundle, settings: this.#settings() })
    await this.#register(bundle)
  }

  /** Makes every D1 query fail for the bot, or work again. */
  setDatabaseDown(down: boolean): Promise<void> {
    return this.#runtime.setDatabaseDown(down)
  }

  /** With `plan`, uses up the rest of one of the day's quotas. */
  spendQuota(quota: QuotaName): Promise<void> {
    return this.#runtime.spendQuota(quota)
  }

  /** With `plan`, gives what has been used of each quota since midnight UTC. */
  quotaUse(): Promise<Partial<Record<QuotaName, number>>> {
    return this.#runtime.quotaUse()
  }

  /**
   * Runs SQL on the bot's D1 database.
   * @example await bot.query('select status from jobs where type = ?', 'reminder')
   */
  query<Row = Record<string, unknown>>(sql: string, ...params: unknown[]): Promise<Row[]> {
    return this.#runtime.query(sql, ...params)
  }

  /** Requests a path of the Worker. Under `/api/` it sends the admin token, unless `init` has an Authorization header. */
  request(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers)
    const token = this.#adminToken()
    if (token && path.startsWith('/api/') && !headers.has('authorization')) {
      headers.set('authorization', `Bearer ${token}`)
    }
    return this.#runtime.fetch(path, { ...init, headers })
  }

  /** The Worker's origin. `url` is the simulator's. */
  get workerUrl(): string {
    return this.#runtime.url
  }

  /**
   * Waits for a log line, past or future, that has these fields or passes this check.
   * @example await bot.waitForLog({ event: 'job.run', jobType: 'reminder' })
   */
  waitForLog(match: Partial<LogLine> | ((line: LogLine) => boolean), timeoutMs?: number): Promise<LogLine> {
    const matches =
      typeof match === 'function'
        ? match
        : (line: LogLine): boolean => Object.entries(match).every(([field, value]) => line[field] === value)
    const wanted = typeof match === 'function' ? String(match) : JSON.stringify(match)
    return waitFor(
      () => this.logs.find(matches),
      () => `a log line matching ${wanted}. The latest: ${JSON.stringify(this.logs.slice(-5))}`,
      timeoutMs,
    )
  }

  /** Stops everything that `startBot` started. With `strict`, it then throws if there were `warnings`. */
  async close(): Promise<void> {
    await this.#stop()
    if (!this.#options.strict || this.warnings.length === 0) return
    // Once is enough: a bot is often closed both by hand and by `await using`.
    this.#options = { ...this.#options, strict: false }
    const lines = this.warnings.map(({ jobType, name, code, reason }) =>
      [jobType ?? name, reason ?? code].filter(Boolean).join(': '),
    )
    throw new CogworkError('warnings', `The bot warned of mistakes:\n${[...new Set(lines)].join('\n')}`)
  }

  /** Closes the bot at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #stop(): Promise<void> {
    await this.#runtime?.close()
    await this.gatewayServer.close()
    await this.#server.close()
  }

  async #bundle(): Promise<Bundle> {
    const { cogs, extraCogs, bundler } = this.#options
    if (bundler === 'wrangler') return deployBundle(this.#project)
    const selection = { cogs: cogs?.map(toPath), extraCogs: extraCogs?.map(toPath) }
    return (await bundleProject(this.#project, selection)).bundle
  }

  #settings(): Record<string, string | undefined> {
    return { ...this.settings, ADMIN_TOKEN, SENTRY_DSN: undefined, ...this.#options.settings }
  }

  #adminToken(): string | undefined {
    return new Config(this.#settings()).get('ADMIN_TOKEN')
  }

  /** Asking the running bot saves starting a second workerd, but needs its API to be on. */
  async #register(bundle: Bundle): Promise<void> {
    await migrateCogs((path, init) => this.request(path, init))
    const response = this.#adminToken() ? await this.request('/api/commands') : undefined
    this.register(
      response?.ok
        ? ((await response.json()) as object[])
        : (await inspectBundle(this.#project, bundle, this.#settings())).commands,
    )
  }

  /** Adds the bot's own complaints, since the usual cause is a cog that did not load. */
  #explain(error: unknown): unknown {
    const complaints = this.#runtime?.logs.filter(({ level }) => level !== 'info').slice(-5) ?? []
    if (error instanceof Error && complaints.length > 0) {
      error.message += `\nThe bot's log has:\n${complaints.map((line) => JSON.stringify(line)).join('\n')}`
    }
    return error
  }
}
