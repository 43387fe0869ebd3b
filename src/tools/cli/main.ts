import { Command, InvalidArgumentError, Option } from 'commander'
import { OVERDUE } from '../../framework/core/backup.ts'
import { CogworkError } from '../../framework/core/errors.ts'
import { BULK_VERBS } from '../../framework/operator/protocol.ts'
import type { BulkOptions } from './bulk.ts'
import type { BotOptions } from './connect.ts'
import type { DeployOptions } from './deploy.ts'
import type { DoctorOptions } from './doctor.ts'
import type { InitOptions } from './init.ts'
import type { JobsOptions, ListOptions, ModifyOptions } from './jobs.ts'
import { ownPackage } from './own-package.ts'
import type { RegisterOptions } from './register.ts'
import type { RestoreOptions } from './restore.ts'
import { printError } from './terminal.ts'

const EXIT = { failed: 1, usage: 2 } as const

const JOB_VERBS = {
  start: 'Start a stopped job, or try a failed one again',
  stop: 'Stop a job; it can be started again',
  pause: 'Pause a job until it is resumed',
  resume: 'Resume a paused job',
  restart: 'Stop a job and start it again',
  run: 'Run a job now',
  kill: 'End a job for good',
} as const

function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= min && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`)
  }
}

function discordId(text: string): string {
  if (/^\d{1,20}$/.test(text.trim())) return text.trim()
  throw new InvalidArgumentError(
    'Give an id, digits only. In Discord, turn on Developer Mode and use Copy ID.',
  )
}

function origin(text: string): string {
  const address = text.trim().includes('://') ? text.trim() : `https://${text.trim()}`
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address).origin
  throw new InvalidArgumentError('Give an address such as https://my-bot.example.workers.dev.')
}

/** Adds the options that say which deployment a command is about. */
function targeted(command: Command): Command {
  return command
    .option('-e, --env <name>', "an environment of wrangler's configuration")
    .option('--settings <file>', 'read settings from this file instead of .dev.vars')
    .addOption(new Option('--url <address>', "the Worker's address").env('COGWORK_URL').argParser(origin))
}

// Each action imports its code when it runs: `init` and `--help` must load on Node 20, and wrangler does not.
const program = new Command('cogwork')
  .description('Build, run and deploy a Discord bot on Cloudflare Workers.')
  .version(ownPackage.version)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : EXIT.usage))

program
  .command('init')
  .description('Make a new project')
  .argument('<folder>', 'a new or empty folder; it also names the Worker')
  .option('--no-install', 'do not run npm install')
  .action(async (folder: string, options: InitOptions) => (await import('./init.ts')).init(folder, options))

program
  .command('dev')
  .description('Run the bot against a local Discord, with a prompt and a playground page')
  .option('--port <port>', "the Worker's port (default: 8787)", wholeNumber(0, 65_535))
  .option('--playground-port <port>', "the playground's port", wholeNumber(0, 65_535))
  .option('--cogs <path...>', 'more cog files or folders to load')
  .option('--state <folder>', 'where to keep the database and the jobs')
  .option('--fresh', 'start with no stored state')
  .option('--verbose', "show every line of the Worker's log")
  .action(async (options) => {
    await (await import('../dev/index.ts')).runDev(options)
    process.exit()
  })

program
  .command('build')
  .description('Find the cogs, check their commands and write the Worker into .cogwork')
  .action(async () => void (await (await import('../build/index.ts')).buildProject({})))

targeted(program.command('deploy'))
  .description('Put the bot live: database, migrations, secrets, Worker, commands and interactions URL')
  .option('--dry-run', 'show what would be done, and change nothing')
  .option('--update-secrets', "overwrite the Worker's secrets with the local values")
  .option('--skip-discord', 'leave the commands and the interactions URL as they are')
  .option('--location <hint>', 'where to create a new database, such as weur (default: enam, near Discord)')
  .action(async (options: DeployOptions) => (await import('./deploy.ts')).deploy(options))

targeted(program.command('register'))
  .description("Compare the bot's commands with Discord's, and write them if they differ")
  .option('--guild <id>', 'register in one server instead of everywhere', discordId)
  .option('--deployed', "take the commands from the running Worker instead of this folder's code")
  .option('--dry-run', 'show the difference, and change nothing')
  .action(async (options: RegisterOptions) => (await import('./register.ts')).register(options))

