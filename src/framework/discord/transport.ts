import { messageOf } from '../core/errors.ts'
import { redact } from '../telemetry/log.ts'
import type { Answer } from './answer.ts'
import { DiscordError } from './errors.ts'

const USER_AGENT = 'DiscordBot (https://www.npmjs.com/package/cogwork, 0.1.0)'
const TIMEOUT_MS = 10_000

export interface WireRequest {
  method: string
  url: string
  /** Names the call in errors. */
  label: string
  token?: string
  /** A credential other than the bot's token. */
  authorization?: string
  reason?: string
  body?: string | FormData | URLSearchParams
}

function parse(text: string): unknown {
  try {
    return text === '' ? null : JSON.parse(text)
  } catch {
    return undefined
  }
}

/** Makes one HTTP request. Throws only when no whole answer arrives, which leaves its outcome unknown. */
export async function exchange(request: WireRequest): Promise<Answer> {
  const { method, url, label, token, authorization, reason, body } = request
  const headers: Record<string, string> = { 'user-agent': USER_AGENT }
  if (token) headers.authorization = `Bot ${token}`
  else if (authorization) headers.authorization = authorization
  if (reason) headers['x-audit-log-reason'] = encodeURIComponent(reason)
  if (typeof body === 'string') headers['content-type'] = 'application/json'
  // AbortSignal.timeout would leave its timer pending, and that keeps a job's object awake and billed.
  const timeout = new AbortController()
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS)
  try {
    const response = await fetch(url, { method, headers, body, redirect: 'manual', signal: timeout.signal })
    return { status: response.status, headers: response.headers, body: parse(await response.text()) }
  } catch (error) {
    const cause = timeout.signal.aborted ? `no answer in ${TIMEOUT_MS / 1000} s` : redact(messageOf(error))
    throw new DiscordError('unavailable', `Discord could not be reached for ${label}: ${cause}`)
  } finally {
    clearTimeout(timer)
  }
}
