import { Hono } from 'hono'
import { ApiError, SimulatorError } from '../errors.ts'
import type { Upload } from '../rules/uploads.ts'
import type { Parsed } from './context.ts'

/** A request to a route that a test added. */
export interface RouteRequest {
  /** The path's `:name` parts. */
  params: Record<string, string>
  query: Record<string, string>
  /** The JSON body, or a multipart request's `payload_json`. */
  body: unknown
  files: Upload[]
  /** The `X-Audit-Log-Reason` header, decoded. */
  reason: string | undefined
}

/** Answers a route that a test added: with a `Response`, with any other value as JSON, or with nothing as a 204. */
export type RouteHandler = (request: RouteRequest) => unknown

/** A 400, because a 404 reads as something deleted and a 5xx would be tried again. */
export function missingRoute(method: string, path: string): Response {
  const route = `${method} ${path.replace(/^(\/(?:webhooks|interactions)\/\d+\/)[^/]+/, '$1:token').replace(/\/\d+(?=\/|$)/g, '/:id')}`
  const message = `The local Discord has no route ${route}. If Discord has it, a test can add it with bot.route()`
  return new ApiError(0, { status: 400, message }).response()
}

/** The routes that tests added. The latest that matches answers. */
export class OwnRoutes {
  #routes: { method: string; path: string; handler: RouteHandler }[] = []

  add(route: string, handler: RouteHandler): () => void {
    const [, method, path] = /^(GET|POST|PUT|PATCH|DELETE)\s+(\/\S*)$/i.exec(route.trim()) ?? []
    if (!method || !path)
      throw new SimulatorError(
        'refused',
        `A route is a method and a path, such as "GET /guilds/:guild/emojis", not "${route}".`,
      )
    const added = { method, path, handler }
    this.#routes.unshift(added)
    return () => {
      this.#routes = this.#routes.filter((other) => other !== added)
    }
  }

  async answer(request: Request, { body, uploads, reason }: Parsed): Promise<Response | undefined> {
    if (this.#routes.length === 0) return undefined
    let matched = false
    const app = new Hono().onError((error) => {
      throw error
    })
    for (const { method, path, handler } of this.#routes) {
      app.on(method, path, async (c) => {
        matched = true
        const result = await handler({
          params: c.req.param(),
          query: Object.fromEntries(new URL(request.url).searchParams),
          body: body.value,
          files: uploads,
          reason,
        })
        if (result instanceof Response) return new Response(result.body, result)
        return result === undefined ? new Response(null, { status: 204 }) : Response.json(result)
      })
    }
    const response = await app.fetch(request)
    return matched ? response : undefined
  }
}
