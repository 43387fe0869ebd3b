// What `deploy` and `doctor` do on Cloudflare, each through one wrangler command.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { CogworkError } from '../../framework/core/errors.ts'
import { NEAR_DISCORD } from '../../framework/core/location.ts'
import { readSettingsFile } from '../runtime/settings-file.ts'
import type { Target } from './target.ts'
import { ask, isInteractive, plain, print } from './terminal.ts'
import { runWrangler, type WranglerCall, WranglerError, wranglerJson } from './wrangler.ts'

const BINDING = 'DB'

type Database = Target['config']['d1_databases'][number]
interface Account {
  id: string
  name: string
}

export class Cloudflare {
  readonly #target: Target
  readonly #database: Database
  #accountId: string | undefined

  constructor(target: Target) {
    const database = target.config.d1_databases.find(({ binding }) => binding === BINDING)
    if (!database?.database_name) {
      throw new CogworkError(
        'bad-config',
        `${target.config.configPath} needs a D1 database with binding = "${BINDING}" and a database_name.`,
      )
    }
    this.#target = target
    this.#database = database
  }

  get databaseName(): string {
    return this.#database.database_name as string
  }

  /** Checks the login and settles on one account. With a person there, it may log in and ask which. */
  async signIn({ mayLogIn }: { mayLogIn: boolean }): Promise<void> {
    const env = { ...readSettingsFile(join(this.#target.root, '.env')), ...process.env }
    const chosen = this.#target.config.account_id ?? env.CLOUDFLARE_ACCOUNT_ID
    // A token made for deploying may lack the right to list accounts, which `whoami` needs.
    if (chosen && env.CLOUDFLARE_API_TOKEN) return

    let accounts = await this.#accounts()
    if (!accounts && mayLogIn && isInteractive()) {
      await runWrangler({ root: this.#target.root, args: ['login'], show: true })
      accounts = await this.#accounts()
    }
    if (!accounts) {
      const message = 'Not logged in to Cloudflare. Run "npx wrangler login", or set CLOUDFLARE_API_TOKEN.'
      throw new CogworkError('not-logged-in', message)
    }
    this.#accountId = chosen ?? (await chooseAccount(accounts))
  }

  async databaseExists(): Promise<boolean> {
    const databases = await needingD1(
      wranglerJson<{ uuid: string; name: string }[]>(this.#call('d1', 'list', '--json')),
    )
    const id = this.#database.database_id
    if (!id) return databases.some(({ name }) => name === this.databaseName)
    if (databases.some(({ uuid }) => uuid === id)) return true
    throw new CogworkError(
      'bad-config',
      `This Cloudflare account has no database with the id ${id}. Check the account, or remove ` +
        `database_id from ${this.#target.config.configPath} to have one made.`,
    )
  }

  /** Left to itself, Cloudflare would put it near this computer, which may be far from Discord. */
  async createDatabase(location: string = NEAR_DISCORD.locationHint): Promise<void> {
    const { jurisdiction } = this.#database
    const place = jurisdiction ? ['--jurisdiction', jurisdiction] : ['--location', location]
    await needingD1(
      runWrangler(this.#call('d1', 'create', this.databaseName, '--update-config=false', ...place)),
    )
  }

  /** The project's migration files, in order. */
  migrations(): string[] {
    const folder = resolve(this.#target.root, this.#database.migrations_dir ?? 'migrations')
    const files = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.sql')) : []
    if (files.length > 0) return files.sort()
    throw new CogworkError(
      'bad-config',
      `${folder} holds no migrations. Check migrations_dir, and run "npm install".`,
    )
  }

  /** Read with a query, because `d1 migrations list` writes to the database and prints no JSON. */
  async pendingMigrations(): Promise<string[]> {
    const sql = `SELECT name FROM "${this.#database.migrations_table ?? 'd1_migrations'}"`
    const call = this.#call('d1', 'execute', BINDING, '--remote', '--json', '--command', sql)
    const answer = await unless(/no such table/, wranglerJson<{ results: { name: string }[] }[]>(call))
    const applied = new Set(answer?.[0]?.results.map(({ name }) => name))
    return this.migrations().filter((name) => !applied.has(name))
  }

  async applyMigrations(): Promise<void> {
    await needingD1(runWrangler(this.#call('d1', 'migrations', 'apply', BINDING, '--remote')))
    // Wrangler exits with 0 when D1 reports a failed statement without an error of its own.
    const left = await this.pendingMigrations()
    if (left.length > 0)
      throw new CogworkError('migration', `${left.join(', ')} did not apply. Nothing was deployed.`)
  }

  /** Runs statements in one transaction, as wrangler does a migration's, and gives the rows of the first. */
  async runSql(statements: string[]): Promise<Record<string, unknown>[]> {
    const script = `${statements.join(';\n')};`
    const call = this.#call('d1', 'execute', BINDING, '--remote', '--json', '--yes', '--command', script)
    return (await wranglerJson<{ results: Record<string, unknown>[] }[]>(call))[0]?.results ?? []
  }

  /** The names of the Worker's secrets, or undefined when there is no Worker yet. */
  async secretNames(): Promise<string[] | undefined> {
    // Workers Builds may deploy under another name, which `secret list` would not use by itself.
    const override = process.env.WRANGLER_CI_OVERRIDE_NAME
    const call = this.#call('secret', 'list', '--format', 'json', ...(override ? ['--name', override] : []))
    const secrets = await unless(/Worker ".*" .*not found/, wranglerJson<{ name: string }[]>(call))
    return secrets?.map(({ name }) => name)
  }

  /** Bundles the Worker as a deploy would. */
  async rehearse(): Promise<void> {
    await runWrangler({ ...this.#call('deploy', '--dry-run'), show: true })
  }

  /** Uploads code and secrets as one version, and gives the places where it is served. */
  async deploy(secrets: Record<string, string>): Promise<string[]> {
    const folder = mkdtempSync(join(tmpdir(), 'cogwork-deploy-'))
    const remove = (): void => rmSync(folder, { recursive: true, force: true })
    const interrupt = (signal: NodeJS.Signals): void => {
      remove()
      process.kill(process.pid, signal)
    }
    process.once('SIGINT', interrupt).once('SIGTERM', interrupt)
    try {
      const [secretsFile, resultFile] = [join(folder, 'secrets.json'), join(folder, 'result.jsonl')]
      // JSON, since wrangler would expand `$` in a dotenv file.
      writeFileSync(secretsFile, JSON.stringify(secrets), { mode: 0o600 })
      const call = this.#call(
        'deploy',
        ...(Object.keys(secrets).length ? ['--secrets-file', secretsFile] : []),
      )
      await runWrangler({ ...call, show: true, env: { ...call.env, WRANGLER_OUTPUT_FILE_PATH: resultFile } })
      return targetsOf(existsSync(resultFile) ? readFileSync(resultFile, 'utf8') : '')
    } finally {
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
      remove()
    }
  }

  async #accounts(): Promise<Account[] | undefined> {
    const whoami = wranglerJson<{ accounts: Account[] }>(this.#call('whoami', '--json'))
    return (await unless(/"loggedIn":\s*false/, whoami))?.accounts
  }

  #call(...args: string[]): WranglerCall {
    const { root, env } = this.#target
    return {
      root,
      args: env ? [...args, '--env', env] : args,
      env: this.#accountId ? { CLOUDFLARE_ACCOUNT_ID: this.#accountId } : {},
    }
  }
}

/** Names the remedy when Cloudflare refuses the token for D1. The one that Workers Builds makes may lack that right. */
async function needingD1<T>(result: Promise<T>): Promise<T> {
  try {
    return await result
  } catch (cause) {
    if (!(cause instanceof WranglerError && /\[code: (10000|7403)\]/.test(cause.output))) throw cause
    const token = process.env.WORKERS_CI
      ? "the token that is named in the Worker's Settings, under Build,"
      : 'CLOUDFLARE_API_TOKEN'
    const remedy = `In the dashboard, under My Profile, API Tokens, give ${token} the permission Account, D1, Edit. Then try again.`
    throw new CogworkError('no-d1-access', `Cloudflare does not let this token use D1. ${remedy}`, { cause })
  }
}

/** Undefined when wrangler fails in the expected way. */
async function unless<T>(expected: RegExp, result: Promise<T>): Promise<T | undefined> {
  try {
    return await result
  } catch (error) {
    if (error instanceof WranglerError && expected.test(error.output)) return undefined
    throw error
  }
}

async function chooseAccount(accounts: Account[]): Promise<string | undefined> {
  if (accounts.length <= 1) return accounts[0]?.id
  const list = accounts.map(({ id, name }, index) => `  ${index + 1}. ${plain(name)} (${id})`).join('\n')
  const remedy = 'Set account_id in wrangler.toml, or CLOUDFLARE_ACCOUNT_ID,'
  if (!isInteractive()) throw new CogworkError('many-accounts', `${remedy} to one of:\n${list}`)
  print(`${list}\n${remedy} to skip this question.`)
  for (;;) {
    const account = accounts[Number(await ask(`Which Cloudflare account (1-${accounts.length})? `)) - 1]
    if (account) return account.id
  }
}

/** Reads wrangler's output file. Wrangler also exits with 0 when someone declines one of its questions. */
export function targetsOf(output: string): string[] {
  const entries: { type: string; version_id?: string | null; targets?: string[] }[] = output
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
  const deployed = entries.find(({ type, version_id }) => type === 'deploy' && version_id)
  if (!deployed) throw new CogworkError('cancelled', 'Wrangler stopped before it deployed the Worker.')
  return deployed.targets ?? []
}

/** The Worker's address: the one that Discord already calls, if it still serves, or else the first. */
export function addressOf(targets: string[], current?: string): string | undefined {
  const addresses = targets.flatMap((target) => {
    if (target.startsWith('https://')) return target
    const host = /^([\w.-]+)(?: \(custom domain|\/\*(?: |$))/.exec(target)?.[1]
    return host && !target.includes('production: disabled') ? `https://${host}` : []
  })
  return addresses.find((address) => address === current) ?? addresses[0]
}
