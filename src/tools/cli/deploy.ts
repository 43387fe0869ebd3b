// Every step first looks at what is there, so a deploy that stopped half-way is finished by running it again.
import { setTimeout as sleep } from 'node:timers/promises'
import { CogworkError, ConfigError, messageOf } from '../../framework/core/errors.ts'
import {
  addsBot,
  installsWithBot,
  intentProblems,
  inviteLink,
  inviteLinkForTemp,
} from './application-setup.ts'
import { configProblems } from './bindings.ts'
import { addressOf, Cloudflare } from './cloudflare.ts'
import { deployCogMigrations } from './cog-migrations.ts'
import { connectApp, makeAdminToken, planSecrets, type SecretPlan } from './credentials.ts'
import type { DiscordApp } from './discord-app.ts'
import { tracingAdvice } from './plan-check.ts'
import { describeCog, type LoadedCommands, loadCommands, syncCommands } from './register.ts'
import {
  checkedSettings,
  readTarget,
  type Target,
  type TargetOptions,
  valuesOf,
  whereToSet,
} from './target.ts'
import { isInteractive, plain, print, printWarning, step } from './terminal.ts'
import { addressFrom, type Health, WorkerApi } from './worker-api.ts'

export interface DeployOptions extends TargetOptions {
  dryRun?: boolean
  updateSecrets?: boolean
  skipDiscord?: boolean
  location?: string
}

/** A new workers.dev name takes a while to resolve, and the old version may answer for a few seconds. */
const WAITS = { firstAnswerMs: 120_000, healthyMs: 15_000, pollMs: 1000 } as const

/** What is on Cloudflare before the deploy. */
interface Survey {
  hasDatabase: boolean
  pending: string[]
  /** Undefined when there is no Worker yet. */
  secretNames: string[] | undefined
}

export async function deploy(options: DeployOptions): Promise<void> {
  const target = await readTarget(options)
  const lacking = configProblems(target.config)
  if (lacking.length > 0) throw new CogworkError('bad-config', lacking.join(' '))
  for (const advice of tracingAdvice(target.config)) printWarning(advice)
  const cloudflare = new Cloudflare(target)
  const { token } = checkedSettings(valuesOf(target))
  // The Deploy button gives its secrets to the Worker and not to the build, and nobody is there to ask.
  const withoutToken = !token && (Boolean(process.env.WORKERS_CI) || options.dryRun || options.skipDiscord)
  const app = withoutToken ? undefined : await connectApp(target, { save: !options.dryRun })
  for (const problem of intentProblems(checkedSettings(valuesOf(target)), app?.application))
    printWarning(problem)

  const loaded = await step('Loading the cogs', () => loadCommands(target))
  for (const cog of [...loaded.skipped, ...loaded.failed]) printWarning(describeCog(cog))
  if (options.dryRun) return rehearse(target, cloudflare, app, loaded, options)

  console.error('Checking the Cloudflare login...')
  await cloudflare.signIn({ mayLogIn: true })
  const before = await survey(cloudflare)
  if (!before.secretNames && isInteractive() && !valuesOf(target).ADMIN_TOKEN) makeAdminToken(target)
  const secrets = planSecrets(target, before.secretNames ?? [], options.updateSecrets)
  if (secrets.missing[0] && !process.env.WORKERS_CI) {
    throw new ConfigError(secrets.missing[0], `Set ${secrets.missing.join(', ')} ${whereToSet(target)}.`)
  }

  if (!before.hasDatabase) {
    await step(`Creating the database ${cloudflare.databaseName}`, () =>
      cloudflare.createDatabase(options.location),
    )
  }
  if (before.pending.length === 0) print('The database is up to date.')
  else await step(`Applying ${before.pending.join(', ')}`, () => cloudflare.applyMigrations())
  await deployCogMigrations(cloudflare, loaded.migrations)

  printSecrets(secrets, 'Uploading')
  const targets = await cloudflare.deploy(secrets.upload)
  const url = options.url ?? addressOf(targets, addressFrom(app?.application.interactions_endpoint_url))
  if (!url)
    throw new CogworkError('no-url', 'The Worker is deployed, but wrangler named no address. Give --url.')
  const settings = checkedSettings(valuesOf(target))
  const worker = new WorkerApi(url, settings.adminToken)

  // Discord tests an interactions URL as it is set, so the Worker has to be answering by then.
  await step(`Waiting for ${url}`, () => pollHealth(worker, WAITS.firstAnswerMs, () => true))
  if (app && !options.skipDiscord) {
    await registerCommands(app, loaded, secrets, worker)
    await pointDiscordAt(app, `${url}/interactions`)
    if (!addsBot(app.application))
      await step('Making "Add App" add the bot too', () => app.setInstalls(installsWithBot(app.application)))
  }
  const health = await step('Checking /health', () => pollHealth(worker, WAITS.healthyMs, ({ ok }) => ok))
  if (!health.ok) {
    const problems = health.problems.map(({ check, message }) => plain(`  ${check}: ${message}`))
    throw new CogworkError('unhealthy', ['The Worker is deployed, but not healthy:', ...problems].join('\n'))
  }

  print(`\nThe Worker is live and healthy at ${url}`)
  if (app) print(`Invite the bot: ${inviteLink(app.application.id)}`)
  if (app && loaded.commands.some(({ name }) => name === 'temp'))
    print(`With the rights for /temp as well: ${inviteLinkForTemp(app.application.id)}`)
  else if (!options.skipDiscord) {
    printWarning(
      'This build has no DISCORD_TOKEN, so it did not register the commands or set the interactions URL. ' +
        'Add it under Settings, Build, Variables and secrets, and retry the build.',
    )
  }
}

