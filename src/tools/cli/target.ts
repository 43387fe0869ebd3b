// The deployment that a command is about: its wrangler configuration and the settings known on this machine.
import { existsSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import type { Unstable_Config } from 'wrangler'
import { CogworkError, ConfigError, messageOf } from '../../framework/core/errors.ts'
import { Config, REQUIRED_SETTINGS, readSettings, type Settings } from '../../framework/core/settings.ts'
import { readSettingsFile } from '../runtime/settings-file.ts'

export interface TargetOptions {
  env?: string
  settings?: string
  url?: string
}

export interface LocalSettings {
  /** The file that settings are read from and saved to. It need not exist. */
  file: string
  /** From the file and the process's environment, cleaned of pasted quotes and spaces. */
  secrets: Record<string, string>
}

export interface Target extends LocalSettings {
  root: string
  env: string | undefined
  config: Unstable_Config
}

const CONFIG_FILES = ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml']

/** Taken from the process's environment even when the file does not name them. */
const FRAMEWORK_SETTINGS = [
  ...REQUIRED_SETTINGS,
  'DISCORD_API_URL',
  'DISCORD_REQUESTS_PER_SECOND',
  'OWNER_IDS',
  'WORKERS_PLAN',
  'ADMIN_TOKEN',
  'SENTRY_DSN',
  'ALERT_WEBHOOK_URL',
  'COG_IGNORE',
  'GATEWAY_INTENTS',
  'COMMAND_PREFIX',
  'FEED_TRUSTED_HOSTS',
]

/** These configure the tools, and must never become secrets of the Worker. */
const TOOL_SETTING = /^(CLOUDFLARE|CF|WRANGLER|COGWORK)_/

export function findConfig(folder: string): string | undefined {
  const found = CONFIG_FILES.map((name) => join(folder, name)).find((path) => existsSync(path))
  return found ?? (dirname(folder) === folder ? undefined : findConfig(dirname(folder)))
}

export function readLocalSettings(root: string, options: TargetOptions, env = process.env): LocalSettings {
  if (options.settings && !existsSync(options.settings)) {
    throw new CogworkError('no-settings-file', `There is no settings file at ${options.settings}.`)
  }
  // An environment never falls back to the plain files: staging would take production's token.
  const environment = options.env ?? env.CLOUDFLARE_ENV
  const suffix = environment ? `.${environment}` : ''
  const [devVars, dotEnv] = [join(root, `.dev.vars${suffix}`), join(root, `.env${suffix}`)]
  const file = resolve(options.settings ?? (!existsSync(devVars) && existsSync(dotEnv) ? dotEnv : devVars))

  const saved = readSettingsFile(file)
  const [fromProcess, fromFile] = [new Config(env), new Config(saved)]
  const secrets: Record<string, string> = {}
  for (const name of new Set([...FRAMEWORK_SETTINGS, ...Object.keys(saved)])) {
    const value = fromProcess.get(name) ?? fromFile.get(name)
    if (value !== undefined && !TOOL_SETTING.test(name)) secrets[name] = value
  }
  return { file, secrets }
}

export async function readTarget(options: TargetOptions): Promise<Target> {
  const path = findConfig(process.cwd())
  if (!path) {
    throw new CogworkError(
      'no-project',
      'There is no wrangler.toml here or in a folder above. Run this in a project, or make one with "cogwork init".',
    )
  }
  const root = dirname(path)
  const env = options.env ?? process.env.CLOUDFLARE_ENV
  const { unstable_readConfig } = await import('wrangler')
  let config: Unstable_Config
  try {
    config = unstable_readConfig({ config: path, env }, { hideWarnings: true })
  } catch (cause) {
    throw new CogworkError('bad-config', `Cannot read ${path}: ${messageOf(cause)}`, { cause })
  }
  const { file, secrets } = readLocalSettings(root, options)
  // What `[vars]` sets is what gets deployed. The same name in the file is only its value in development.
  for (const name of Object.keys(config.vars)) delete secrets[name]
  return { root, env, config, file, secrets }
}

/** Everything that the deployed Worker would see, as far as this machine knows. */
export function valuesOf(target: Target): Record<string, unknown> {
  return { ...target.secrets, ...target.config.vars }
}

/** The settings, or an error naming each malformed one. Those that are not set are the caller's concern. */
export function checkedSettings(values: Record<string, unknown>): Settings {
  const { settings, problems } = readSettings(values)
  const config = new Config(values)
  const malformed = problems.filter(({ setting }) => config.get(setting) !== undefined)
  if (!malformed[0]) return settings
  throw new ConfigError(malformed[0].setting, malformed.map(({ message }) => message).join('\n'))
}

export function whereToSet(local: LocalSettings): string {
  return `in ${relative(process.cwd(), local.file)} or in the environment`
}
