import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import type { ProjectedUse } from '../../framework/core/quotas.ts'
import { readSettings, type Settings } from '../../framework/core/settings.ts'
import { addsBot, intentProblems } from './application-setup.ts'
import { configProblems } from './bindings.ts'
import { Cloudflare } from './cloudflare.ts'
import { describeChanges } from './command-diff.ts'
import { DiscordApp } from './discord-app.ts'
import { checkLive } from './live-check.ts'
import { describeUse, tracingAdvice } from './plan-check.ts'
import { describeCog, type LoadedCommands, loadCommands, loadsMore, planFor } from './register.ts'
import { readTarget, type Target, type TargetOptions, valuesOf, whereToSet } from './target.ts'
import { plain, print } from './terminal.ts'
import { addressFrom, type Health, WorkerApi } from './worker-api.ts'

/** A failure's lines end with the remedy. A skipped check says what it lacked. */
type Finding = { status: 'ok' | 'FAIL' | 'skip'; lines: string[] }

const ok = (...lines: string[]): Finding => ({ status: 'ok', lines })
const fail = (...lines: string[]): Finding => ({ status: 'FAIL', lines })
const skip = (reason: string): Finding => ({ status: 'skip', lines: [reason] })
const okUnless = (problems: string[], ...fine: string[]): Finding =>
  problems.length ? fail(...problems) : ok(...fine)

const NEEDS_TOKEN = skip('Needs a working DISCORD_TOKEN.')
const DEPLOY = 'Run "npm run deploy".'

export interface DoctorOptions extends TargetOptions {
  channel?: string
}

export async function doctor(options: DoctorOptions): Promise<void> {
  const examination = new Examination(await readTarget(options), options.url)
  const counts = { ok: 0, FAIL: 0, skip: 0 }
  for await (const [name, check] of examination.all(options.channel)) {
    let finding: Finding
    try {
      finding = await check()
    } catch (error) {
      if (!(error instanceof CogworkError)) throw error
      finding = fail(...error.message.split('\n').filter(Boolean))
    }
    counts[finding.status]++
    for (const [index, line] of finding.lines.entries()) {
      print((index === 0 ? `${finding.status.padEnd(6)}${name}` : '').padEnd(20) + plain(line))
    }
  }
  print(`\n${counts.ok} ok, ${counts.FAIL} failed, ${counts.skip} not checked`)
  if (counts.FAIL > 0) process.exitCode = 1
}

/** The checks, in order. Later ones use what earlier ones found. */
class Examination {
  readonly #target: Target
  readonly #settings: Settings
  readonly #problems: { setting: string; message: string }[]
  #url: string | undefined
  #app: DiscordApp | undefined
  #loaded: LoadedCommands | undefined
  #health: Health | undefined

  constructor(target: Target, url: string | undefined) {
    const { settings, problems } = readSettings(valuesOf(target))
    this.#target = target
    this.#settings = settings
    this.#problems = problems
    this.#url = url
  }

