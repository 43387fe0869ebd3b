import type { Context } from 'hono'
import { Hono } from 'hono/tiny'
import type { Services } from '../context/services.ts'
import type { Env } from '../core/env.ts'
import { randomId } from '../core/ids.ts'
import { readSettings, type Settings } from '../core/settings.ts'
import type { Catalog } from '../loader/catalog.ts'
import { describeError, log } from '../telemetry/log.ts'
import { authorize } from './bearer.ts'
import { InteractionEndpoint } from './interactions.ts'
import { Refusal, toRefusal } from './refusal.ts'
import { Verifier } from './signature.ts'
import { EVENT_RETRIES_MS, handleWebhookEvent } from './webhook-events.ts'

/** What a request needs before it is trusted. It does not wait for the cogs. */
interface Gate {
  settings: Settings
  verifier: Verifier
  interactions: InteractionEndpoint
}

const notFound = (): Response => new Refusal(404, 'not-found', 'There is no such route.').toResponse()

function answerError(error: Error, c: Context): Response {
  const refusal = toRefusal(error)
  if (refusal && refusal.status < 500) return refusal.toResponse()
  const reference = randomId(8)
  log('error', 'http', {
    method: c.req.method,
    path: c.req.path.slice(0, 100),
    reference,
    error: describeError(error),
  })
  return (
    refusal ?? new Refusal(500, 'internal', `Something went wrong. Reference: ${reference}`)
  ).toResponse()
}

/** The Worker's routes. */
export function createApp(getRuntime: (env: Env) => Promise<Services<Catalog>>): Hono<{ Bindings: Env }> {
  const gates = new WeakMap<Env, Gate>()
  function gateOf(env: Env): Gate {
    let gate = gates.get(env)
    if (!gate) {
      const { settings } = readSettings(env)
      gate = {
        settings,
        verifier: new Verifier(settings.publicKey),
        interactions: new InteractionEndpoint(settings.applicationId),
      }
      gates.set(env, gate)
    }
    return gate
  }

  let api: Hono<{ Bindings: Env }> | undefined
  const app = new Hono<{ Bindings: Env }>({ strict: false })
  app.post('/interactions', async ({ env, req, executionCtx }) => {
    const { verifier, interactions } = gateOf(env)
    return interactions.answer(await verifier.read(req.raw), () => getRuntime(env), executionCtx)
  })
  app.post('/events', async ({ env, req, executionCtx }) => {
    const payload = await gateOf(env).verifier.read(req.raw, EVENT_RETRIES_MS)
    return handleWebhookEvent(await getRuntime(env), payload, (work) => executionCtx.waitUntil(work))
  })
  app.get('/health', async ({ env }) => (await import('./health.ts')).health(env, () => getRuntime(env)))
  app.all('/api/*', async (c) => {
    const { adminToken } = gateOf(c.env).settings
    if (!adminToken) return notFound()
    await authorize(c.req.header('authorization'), adminToken)
    const { createApi } = await import('./api.ts')
    api ??= new Hono<{ Bindings: Env }>({ strict: false })
      .route('/api', createApi(getRuntime))
      .notFound(notFound)
      .onError(answerError)
    const response = await api.fetch(c.req.raw, c.env, c.executionCtx)
    response.headers.set('cache-control', 'no-store')
    return response
  })
  app.all('/cogs/:name/*', async ({ env, req, executionCtx }) => {
    const [runtime, { serveCog }] = await Promise.all([getRuntime(env), import('./cog-routes.ts')])
    return serveCog(runtime, req.param('name'), req.raw, executionCtx)
  })
  app.notFound(notFound)
  app.onError(answerError)
  return app
}
