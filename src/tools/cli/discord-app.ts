// The few calls that the command line makes to Discord. Unlike a job, it can simply wait out a rate limit.
import { setTimeout as sleep } from 'node:timers/promises'
import type { APIApplication, APIApplicationCommand } from 'discord-api-types/v10'
import { CogworkError, ConfigError, causeChain, messageOf } from '../../framework/core/errors.ts'
import type { Settings } from '../../framework/core/settings.ts'
import { ownPackage } from './own-package.ts'
import { plain } from './terminal.ts'

const LIMITS = { attempts: 4, timeoutMs: 20_000, backoffMs: 500, longestWaitMs: 65_000 } as const

export const PORTAL = 'https://discord.com/developers/applications'

interface ErrorBody {
  message?: string
  code?: number
  retry_after?: number
  errors?: unknown
}

/** One Discord application, reached with its bot's token. */
export class DiscordApp {
  readonly application: APIApplication
  readonly #settings: Settings

  private constructor(settings: Settings, application: APIApplication) {
    this.#settings = settings
    this.application = application
  }

  /** Finds the application that the token belongs to. */
  static async connect(settings: Settings): Promise<DiscordApp> {
    return new DiscordApp(settings, await request(settings, 'GET', '/applications/@me'))
  }

  /** Says which of the given id and public key belong to another application than the token does. */
  mismatches(): ConfigError[] {
    const { id, name, verify_key } = this.application
    const pairs = [
      ['DISCORD_APPLICATION_ID', this.#settings.applicationId, id],
      ['DISCORD_PUBLIC_KEY', this.#settings.publicKey, verify_key.toLowerCase()],
    ] as const
    return pairs
      .filter(([, given, actual]) => given && given !== actual)
      .map(([setting, , actual]) => {
        const cause = `${setting} is not that of "${plain(name)}", which DISCORD_TOKEN belongs to.`
        return new ConfigError(setting, `${cause} Set it to ${actual}, or use the other application's token.`)
      })
  }

  commands(guild?: string): Promise<APIApplicationCommand[]> {
    return request(this.#settings, 'GET', `${this.#commandsPath(guild)}?with_localizations=true`)
  }

  async overwriteCommands(commands: object[], guild?: string): Promise<void> {
    await request(this.#settings, 'PUT', this.#commandsPath(guild), commands)
  }

  async setInteractionsUrl(url: string): Promise<void> {
    await request(this.#settings, 'PATCH', '/applications/@me', { interactions_endpoint_url: url })
  }

  async setInstalls(config: APIApplication['integration_types_config']): Promise<void> {
    await request(this.#settings, 'PATCH', '/applications/@me', { integration_types_config: config })
  }

  #commandsPath(guild?: string): string {
    return `/applications/${this.application.id}${guild ? `/guilds/${guild}` : ''}/commands`
  }
}

/** Every call here is idempotent, so any of them may be sent again. */
async function request<T>(settings: Settings, method: string, path: string, body?: unknown): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const last = attempt === LIMITS.attempts
    const backoffMs = LIMITS.backoffMs * attempt
    let response: Response
    let text: string
    try {
      response = await fetch(settings.apiUrl + path, {
        method,
        headers: {
          authorization: `Bot ${settings.token}`,
          'content-type': 'application/json',
          'user-agent': `DiscordBot (cogwork, ${ownPackage.version})`,
        },
        body: body === undefined ? undefined : JSON.stringify(body),
        signal: AbortSignal.timeout(LIMITS.timeoutMs),
      })
      text = await response.text()
    } catch (cause) {
      const reason = messageOf(causeChain(cause).at(-1))
      if (last) throw new CogworkError('discord', `Cannot reach ${settings.apiUrl}: ${reason}`, { cause })
      await sleep(backoffMs)
      continue
    }
    const json = parseJson(text)
    if (response.ok && json) return json as T

    const error: ErrorBody = json ?? {}
    const waitMs = Number(error.retry_after ?? response.headers.get('retry-after')) * 1000 || backoffMs
    const passing = response.status === 429 || response.status >= 500
    if (!passing || last || waitMs > LIMITS.longestWaitMs) {
      throw refusal(`${method} ${path.split('?')[0]}`, response.status, error, waitMs)
    }
    if (response.status === 429) console.error(`  Discord asks to wait ${Math.ceil(waitMs / 1000)} s`)
    await sleep(waitMs)
  }
}

function parseJson(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value !== null ? value : undefined
  } catch {
    return undefined
  }
}

function refusal(call: string, status: number, body: ErrorBody, waitMs: number): CogworkError {
  if (status === 401) {
    const remedy = `Get one at ${PORTAL}, under Bot, Reset Token. The client secret is not the token.`
    return new ConfigError('DISCORD_TOKEN', `Discord rejects DISCORD_TOKEN. ${remedy}`)
  }
  const lines = [`Discord answered ${status} to ${call}: ${body.message ?? 'not a reply of its API'}`]
  lines.push(...fieldErrors(body.errors, []))
  if (status === 429) lines.push(`Try again in ${Math.ceil(waitMs / 1000)} s.`)
  if (body.code === 50001 || body.code === 10004)
    lines.push('Check the id, and invite the bot to that server.')
  return new CogworkError('discord', lines.map(plain).join('\n'))
}

/** Discord nests its complaints in the shape of the body that it was sent. */
function fieldErrors(node: unknown, path: string[]): string[] {
  if (typeof node !== 'object' || node === null) return []
  return Object.entries(node).flatMap(([key, value]) =>
    key === '_errors' && Array.isArray(value)
      ? value.map(({ message }) => `  ${path.join('.')}: ${message}`)
      : fieldErrors(value, [...path, key]),
  )
}
