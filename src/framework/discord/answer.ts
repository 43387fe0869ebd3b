// Reads what Discord answered. Nothing here assumes JSON or any header: the edge sends HTML and plain text.
import { DiscordError, type DiscordErrorKind } from './errors.ts'
import { truncate } from './format.ts'

export interface Answer {
  status: number
  headers: Headers
  /** The parsed body: null when empty, undefined when it is not JSON. */
  body: unknown
}

/** One bucket, as the rate-limit headers describe it. */
export interface Quota {
  hash?: string
  limit: number
  remaining: number
  resetAfterMs: number
  /** When Discord counted the call, by its own clock. */
  countedAt?: number
}

const RETRY_AFTER = { unstatedMs: 5_000, minMs: 50, maxMs: 24 * 3_600_000 }

const CODES: [DiscordErrorKind, number[]][] = [
  ['gone', [10003, 10004, 10007, 10008, 10011, 10013, 10015]],
  ['forbidden', [50001, 50013, 160002, 160005]],
  ['cannot-dm', [50007, 50278]],
  ['archived', [50083]],
  ['invalid', [40005, 40058, 50006, 50008, 50024, 50035, 50109, 200000, 240000]],
  ['spent', [10062, 40060, 40094, 50027]],
  ['unauthorized', [40001, 50014]],
  ['rate-limited', [20016, 20028, 20029, 30046, 40003, 40062]],
  ['unavailable', [40004, 40333, 130000]],
]

const ADVICE: Partial<Record<DiscordErrorKind, string>> = {
  gone: 'It was deleted, or the id is wrong.',
  forbidden: "Check the bot's permissions there.",
  'cannot-dm': 'The person does not accept direct messages from the bot.',
  archived: 'Reopen the thread first.',
  spent: 'The interaction or webhook has expired, or was already answered.',
  unauthorized: 'Set DISCORD_TOKEN to a current bot token.',
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {}
}

function amount(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value
  return typeof number === 'number' && Number.isFinite(number) && number >= 0 ? number : undefined
}

export function quotaOf({ headers }: Answer): Quota | undefined {
  const limit = amount(headers.get('x-ratelimit-limit'))
  const remaining = amount(headers.get('x-ratelimit-remaining'))
  const resetAfter = amount(headers.get('x-ratelimit-reset-after'))
  if (!limit || remaining === undefined || resetAfter === undefined) return undefined
  const hash =
    headers
      .get('x-ratelimit-bucket')
      ?.replace(/[^\w-]/g, '')
      .slice(0, 64) || undefined
  const resetAfterMs = Math.min(Math.ceil(resetAfter * 1000), RETRY_AFTER.maxMs)
  const reset = amount(headers.get('x-ratelimit-reset'))
  return { hash, limit, remaining, resetAfterMs, countedAt: reset && Math.ceil((reset - resetAfter) * 1000) }
}

/** Whether a 429 covers every route. One with neither JSON nor a bucket is a block at the edge, so it does. */
export function isGlobalLimit(answer: Answer): boolean {
  const { status, headers, body } = answer
  if (status !== 429) return false
  if (fieldsOf(body).global === true || headers.get('x-ratelimit-global') === 'true') return true
  const scope = headers.get('x-ratelimit-scope')
  return scope ? scope === 'global' : fieldsOf(body).retry_after === undefined && !quotaOf(answer)
}

function statedSeconds({ headers, body }: Answer): number | undefined {
  const header = headers.get('retry-after')
  return (
    amount(fieldsOf(body).retry_after) ??
    amount(header) ??
    amount((Date.parse(header ?? '') - Date.now()) / 1000)
  )
}

function retryAfterOf(answer: Answer): number | undefined {
  const seconds = statedSeconds(answer)
  if (seconds === undefined && answer.status !== 429) return undefined
  const ms =
    seconds === undefined ? (quotaOf(answer)?.resetAfterMs ?? RETRY_AFTER.unstatedMs) : seconds * 1000
  return Math.ceil(Math.min(Math.max(ms, RETRY_AFTER.minMs), RETRY_AFTER.maxMs))
}

function kindOf({ status, body }: Answer, code: number | undefined): DiscordErrorKind {
  if (status === 429) return 'rate-limited'
  if (status >= 500 || status < 400 || status === 408) return 'unavailable'
  const listed = CODES.find(([, codes]) => code !== undefined && codes.includes(code))
  if (listed) return listed[0]
  if (status === 401) return 'unauthorized'
  // Discord's own refusals are JSON. Any other 403 or 404 came from something in between, and may pass.
  if (status === 403) return body ? 'forbidden' : 'unavailable'
  if (status === 404) return body ? 'gone' : 'unavailable'
  return 'invalid'
}

/** Names the rejected fields by path and code. Their messages are left out, since some quote the value. */
function rejectedFields(errors: unknown, path: string[] = []): string[] {
  if (path.length > 12) return []
  return Object.entries(fieldsOf(errors)).flatMap(([key, value]) =>
    key === '_errors' && Array.isArray(value)
      ? value.map((problem) => `${path.join('.') || 'body'}: ${fieldsOf(problem).code}`)
      : rejectedFields(value, [...path, key]),
  )
}

/** The error that an answer to this request amounts to, or undefined for a success. */
export function errorOf(
  answer: Answer,
  { label, token }: { label: string; token?: string },
): DiscordError | undefined {
  const { status, body } = answer
  if (status >= 200 && status < 300) {
    if (body !== undefined) return undefined
    return new DiscordError('unavailable', `Discord's answer to ${label} was not JSON.`, { status })
  }
  const { code, message, errors } = fieldsOf(body)
  const discordCode = amount(code) || undefined
  const sorted = kindOf(answer, discordCode)
  // With no bot token sent, a 401 is about the token in the path, and must not halt the bot.
  const kind = sorted === 'unauthorized' && !token ? 'spent' : sorted
  const fields = rejectedFields(errors).slice(0, 5).join(', ')
  const said = typeof message === 'string' ? `: ${truncate(message, 200).replace(/\.$/, '')}` : ''
  const text = `Discord answered ${status} to ${label}${said}${fields && ` (${fields})`}. ${ADVICE[kind] ?? ''}`
  const retryAfterMs = kind === 'rate-limited' ? retryAfterOf(answer) : undefined
  const waitUnstated =
    (status === 429 && statedSeconds(answer) === undefined && !quotaOf(answer)) || undefined
  return new DiscordError(kind, text.trim(), { status, discordCode, retryAfterMs, waitUnstated })
}
