// Reads the Worker's settings. It uses no Workers API, so the command line shares it.
import { ConfigError } from './errors.ts'
import { FREE_QUOTAS } from './quotas.ts'

export const REQUIRED_SETTINGS = ['DISCORD_APPLICATION_ID', 'DISCORD_PUBLIC_KEY', 'DISCORD_TOKEN'] as const

/** Typed access to variables and secrets. Pasted quotes, spaces, line ends and byte-order marks are removed. */
export class Config {
  readonly #env: Readonly<Record<string, unknown>>

  constructor(env: object) {
    this.#env = env as Record<string, unknown>
  }

  /** The value, or undefined when it is unset or empty. */
  get(name: string): string | undefined {
    const raw = this.#env[name]
    if (!['string', 'number', 'boolean'].includes(typeof raw)) return undefined
    // trim() counts a byte-order mark as white space.
    const text = String(raw).trim()
    return (/^["'`“”‘’](.*)["'`“”‘’]$/s.exec(text)?.[1] ?? text).trim() || undefined
  }

  /** The value, or a ConfigError that tells the operator to set it. */
  require(name: string, purpose?: string): string {
    const value = this.get(name)
    if (value === undefined) throw new ConfigError(name, `Set ${name}${purpose ? `: ${purpose}` : ''}.`)
    return value
  }

  /** A list separated by commas or spaces. Empty when unset. */
  list(name: string): string[] {
    const raw = this.#env[name]
    const text = Array.isArray(raw) ? raw.join(',') : (this.get(name) ?? '')
    return text.split(/[\s,"'[\]]+/).filter(Boolean)
  }

  /** A whole number of at least `min`, or `fallback` when unset. */
  integer(name: string, fallback: number, min = 0): number {
    const text = this.get(name)
    if (text === undefined) return fallback
    const value = Number(text)
    if (Number.isSafeInteger(value) && value >= min) return value
    throw new ConfigError(name, `${name} must be a whole number of at least ${min}.`)
  }
}

/** How much of the free plan's day the repeats of each may take, in the units of `PlanCost`. */
export type Shares = Record<'member' | 'server' | 'bot', number>

export interface Settings {
  applicationId: string
  publicKey: string
  token: string
  apiUrl: string
  ownerIds: string[]
  adminToken: string | undefined
  sentryDsn: string | undefined
  cogIgnore: string[]
  /** Upper-case intent names. Empty means no Gateway. */
  gatewayIntents: string[]
  commandPrefix: string | undefined
  /** Requests a second that all jobs together may make. 0 turns pacing off. */
  requestsPerSecond: number
  /** On the free plan, repeats are held to `shares`. */
  plan: 'free' | 'paid'
  shares: Shares
}

/** What is wrong with one setting. It never holds the value. */
export interface SettingProblem {
  setting: string
  message: string
}

const DISCORD_API_URL = 'https://discord.com/api/v10'
const DISCORD_REQUESTS_PER_SECOND = 50
const SHARE_PERCENTS = { BUDGET_MEMBER_PERCENT: 10, BUDGET_SERVER_PERCENT: 30, BUDGET_BOT_PERCENT: 80 }
const isPercent = (text: string): boolean => /^(100|[1-9]\d?) ?%?$/.test(text)

function readShare(config: Config, name: keyof typeof SHARE_PERCENTS): number {
  const text = config.get(name) ?? ''
  const percent = isPercent(text) ? Number.parseInt(text, 10) : SHARE_PERCENTS[name]
  return (percent * FREE_QUOTAS.objectRowsWritten) / 100
}

/** Reads the framework's own settings. A missing or malformed one is reported, never thrown. */
export function readSettings(env: object): { settings: Settings; problems: SettingProblem[] } {
  const config = new Config(env)
  const rate = config.get('DISCORD_REQUESTS_PER_SECOND') ?? String(DISCORD_REQUESTS_PER_SECOND)
  const plan = config.get('WORKERS_PLAN')?.toLowerCase() ?? 'free'
  const settings: Settings = {
    applicationId: config.get('DISCORD_APPLICATION_ID') ?? '',
    publicKey: config.get('DISCORD_PUBLIC_KEY')?.toLowerCase() ?? '',
    token: config.get('DISCORD_TOKEN')?.replace(/^bot\s+/i, '') ?? '',
    apiUrl: config.get('DISCORD_API_URL')?.replace(/\/+$/, '') ?? DISCORD_API_URL,
    ownerIds: config.list('OWNER_IDS'),
    adminToken: config.get('ADMIN_TOKEN'),
    sentryDsn: config.get('SENTRY_DSN'),
    cogIgnore: config.list('COG_IGNORE'),
    gatewayIntents: config.list('GATEWAY_INTENTS').map((name) => name.toUpperCase()),
    commandPrefix: config.get('COMMAND_PREFIX'),
    requestsPerSecond: /^\d+$/.test(rate) ? Number(rate) : DISCORD_REQUESTS_PER_SECOND,
    plan: plan === 'paid' ? 'paid' : 'free',
    shares: {
      member: readShare(config, 'BUDGET_MEMBER_PERCENT'),
      server: readShare(config, 'BUDGET_SERVER_PERCENT'),
      bot: readShare(config, 'BUDGET_BOT_PERCENT'),
    },
  }
  const id = /^\d{1,20}$/
  const checks: [setting: string, valid: boolean, expected: string][] = [
    ['DISCORD_APPLICATION_ID', id.test(settings.applicationId), "the application's id, digits only"],
    [
      'DISCORD_PUBLIC_KEY',
      /^[0-9a-f]{64}$/.test(settings.publicKey),
      "the application's public key, 64 hex digits",
    ],
    ['DISCORD_TOKEN', /^[!-~]+$/.test(settings.token), "the bot's token, on one line with no spaces"],
    [
      'DISCORD_API_URL',
      /^https?:\/\/\S+\/api\/v10$/.test(settings.apiUrl),
      'an http(s) URL ending in /api/v10',
    ],
    ['OWNER_IDS', settings.ownerIds.every((owner) => id.test(owner)), 'user ids separated by commas'],
    ['DISCORD_REQUESTS_PER_SECOND', /^\d+$/.test(rate), 'a whole number, or 0 to turn pacing off'],
    ['WORKERS_PLAN', plan === 'free' || plan === 'paid', 'free or paid'],
    ...Object.keys(SHARE_PERCENTS).map((name): [string, boolean, string] => [
      name,
      isPercent(config.get(name) ?? '1'),
      'a whole number from 1 to 100',
    ]),
  ]
  const problems = checks
    .filter(([, valid]) => !valid)
    .map(([setting, , expected]) => ({
      setting,
      message: `${setting} is ${config.get(setting) === undefined ? 'not set' : 'malformed'}: it must be ${expected}.`,
    }))
  return { settings, problems }
}