async function survey(cloudflare: Cloudflare): Promise<Survey> {
  const migrations = cloudflare.migrations()
  return step('Looking at the database and the Worker', async () => {
    const hasDatabase = await cloudflare.databaseExists()
    const pending = hasDatabase ? await cloudflare.pendingMigrations() : migrations
    return { hasDatabase, pending, secretNames: await cloudflare.secretNames() }
  })
}

function printSecrets({ upload, kept }: SecretPlan, verb: string): void {
  const names = Object.keys(upload)
  if (names.length > 0) print(`${verb} secrets: ${names.join(', ')}`)
  if (kept.length > 0) print(`Keeping the Worker's own ${kept.join(', ')} (--update-secrets replaces them).`)
}

/** Whether the Worker may load a cog that does not load here, for want of a secret that only the Worker has. */
function mayHaveMore({ skipped }: LoadedCommands, unknownSecrets: string[]): boolean {
  return skipped.some(({ reason }) => unknownSecrets.some((name) => reason?.includes(name)))
}

async function registerCommands(
  app: DiscordApp,
  loaded: LoadedCommands,
  secrets: SecretPlan,
  worker: WorkerApi,
): Promise<void> {
  let { commands } = loaded
  let keepOthers = loaded.failed.length > 0
  if (mayHaveMore(loaded, secrets.unknown)) {
    // The old version may still be answering, so the Worker's list only adds to ours.
    const theirs = await worker.call<typeof commands>('/commands').catch((error: unknown) => {
      printWarning(
        `Cannot ask the Worker for the commands of cogs that are skipped here: ${messageOf(error)}`,
      )
      keepOthers = true
      return []
    })
    const ours = new Set(commands.map(({ type = 1, name }) => `${type}:${name}`))
    commands = [...commands, ...theirs.filter(({ type = 1, name }) => !ours.has(`${type}:${name}`))]
  }
  if (keepOthers) printWarning('No command is removed, because some cogs do not load here.')
  await syncCommands(app, commands, { keepOthers })
}

async function pointDiscordAt(app: DiscordApp, url: string): Promise<void> {
  const current = app.application.interactions_endpoint_url
  if (current === url) return print(`The interactions URL is already ${url}`)
  try {
    await step('Setting the interactions URL', () => app.setInteractionsUrl(url))
  } catch (cause) {
    const remedy = 'If the Worker holds the key of another application, run this again with --update-secrets.'
    throw new CogworkError('discord', `${messageOf(cause)}\nThe Worker is deployed. ${remedy}`, { cause })
  }
  print(`The interactions URL is now ${url}${current ? ` (it was ${plain(current)})` : ''}`)
}

/** The first answer that is good enough, or else the last one. */
async function pollHealth(
  worker: WorkerApi,
  forMs: number,
  enough: (health: Health) => boolean,
): Promise<Health> {
  const deadline = Date.now() + forMs
  for (;;) {
    const late = Date.now() >= deadline
    const health = await worker.health().catch((cause: unknown) => {
      const remedy = 'The Worker is deployed, and a new address can take minutes to work. Run this again.'
      if (late) throw new CogworkError('worker', `${messageOf(cause)}\n${remedy}`, { cause })
    })
    if (health && (late || enough(health))) return health
    await sleep(WAITS.pollMs)
  }
}

/** The dry run: it reads what it can reach, and needs no account to check that the Worker bundles. */
async function rehearse(
  target: Target,
  cloudflare: Cloudflare,
  app: DiscordApp | undefined,
  loaded: LoadedCommands,
  options: DeployOptions,
): Promise<void> {
  await cloudflare.rehearse()
  let before: Survey = { hasDatabase: false, pending: cloudflare.migrations(), secretNames: undefined }
  try {
    await cloudflare.signIn({ mayLogIn: false })
    before = await survey(cloudflare)
  } catch (error) {
    if (!(error instanceof CogworkError && error.code === 'not-logged-in')) throw error
    printWarning(`${error.message} The plan below is that for a new account.`)
  }
  const secrets = planSecrets(target, before.secretNames ?? [], options.updateSecrets)
  if (!before.hasDatabase) print(`Would create the database ${cloudflare.databaseName}.`)
  print(
    before.pending.length > 0 ? `Would apply ${before.pending.join(', ')}.` : 'The database is up to date.',
  )
  if (loaded.migrations?.length)
    print(`Would apply any of the cogs' ${loaded.migrations.length} migrations that are missing.`)
  printSecrets(secrets, 'Would upload')
  print(`Would ${before.secretNames ? 'update' : 'create'} the Worker ${target.config.name}.`)
  if (!options.skipDiscord) {
    const keepOthers = loaded.failed.length > 0 || mayHaveMore(loaded, secrets.unknown)
    if (app) await syncCommands(app, loaded.commands, { dryRun: true, keepOthers })
    else print(`Would ask for DISCORD_TOKEN, and register ${loaded.commands.length} commands.`)
    const now = app ? ` (now ${plain(app.application.interactions_endpoint_url ?? 'not set')})` : ''
    print(`Would point the interactions URL${now} at the Worker.`)
  }
  print('Dry run: nothing was changed.')
}
