// Gathers what a deploy needs to know about the Discord application, asking only for what it cannot find out.
import { randomBytes } from 'node:crypto'
import { relative } from 'node:path'
import { ConfigError } from '../../framework/core/errors.ts'
import { REQUIRED_SETTINGS } from '../../framework/core/settings.ts'
import { saveSettings } from '../runtime/settings-file.ts'
import { DiscordApp, PORTAL } from './discord-app.ts'
import { checkedSettings, type Target, valuesOf, whereToSet } from './target.ts'
import { ask, isInteractive, plain, print, printError } from './terminal.ts'

const TRIES = 3

/** Connects with the known token, or one that the person types, and fills in the id and key from Discord. */
export async function connectApp(target: Target, { save }: { save: boolean }): Promise<DiscordApp> {
  const known = checkedSettings(valuesOf(target))
  if (!known.token && !isInteractive()) {
    const remedy = `Set it ${whereToSet(target)}, or run this in a terminal to be asked.`
    throw new ConfigError('DISCORD_TOKEN', `DISCORD_TOKEN is not set. ${remedy}`)
  }
  const app = known.token ? await DiscordApp.connect(known) : await askForToken(target)
  const [mismatch] = app.mismatches()
  if (mismatch) throw mismatch

  const { id, verify_key, name } = app.application
  const { token } = checkedSettings(valuesOf(target))
  const found = { DISCORD_APPLICATION_ID: id, DISCORD_PUBLIC_KEY: verify_key, DISCORD_TOKEN: token }
  const secrets = Object.fromEntries(Object.entries(found).filter(([key]) => !(key in target.config.vars)))
  Object.assign(target.secrets, secrets)
  print(`Application: ${plain(name)} (${id})`)
  if (!known.token && save) remember(target, secrets)
  return app
}

async function askForToken(target: Target): Promise<DiscordApp> {
  print(`Open ${PORTAL}, make or choose an application, and press Reset Token under Bot.`)
  for (let attempt = 1; ; attempt++) {
    target.secrets.DISCORD_TOKEN = await ask('DISCORD_TOKEN (not shown as you paste): ', { secret: true })
    try {
      const settings = checkedSettings(valuesOf(target))
      if (!settings.token) throw new ConfigError('DISCORD_TOKEN', 'Nothing was entered.')
      return await DiscordApp.connect(settings)
    } catch (error) {
      if (!(error instanceof ConfigError) || attempt === TRIES) throw error
      printError(error.message)
    }
  }
}

/** Gives a new Worker the token that `cogwork jobs` needs. It is saved first: Cloudflare never shows it again. */
export function makeAdminToken(target: Target): void {
  const secrets = { ADMIN_TOKEN: randomBytes(32).toString('base64url') }
  remember(target, secrets)
  Object.assign(target.secrets, secrets)
}

function remember(target: Target, secrets: Record<string, string>): void {
  saveSettings(target.file, secrets)
  const file = relative(process.cwd(), target.file)
  print(`Saved ${Object.keys(secrets).join(', ')} in ${file}. Keep that file out of version control.`)
}

export interface SecretPlan {
  upload: Record<string, string>
  /** Known here, and left as the Worker has them. */
  kept: string[]
  /** On the Worker, with no value known here. */
  unknown: string[]
  /** Required, and in neither place. */
  missing: string[]
}

/** A secret that the Worker has is replaced only on request, since the local value may be for development. */
export function planSecrets(target: Target, remote: string[], update = false): SecretPlan {
  const local = Object.keys(target.secrets)
  const kept = update ? [] : local.filter((name) => remote.includes(name))
  return {
    upload: Object.fromEntries(Object.entries(target.secrets).filter(([name]) => !kept.includes(name))),
    kept,
    unknown: remote.filter((name) => !local.includes(name)),
    missing: REQUIRED_SETTINGS.filter((name) => !remote.includes(name) && !(name in valuesOf(target))),
  }
}
