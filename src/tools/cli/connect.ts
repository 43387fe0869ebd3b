import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CogworkError, ConfigError } from '../../framework/core/errors.ts'
import { DiscordApp } from './discord-app.ts'
import { checkedSettings, findConfig, readLocalSettings, type TargetOptions, whereToSet } from './target.ts'
import { addressFrom, WorkerApi } from './worker-api.ts'

export interface BotOptions extends TargetOptions {
  local?: boolean
}

/** The bot that the options name; without any, the deployed one, or else the one that `npm start` runs. */
export async function connect(options: BotOptions): Promise<WorkerApi> {
  const config = findConfig(process.cwd())
  const root = config ? dirname(config) : process.cwd()
  const devFile = join(root, '.cogwork', 'dev.json')
  const dev: { url: string; adminToken: string } | undefined = existsSync(devFile)
    ? JSON.parse(readFileSync(devFile, 'utf8'))
    : undefined
  const local = readLocalSettings(root, options)
  const settings = checkedSettings(local.secrets)
  const nothingDeployed = !options.url && !options.env && !settings.token
  if (dev && (options.local || nothingDeployed || options.url === dev.url)) {
    return new WorkerApi(dev.url, dev.adminToken)
  }
  if (options.local) throw new CogworkError('not-running', `"npm start" is not running in ${root}.`)
  if (!settings.adminToken) {
    throw new ConfigError(
      'ADMIN_TOKEN',
      `Set ADMIN_TOKEN ${whereToSet(local)}, to the value that the Worker has.`,
    )
  }
  const app = !options.url && settings.token ? await DiscordApp.connect(settings) : undefined
  const url = options.url ?? addressFrom(app?.application.interactions_endpoint_url)
  if (!url) throw new CogworkError('no-url', "Give the Worker's address with --url or COGWORK_URL.")
  return new WorkerApi(url, settings.adminToken)
}
