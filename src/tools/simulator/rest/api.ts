import { Hono } from 'hono'
import { ApiError } from '../errors.ts'
import { type Exchange, exchanges } from '../exchanges.ts'
import { Field } from '../rules/form.ts'
import type { Upload } from '../rules/uploads.ts'
import { sleep } from '../wait.ts'
import { download } from '../world/files.ts'
import { archiveIdleThreads } from '../world/threads.ts'
import type { World } from '../world/world.ts'
import { applicationRoutes } from './application-routes.ts'
import { readBody, readReason } from './body.ts'
import { channelRoutes } from './channel-routes.ts'
import type { Parts, Routes } from './context.ts'
import { directoryRoutes } from './directory-routes.ts'
import { Faults, faultResponse } from './faults.ts'
import { markRoutes } from './mark-routes.ts'
import { memberRoutes } from './member-routes.ts'
import { messageRoutes } from './message-routes.ts'
import { missingRoute, OwnRoutes } from './own-routes.ts'
import type { RateLimits } from './rate-limits.ts'
import { roleRoutes } from './role-routes.ts'
import { threadRoutes } from './thread-routes.ts'
import { webhookRoutes } from './webhook-routes.ts'

export const API_PREFIX = '/api/v10'
const HANG_MS = 60_000
// Pins come before messages, whose ids would match the word "pins".
const ROUTES = [
  markRoutes,
  messageRoutes,
  channelRoutes,
  threadRoutes,
  memberRoutes,
  roleRoutes,
  webhookRoutes,
  applicationRoutes,
  directoryRoutes,
]

/** What `sim.fetch` rejects with when a fault drops the connection. It is a TypeError, as from a real `fetch`. */
export class ConnectionDropped extends TypeError {}

/** The REST API: faults, then User-Agent, token and rate limits, then the routes. */
export class Api {
  readonly faults = new Faults()
  readonly own = new OwnRoutes()
  readonly requests: Exchange[] = []
  readonly #world: World
  readonly #limits: RateLimits
  readonly #routes: Routes = new Hono()

  constructor(parts: Parts) {
    this.#world = parts.world
    this.#limits = parts.limits
    this.#routes.use(async (c, next) => (await this.own.answer(c.req.raw, c.env)) ?? next())
    for (const add of ROUTES) add(this.#routes, parts)
    this.#routes.notFound((c) => missingRoute(c.req.method, c.req.path))
    this.#routes.onError((error) => {
      if (error instanceof ApiError) return error.response()
      throw error
    })
  }

  async fetch(request: Request): Promise<Response> {
    const url = new URL(request.url)
    if (/^\/(?:ephemeral-)?attachments\//.test(url.pathname)) return download(this.#world, url)
    if (!url.pathname.startsWith(`${API_PREFIX}/`))
      return new ApiError(0, { status: 404, message: '404: Not Found' }).response()
    const { rules } = this.#world
    const exchange: Exchange = {
      method: request.method,
      path: url.pathname.slice(API_PREFIX.length).replaceAll('/%40', '/@'),
      query: Object.fromEntries(url.searchParams),
      headers: Object.fromEntries(request.headers),
      at: this.#world.now(),
      status: 0,
    }
    const uploads = await readBody(request, exchange).catch((error: unknown) => {
      if (error instanceof ApiError) return error
      throw error
    })
    if (this.requests.push(exchange) > 2 * rules.keptRequests)
      this.requests.splice(0, this.requests.length - rules.keptRequests)
    try {
      const response = await this.#withFaults(exchange, request.signal, () =>
        this.#guarded(exchange, url.search, uploads),
      )
      const text = await response.text()
      exchange.status = response.status
      exchange.response = response.headers.get('content-type')?.includes('json')
        ? JSON.parse(text)
        : text || undefined
      if (rules.latencyMs > 0) await sleep(rules.latencyMs, request.signal)
      request.signal.throwIfAborted()
      return new Response(text || null, response)
    } finally {
      exchanges.emit(exchange)
    }
  }

  async #withFaults(
    exchange: Exchange,
    signal: AbortSignal,
    answer: () => Promise<Response>,
  ): Promise<Response> {
    const fault = this.faults.pick(exchange)
    if (!fault) return answer()
    exchange.fault = fault.kind
    if (fault.accept ?? fault.kind === 'drop') await answer()
    if (fault.kind === 'hang') await sleep(fault.ms ?? HANG_MS, signal)
    signal.throwIfAborted()
    const response = faultResponse(fault)
    if (!response) throw new ConnectionDropped('Network connection lost.')
    return response
  }

  async #guarded(exchange: Exchange, search: string, uploads: Upload[] | ApiError): Promise<Response> {
    const retryAfterMs = this.#limits.blockedMs
    if (retryAfterMs > 0) {
      exchange.fault = 'blocked'
      return faultResponse({ kind: 'rate-limit', format: 'html', retryAfterMs }) as Response
    }
    const response = await this.#answer(exchange, search, uploads)
    this.#limits.judge(exchange, response)
    return response
  }

  async #answer(exchange: Exchange, search: string, uploads: Upload[] | ApiError): Promise<Response> {
    const { method, path, headers } = exchange
    if (!/^DiscordBot \(\S+, [^)]+\)/.test(headers['user-agent'] ?? '')) return new ApiError(40333).response()
    let limitHeaders: Record<string, string> = {}
    if (!/^\/(?:webhooks\/|interactions\/|gateway$)/.test(path)) {
      if (headers.authorization !== `Bot ${this.#world.token}`)
        return new ApiError(0, { status: 401, message: '401: Unauthorized' }).response()
      const admitted = this.#limits.admit(exchange)
      if (admitted instanceof Response) return admitted
      limitHeaders = admitted
    }
    if (/^\/(?:channels|guilds)\//.test(path)) archiveIdleThreads(this.#world)
    const response =
      uploads instanceof ApiError
        ? uploads.response()
        : await this.#routes.fetch(new Request(`http://discord.invalid${path}${search}`, { method }), {
            body: new Field(exchange.body),
            uploads,
            reason: readReason(headers),
          })
    for (const [name, value] of Object.entries(limitHeaders)) response.headers.set(name, value)
    return response
  }
}
