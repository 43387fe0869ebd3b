import { Hono } from 'hono'
import { ApiError } from '../errors.ts'
import { type Exchange, exchanges } from '../exchanges.ts'
import { Field, invalid } from '../rules/form.ts'
import type { Upload } from '../rules/message-form.ts'
import { LIMITS } from '../rules/rules.ts'
import { sleep } from '../wait.ts'
import type { World } from '../world/world.ts'
import { applicationRoutes } from './application-routes.ts'
import { channelRoutes } from './channel-routes.ts'
import type { Parts, Routes } from './context.ts'
import { directoryRoutes } from './directory-routes.ts'
import { Faults, faultResponse } from './faults.ts'
import { RateLimits } from './rate-limits.ts'
import { webhookRoutes } from './webhook-routes.ts'

export const API_PREFIX = '/api/v10'
const HANG_MS = 60_000

/** What `sim.fetch` rejects with when a fault drops the connection. It is a TypeError, as from a real `fetch`. */
export class ConnectionDropped extends TypeError {}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new ApiError(50109)
  }
}

/** Reads a JSON or multipart body into the exchange, and returns the files. */
export async function readBody(source: Request | Response, into: { body?: unknown }): Promise<Upload[]> {
  const bytes = await source.arrayBuffer()
  if (bytes.byteLength === 0) return []
  if (bytes.byteLength > LIMITS.requestBytes) throw new ApiError(40005)
  const type = source.headers.get('content-type') ?? ''
  if (/^application\/json\b/i.test(type)) {
    into.body = parseJson(new TextDecoder().decode(bytes))
    return []
  }
  if (!/^multipart\/form-data\b/i.test(type))
    invalid(
      [],
      'CONTENT_TYPE_INVALID',
      'Expected "Content-Type" header to be application/json or multipart/form-data.',
    )
  const form = await new Response(bytes, { headers: { 'content-type': type } })
    .formData()
    .catch(() => invalid([], 'MULTIPART_INVALID', 'Malformed multipart body.'))
  const uploads: Upload[] = []
  into.body = {}
  for (const [key, value] of form) {
    if (key === 'payload_json') into.body = parseJson(typeof value === 'string' ? value : await value.text())
    else if (typeof value === 'string') Object.assign(into.body ?? {}, { [key]: value })
    else uploads.push({ name: value.name, type: value.type, size: value.size, content: await value.text() })
  }
  return uploads
}

/** The REST API: faults, then User-Agent, token and rate limits, then the routes. */
export class Api {
  readonly faults = new Faults()
  readonly requests: Exchange[] = []
  readonly #world: World
  readonly #limits: RateLimits
  readonly #routes: Routes = new Hono()

  constructor(parts: Parts) {
    this.#world = parts.world
    this.#limits = new RateLimits(parts.world)
    for (const add of [channelRoutes, webhookRoutes, applicationRoutes, directoryRoutes])
      add(this.#routes, parts)
    this.#routes.notFound(() => new ApiError(0, { status: 404, message: '404: Not Found' }).response())
    this.#routes.onError((error) => {
      if (error instanceof ApiError) return error.response()
      throw error
    })
  }

  async fetch(request: Request): Promise<Response> {
    const url = new URL(request.url)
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
        this.#answer(exchange, url.search, uploads),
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
    const response =
      uploads instanceof ApiError
        ? uploads.response()
        : await this.#routes.fetch(new Request(`http://discord.invalid${path}${search}`, { method }), {
            body: new Field(exchange.body),
            uploads,
          })
    for (const [name, value] of Object.entries(limitHeaders)) response.headers.set(name, value)
    return response
  }
}