  async *all(channel: string | undefined): AsyncGenerator<[string, () => Finding | Promise<Finding>]> {
    yield* Object.entries(this.#checks())
    if (!channel) return
    const statuses = { ok, failed: fail, skipped: skip }
    for (const { check, status, message } of await checkLive(this.#url, this.#settings.adminToken, channel)) {
      yield [check, () => statuses[status](message)]
    }
  }

  #checks(): Record<string, () => Finding | Promise<Finding>> {
    return {
      bindings: () =>
        okUnless(
          configProblems(this.#target.config),
          'Database, objects and Cron Trigger.',
          ...tracingAdvice(this.#target.config),
        ),
      settings: () => this.#checkSettings(),
      cogs: () => this.#checkCogs(),
      token: () => this.#checkToken(),
      'public key': () => this.#checkPublicKey(),
      intents: () => this.#checkIntents(),
      install: () => this.#checkInstall(),
      endpoint: () => this.#checkEndpoint(),
      worker: () => this.#checkWorker(),
      migrations: () => this.#checkMigrations(),
      commands: () => this.#checkCommands(),
      plan: () => this.#checkPlan(),
    }
  }

  #checkSettings(): Finding {
    const values = valuesOf(this.#target)
    // `deploy` learns the id and the key from the token, so they need not be set here.
    const problems = this.#problems.filter(({ setting }) => setting in values || setting === 'DISCORD_TOKEN')
    if (problems.length === 0) return ok(`Set: ${Object.keys(values).join(', ')}.`)
    return fail(...problems.map(({ message }) => message), `Settings go ${whereToSet(this.#target)}.`)
  }

  async #checkCogs(): Promise<Finding> {
    this.#loaded = await loadCommands(this.#target)
    const { commands, skipped, failed } = this.#loaded
    if (failed.length > 0) return fail(...failed.map(describeCog), 'Fix the cog, or name it in COG_IGNORE.')
    return ok(`They define ${commands.length} commands.`, ...skipped.map(describeCog))
  }

  async #checkToken(): Promise<Finding> {
    if (this.#problems.some(({ setting }) => setting === 'DISCORD_TOKEN' || setting === 'DISCORD_API_URL')) {
      return skip('Needs the settings above.')
    }
    this.#app = await DiscordApp.connect(this.#settings)
    return ok(`It belongs to ${this.#app.application.name} (${this.#app.application.id}).`)
  }

  #checkPublicKey(): Finding {
    if (!this.#app) return NEEDS_TOKEN
    const problems = this.#app.mismatches().map(({ message }) => message)
    if (problems.length > 0) return fail(...problems, 'Then run "npm run deploy -- --update-secrets".')
    if (this.#settings.publicKey) return ok("It is the application's.")
    return skip('DISCORD_PUBLIC_KEY is not set here. "npm run deploy" takes it from Discord.')
  }

  #checkIntents(): Finding {
    const problems = intentProblems(this.#settings, this.#app?.application)
    if (problems.length > 0) return fail(...problems)
    if (this.#settings.gatewayIntents.length === 0) return ok('GATEWAY_INTENTS is not set here: no Gateway.')
    return this.#app ? ok('Discord grants them all.') : NEEDS_TOKEN
  }

  #checkInstall(): Finding {
    if (!this.#app) return NEEDS_TOKEN
    if (addsBot(this.#app.application)) return ok('"Add App" adds the bot to a server.')
    return fail(`"Add App" gives a server the commands without the bot, which then cannot post. ${DEPLOY}`)
  }

  #checkEndpoint(): Finding {
    if (!this.#app) return NEEDS_TOKEN
    const current = this.#app.application.interactions_endpoint_url
    if (!current) return fail(`Discord has no interactions URL. ${DEPLOY}`)
    this.#url ??= addressFrom(current)
    if (this.#url && addressFrom(current) === this.#url) return ok(current)
    return fail(
      `Discord sends interactions to ${current}, which is not the Worker's /interactions. ${DEPLOY}`,
    )
  }

  async #checkWorker(): Promise<Finding> {
    if (!this.#url) return skip('Its address is not known. Give it with --url.')
    try {
      this.#health = await new WorkerApi(this.#url).health()
    } catch (error) {
      if (error instanceof CogworkError)
        return fail(error.message, `Check the address. Is it deployed? ${DEPLOY}`)
      throw error
    }
    if (this.#health.ok) return ok(`${this.#url} is healthy.`)
    return fail(...this.#health.problems.map(({ check, message }) => `${check}: ${message}`))
  }

  async #checkMigrations(): Promise<Finding> {
    const verdict = (pending: string[], fine: string): Finding =>
      pending.length > 0 ? fail(`Not applied: ${pending.join(', ')}. ${DEPLOY}`) : ok(fine)
    const cloudflare = new Cloudflare(this.#target)
    const count = cloudflare.migrations().length
    try {
      await cloudflare.signIn({ mayLogIn: false })
    } catch (error) {
      if (!(error instanceof CogworkError)) throw error
      const missing = this.#health?.migrations?.missing
      return missing ? verdict(missing, 'The deployed code has all that it needs.') : skip(error.message)
    }
    if (!(await cloudflare.databaseExists()))
      return fail(`There is no database ${cloudflare.databaseName}. ${DEPLOY}`)
    return verdict(await cloudflare.pendingMigrations(), `All ${count} are applied.`)
  }

  async #checkPlan(): Promise<Finding> {
    const { adminToken } = this.#settings
    if (!this.#url || !this.#health || !adminToken) return skip('Needs the Worker, and ADMIN_TOKEN.')
    // The token here may be one for development, and the Worker may be too old to say.
    return await new WorkerApi(this.#url, adminToken).call<ProjectedUse>('/usage').then(
      (use) => (use.nearlySpent ? fail : ok)(...describeUse(use)),
      (error) => skip(messageOf(error)),
    )
  }

  async #checkCommands(): Promise<Finding> {
    if (!this.#app) return NEEDS_TOKEN
    if (!this.#loaded) return skip('Needs the cogs to load.')
    const keepOthers = this.#loaded.failed.length > 0 || loadsMore(this.#health, this.#loaded)
    const { changes } = await planFor(this.#app, this.#loaded.commands, { keepOthers })
    if (changes.length === 0) return ok("Discord's are the same as the code's.")
    return fail(
      ...describeChanges(changes),
      `${DEPLOY} If this code is live already, run "npx cogwork register".`,
    )
  }
}
