// A running Worker, as the command line sees it: /health and /api.
import { backoffMs, delay } from '../../framework/core/async.ts'
import { CogworkError, causeChain, messageOf } from '../../framework/core/errors.ts'
import { plain } from './terminal.ts'

const TIMEOUT_MS = 60_000
/** That waits at least 11 seconds, after which local workerd has closed the files of idle objects. */
const RETRY = { attempts: 7, baseMs: 500, maxMs: 8000 }
const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/

export interface Health {
  ok: boolean
  problems: { check: string; message: string }[]
  migrations?: { missing: string[] }
  cogs?: { skipped: string[] }
}

export class WorkerApi {
  readonly url: string
  readonly #adminToken: string | undefined

  constructor(url: string, adminToken?: string) {
    this.url = url
    this.#adminToken = adminToken
  }

  /** What /health says, good or bad. Throws when whatever answers is not a Cogwork bot. */
  async health(): Promise<Health> {
    const { status, body } = await this.#fetch('/health', {})
    if (typeof body?.ok === 'boolean' && Array.isArray(body.problems)) return body as unknown as Health
    throw new CogworkError('worker', `${this.url}/health answered ${status}, and not as a Cogwork bot does.`)
  }

  /** Calls /api: a GET, or a POST when there is a body. */
  async call<T>(path: string, payload?: object | string): Promise<T> {
    if (!/^[ -~]+$/.test(this.#adminToken ?? '')) {
      throw new CogworkError('config', 'ADMIN_TOKEN must be set, in plain ASCII and on one line.')
    }
    if (!keepsTokenPrivate(this.url)) {
      throw new CogworkError('worker', `${this.url} would carry ADMIN_TOKEN unencrypted. Use https.`)
    }
    const { status, body } = await this.#fetch(`/api${path}`, {
      method: payload ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${this.#adminToken}`, 'content-type': 'application/json' },
      body: payload && (typeof payload === 'string' ? payload : JSON.stringify(payload)),
    })
    if (status < 300 && body) return body as T
    const message = (body?.error as { message?: string } | undefined)?.message
    if (status === 401) {
      throw new CogworkError('worker', `${this.url} rejects ADMIN_TOKEN. Use the value that the Worker has.`)
    }
    const hint = status === 404 ? ' Check the address, and that the Worker has an ADMIN_TOKEN secret.' : ''
    const text = plain(message ?? `${this.url} answered ${status}.${hint}`)
    throw new CogworkError('worker', text, { retryable: status >= 500 || status < 300 })
  }

  /** As `call`, for a request that is safe to repeat. It outlasts a brief fault. */
  async insist<T>(path: string, payload?: object | string): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.call<T>(path, payload)
      } catch (error) {
        if (!(error instanceof CogworkError && error.retryable) || attempt === RETRY.attempts) throw error
        await delay(backoffMs(attempt, RETRY.baseMs, RETRY.maxMs))
      }
    }
  }

  async #fetch(path: string, init: RequestInit): Promise<{ status: number; body?: Record<string, unknown> }> {
    let response: Response
    try {
      const signal = AbortSignal.timeout(TIMEOUT_MS)
      response = await fetch(this.url + path, { ...init, redirect: 'manual', signal })
    } catch (cause) {
      const reason = messageOf(causeChain(cause).at(-1))
      throw new CogworkError('worker', `Cannot reach ${this.url}: ${reason}`, { cause, retryable: true })
    }
    const body = (await response.json().catch(() => undefined)) as Record<string, unknown> | undefined
    return { status: response.status, body }
  }
}

export function keepsTokenPrivate(url: string): boolean {
  const { protocol, hostname } = new URL(url)
  return protocol === 'https:' || LOOPBACK.test(hostname)
}

/** The Worker's address, from the interactions URL that Discord holds. */
export function addressFrom(interactionsUrl: string | null | undefined): string | undefined {
  return /^(.+)\/interactions\/?$/.exec(interactionsUrl ?? '')?.[1]
}