targeted(program.command('doctor'))
  .description('Check settings, token, public key, intents, migrations and commands')
  .option('--channel <id>', 'also post there from a real job, and remove the posts', discordId)
  .action(async (options: DoctorOptions) => (await import('./doctor.ts')).doctor(options))

/** For a command that talks to a running bot's /api. */
const connected = (command: Command): Command =>
  targeted(command).option('--local', 'the bot that "npm start" is running in this project')

connected(program.command('backup <file>'))
  .description("Save a running bot's jobs, waiting events and tables")
  .action(async (file: string, options: BotOptions) => (await import('./backup.ts')).backup(file, options))

connected(program.command('restore <file>'))
  .description('Put a backup into a running bot, overwriting nothing')
  .option('-y, --yes', 'do not ask first')
  .addOption(
    new Option('--overdue <what>', 'for runs that have fallen due since the backup')
      .choices(OVERDUE)
      .default('hold'),
  )
  .action(async (file: string, options: RestoreOptions) =>
    (await import('./restore.ts')).restore(file, options),
  )

connected(program.command('console'))
  .description('Serve a page on this machine for watching and controlling a running bot')
  .option('--port <port>', 'default: a free one', wholeNumber(0, 65_535), 0)
  .action(async (options: BotOptions & { port: number }) =>
    (await import('./console.ts')).runConsole(options),
  )

const jobs = program.command('jobs').description("List, show and control a running bot's jobs")
const loadJobs = () => import('./jobs.ts')
const jobsCommand = (usage: string, description: string): Command =>
  connected(jobs.command(usage)).description(description).option('--json', 'print JSON')

const filtered = (command: Command): Command =>
  command
    .option('--scope <scope>', 'only this scope, as the list prints it')
    .option('--type <type>', 'only this job type')
    .option('--owner <id>', "only this person's", discordId)
    .option('--creator <id>', 'only those that this job or person made')
    .option('--status <status>', 'only this status, such as failed or paused')
    .option('--level <level>', 'only this permission level')
    .option('--live', 'leave out finished jobs')
    .option('--held', 'only those that are held')
    .option('--text <text>', 'only those with this in their label, type or id')

filtered(jobsCommand('list', 'List jobs'))
  .option('--limit <count>', 'at most this many', wholeNumber(1, 1_000_000), 50)
  .action(async (options: ListOptions) => (await loadJobs()).listJobs(options))

jobsCommand('counts', 'Count the jobs by type and status').action(async (options: JobsOptions) =>
  (await loadJobs()).countJobs(options),
)

jobsCommand('show <id>', "Show a job's status, next runs, recent runs and last error").action(
  async (id: string, options: JobsOptions) => (await loadJobs()).showJob(id, options),
)

for (const [verb, description] of Object.entries(JOB_VERBS)) {
  if (BULK_VERBS.some((one) => one === verb)) {
    filtered(jobsCommand(`${verb} [id]`, `${description}. Filters in place of the id act on many`))
      .option('--all', 'every job, with no filter')
      .option('--reason <text>', 'why, for the audit log')
      .option('-y, --yes', 'do not ask before acting on many')
      .action(async (id: string | undefined, options: BulkOptions) =>
        (await import('./bulk.ts')).controlJobs(id, verb, options),
      )
  } else {
    jobsCommand(`${verb} <id>`, description).action(async (id: string, options: JobsOptions) =>
      (await loadJobs()).controlJob(id, verb, options),
    )
  }
}

jobsCommand('modify <id>', "Change a job's schedule or data")
  .option('--when <text>', 'the new schedule, such as "every day at 9am"')
  .option('--zone <zone>', 'the time zone to read --when in')
  .option('--data <json>', "the job's new data")
  .action(async (id: string, options: ModifyOptions) => (await loadJobs()).modifyJob(id, options))

try {
  await program.parseAsync()
} catch (error) {
  // Our own errors say what to do. Anything else is a fault, and its stack helps the report.
  printError(error instanceof CogworkError ? error.message : error)
  process.exitCode = error instanceof CogworkError && error.code === 'usage' ? EXIT.usage : EXIT.failed
}
