import { delay } from '../core/async.ts'
import type { Scope } from '../core/scope.ts'
import type { Settings } from '../core/settings.ts'
import { keepSecret } from '../telemetry/log.ts'
import { type Answer, errorOf, isGlobalLimit, quotaOf } from './answer.ts'
import { DiscordError } from './errors.ts'
import { FIRST_PROBE_MS } from './pacing/halts.ts'
import { PacerLink } from './pacing/link.ts'
import type { Outcome } from './pacing/protocol.ts'
import { routeOf } from './route.ts'
import { exchange, type WireRequest } from './transport.ts'
import { encodeBody, type FormFile } from './upload.ts'

const LIMITS = {
  /** A call waits this long in all for a slot or a 429. A longer wait is the caller's. */
  patienceMs: 2_000,
  unsetTokenRetryMs: 60_000,
}

/** Under these a 401 is always about the token. Elsewhere a route may take only a person's OAuth2 token. */
const FOR_BOTS = /^\/(channels|guilds|gateway)\/|^\/users\/@me(\/channels)?$/

export const HALTED =
  'Discord rejected the bot token, so sending is halted. Set DISCORD_TOKEN to a current one.'

export interface RestCall {
  method: string
  path: string
  body?: unknown
  files?: readonly FormFile[]
  /** For the audit log. */
  reason?: string
  /** In place of the bot's token. Null sends none. */
  authorization?: string | null
  /** Whose turn the call takes when slots are scarce. */
  scope?: Scope
  /** A job's run has one. It is checked just before sending. It never aborts a request on the wire. */
  signal?: AbortSignal
  /** An earlier try may have landed. */
  resend?: boolean
}

function outcomeOf({ token }: WireRequest, answer: Answer, error: DiscordError | undefined): Outcome {
  const quota = quotaOf(answer)
  if (error?.retryAfterMs)
    return { quota, limited: { ms: error.retryAfterMs, global: isGlobalLimit(answer) } }
  if (error?.kind === 'unauthorized') return { token: 'rejected' }
  if (error?.kind === 'unavailable') return { quota }
  return { quota, token: token ? 'accepted' : undefined, unmetered: !error && !quota }
}

/** Calls Discord's REST API with the bot token, in the slots that the Pacer hands out. One serves an isolate. */
export class Rest {
  readonly #settings: Settings
  readonly #pacer: PacerLink

  constructor({ settings, pacer }: { settings: Settings; pacer?: DurableObjectNamespace }) {
    keepSecret(settings.token)
    this.#settings = settings
    this.#pacer = new PacerLink(pacer, settings)
  }

  /** The address that an interaction's token opens. */
  webhookUrl(token: string): string {
    return `${this.#settings.apiUrl}/webhooks/${this.#settings.applicationId}/${encodeURIComponent(token)}`
  }

  /** Whether it is this bot's user. Its id is the application's, except in old applications, and begins the token. */
  isBot(userId: string): boolean {
    const { applicationId, token } = this.#settings
    return userId === applicationId || token.startsWith(`${btoa(userId).replaceAll('=', '')}.`)
  }

  /** Makes one attempt, apart from short waits. An answer with no body gives null. */
  async request<T>(call: RestCall): Promise<T> {
    const { method, path, authorization, scope = 'app', signal, resend } = call
    const { apiUrl, token } = this.#settings
    const route = routeOf(method, path)
    if (!/^[!-~]+$/.test(token)) {
      throw new DiscordError('unauthorized', "Set DISCORD_TOKEN to the bot's token, on one line.", {
        retryAfterMs: LIMITS.unsetTokenRetryMs,
      })
    }
    const wire: WireRequest = {
      method: method.toUpperCase(),
      url: apiUrl + path,
      label: route.name,
      token: route.name.includes('/:token') || authorization !== undefined ? undefined : token,
      authorization: authorization ?? undefined,
      reason: call.reason,
      body: encodeBody(call.body, call.files),
    }
    const deadline = Date.now() + LIMITS.patienceMs
    for (;;) {
      signal?.throwIfAborted()
      const verdict = await this.#pacer.acquire(route, scope, resend)
      if (verdict.kind === 'halted')
        throw new DiscordError('unauthorized', HALTED, { retryAfterMs: verdict.ms })
      let refusal: DiscordError
      if (verdict.kind === 'wait') {
        const message = `${route.name} has to wait for Discord's rate limits. Try again shortly.`
        refusal = new DiscordError('rate-limited', message, { retryAfterMs: verdict.ms })
      } else {
        let outcome: Outcome = {}
        try {
          signal?.throwIfAborted()
          const answer = await exchange(wire)
          let error = errorOf(answer, wire)
          if (error?.kind === 'unauthorized' && !FOR_BOTS.test(path)) error = await this.#confirm(error, wire)
          outcome = outcomeOf(wire, answer, error)
          if (!error) return answer.body as T
          refusal = error
        } finally {
          const reported = this.#pacer.report(verdict, route, outcome)
          // A run's object outlives the call, and until it has stored the answer a crash means a second send.
          if (!signal || outcome.token !== 'accepted') await reported
        }
      }
      if (refusal.kind === 'unauthorized') {
        const { message, status, discordCode } = refusal
        throw new DiscordError('unauthorized', message, { status, discordCode, retryAfterMs: FIRST_PROBE_MS })
      }
      if (!refusal.retryAfterMs || Date.now() + refusal.retryAfterMs > deadline) throw refusal
      await delay(refusal.retryAfterMs)
    }
  }

  /** Asks a route that takes any good bot token, since a 401 taken at its word would halt all sending. */
  async #confirm(rejection: DiscordError, { label, token }: WireRequest): Promise<DiscordError> {
    const probe = { method: 'GET', url: `${this.#settings.apiUrl}/users/@me`, label: 'GET /users/@me', token }
    const error = errorOf(await exchange(probe), probe)
    if (error) return error.kind === 'unauthorized' ? rejection : error
    const message = `Discord answered 401 to ${label}, which does not take a bot's token.`
    return new DiscordError('forbidden', message, { status: rejection.status })
  }
}
