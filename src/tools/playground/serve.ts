import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { messageOf } from '../../framework/core/errors.ts'
import { ApiError, refuse, SimulatorError } from '../simulator/errors.ts'
import { Field } from '../simulator/rules/form.ts'
import { type LoopbackServer, serveLoopback } from '../simulator/serve.ts'
import type { Simulator } from '../simulator/simulator.ts'
import { perform } from './actions.ts'
import { ASSETS } from './assets.ts'
import { refusal, SAFE_HEADERS } from './guard.ts'
import { Monitor, type PlaygroundBot } from './monitor.ts'
import { streamViews } from './stream.ts'

export interface PlaygroundOptions {
  sim: Simulator
  bot: PlaygroundBot
  /** 0, the default, takes a free one. */
  port?: number
}

const BODY_BYTES = 256 * 1024

function routes(sim: Simulator, monitor: Monitor): Hono {
  const app = new Hono()
  app.use(async (c, next) => {
    const error = refusal(c.req.method, c.req.raw.headers)
    if (error) return c.json({ error }, 403, SAFE_HEADERS)
    await next()
    for (const [name, value] of Object.entries(SAFE_HEADERS)) c.res.headers.set(name, value)
    return undefined
  })
  for (const [path, { type, make }] of Object.entries(ASSETS)) {
    app.get(path, async (c) => c.body(await make(), 200, { 'content-type': `${type}; charset=utf-8` }))
  }
  app.get('/views', (c) =>
    streamViews(sim, monitor, { user: c.req.query('user') ?? '', channel: c.req.query('channel') ?? '' }),
  )
  app.get('/files/:message/:id{\\d+}', (c) => {
    const [message] = sim.messages({ where: ({ id, deleted }) => id === c.req.param('message') && !deleted })
    const file = message?.files[c.req.param('id')]
    if (!file) return c.notFound()
    return c.body(file.content, 200, {
      'content-type': 'application/octet-stream',
      'content-disposition': 'attachment',
    })
  })
  app.post(
    '/act',
    // The rest of a refused body is not read, so its connection cannot be used again.
    bodyLimit({
      maxSize: BODY_BYTES,
      onError: (c) => c.json({ error: 'That is too long to send.' }, 413, { connection: 'close' }),
    }),
    async (c) => {
      const body: unknown = await c.req.json().catch(() => refuse('The request is not JSON.'))
      return c.json(await perform(sim, monitor, new Field(body)))
    },
  )
  app.onError((error, c) => {
    const expected = error instanceof SimulatorError || error instanceof ApiError
    if (!expected) console.error('The playground failed:', error)
    return c.json({ error: messageOf(error) }, expected ? 400 : 500)
  })
  return app
}

/** Serves the playground on 127.0.0.1: a Discord channel on the simulator, beside the bot's jobs. */
export async function servePlayground({ sim, bot, port = 0 }: PlaygroundOptions): Promise<LoopbackServer> {
  const monitor = new Monitor(sim, bot)
  const app = routes(sim, monitor)
  try {
    const served = await serveLoopback(async (request) => app.fetch(request), port)
    return {
      ...served,
      close: () => {
        monitor.close()
        return served.close()
      },
    }
  } catch (error) {
    monitor.close()
    throw error
  }
}
