// Requests under /cogs/<name>, which that cog answers with a Hono app of its own.

import { Hono } from 'hono/tiny'
import { DirectEffects } from '../context/direct-effects.ts'
import type { Services } from '../context/services.ts'
import { randomId } from '../core/ids.ts'
import { LIMITS } from '../core/limits.ts'
import { isScope, type Scope } from '../core/scope.ts'
import { CallerContext, type ListenerContext } from '../jobs/api/caller-context.ts'
import type { Catalog } from '../loader/catalog.ts'
import type { CogDefinition } from '../loader/cog.ts'
import type { RouteOptions, Routes } from '../loader/routes.ts'
import { readBody } from './body.ts'
import { invalid, Refusal, toRefusal } from './refusal.ts'

type RouteServices = Services<Catalog>

const noRoute = (): Refusal => new Refusal(404, 'not-found', 'There is no such route.')

/** One request's dealings with the framework. */
class Visit {
  readonly #runtime: RouteServices
  readonly #cog: string
  readonly #effects: DirectEffects[] = []

  constructor(runtime: RouteServices, cog: string) {
    this.#runtime = runtime
    this.#cog = cog
  }

  context(
    scope: Scope,
    unloaded: ReadonlySet<string>,
    { key, level = 'MEDIUM' }: RouteOptions = {},
  ): ListenerContext {
    const id = `route:${this.#cog}`
    const effects = new DirectEffects(`${id}/${scope}/${key || randomId(16)}`)
    this.#effects.push(effects)
    return new CallerContext({
      ...{ runtime: this.#runtime, scope, unloaded, effects, depth: 0, ownerId: null },
      actor: async () => ({ kind: 'job', id, level, scope }),
    })
  }

  async inScope(scope: Scope, options?: RouteOptions): Promise<ListenerContext> {
    if (!isScope(scope)) throw invalid('A scope is app, guild:<id> or user:<id>.')
    const unloaded = await this.#runtime.unloaded(scope)
    if (unloaded.has(this.#cog))
      throw new Refusal(409, 'unloaded', `The ${this.#cog} cog is switched off there.`)
    return this.context(scope, unloaded, options)
  }

  async fail(error: unknown): Promise<Response> {
    // Hono's own middleware refuses by throwing an HTTPException.
    if (error instanceof Error && 'getResponse' in error && typeof error.getResponse === 'function')
      return error.getResponse()
    const refusal = toRefusal(error)
    if (refusal && refusal.status < 500) return refusal.toResponse()
    const reference = randomId(8)
    await this.#report(error, reference)
    return (
      refusal ?? new Refusal(500, 'internal', `Something went wrong. Reference: ${reference}`)
    ).toResponse()
  }

  /** Sees through what the route began and did not await. */
  async finish(): Promise<void> {
    for (const effects of this.#effects)
      for (const { error } of await effects.finish()) if (error) await this.#report(error)
  }

  /** Without the path, in which a webhook may keep its secret. */
  #report(error: unknown, reference?: string): Promise<void> {
    return this.#runtime.telemetry.record(
      { event: 'route', outcome: 'error', cog: this.#cog, reference },
      error,
    )
  }
}

const apps = new WeakMap<CogDefinition, Routes>()
/** By the execution context that each request is given, since middleware may replace the request itself. */
const visits = new WeakMap<object, Visit>()

async function appOf(cog: CogDefinition): Promise<Routes> {
  const made = apps.get(cog)
  if (made) return made
  const visitOf = ({ executionCtx }: { executionCtx: object }): Visit => visits.get(executionCtx) as Visit
  const app: Routes = new Hono({ strict: false })
  app.notFound(() => noRoute().toResponse())
  app.onError((error, c) => visitOf(c).fail(error))
  app.use((c, next) => {
    const visit = visitOf(c)
    c.set('ctx', visit.context('app', new Set()))
    c.set('inScope', (scope, options) => visit.inScope(scope, options))
    return next()
  })
  await cog.routes?.(app.basePath(`/cogs/${cog.name}`))
  apps.set(cog, app)
  return app
}

export async function serveCog(
  runtime: RouteServices,
  name: string,
  request: Request,
  execution: Parameters<Routes['fetch']>[2] & object,
): Promise<Response> {
  const cog = runtime.cogs.cogs.get(name)
  if (!cog?.routes) return noRoute().toResponse()
  const visit = new Visit(runtime, name)
  visits.set(execution, visit)
  try {
    const body = request.body && (await readBody(request, cog.routeBodyBytes ?? LIMITS.requestBodyBytes))
    const app = await appOf(cog)
    return await app.fetch(body ? new Request(request, { body }) : request, runtime.env, execution)
  } catch (error) {
    return await visit.fail(error)
  } finally {
    execution.waitUntil(visit.finish())
  }
}
