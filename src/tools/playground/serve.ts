import type { Context, Hono, MiddlewareHandler } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { messageOf } from '../../framework/core/errors.ts'
import { pageApp } from '../pages/assets.ts'
import { ApiError, refuse, SimulatorError } from '../simulator/errors.ts'
import { Field } from '../simulator/rules/form.ts'
import { LIMITS } from '../simulator/rules/rules.ts'
import { type LoopbackServer, serveLoopback } from '../simulator/serve.ts'
import type { Simulator } from '../simulator/simulator.ts'
import { perform } from './actions.ts'
import { fileRoutes, Staging } from './files.ts'
import { Monitor, type PlaygroundBot } from './monitor.ts'
import { streamViews } from './stream.ts'

export interface PlaygroundOptions {
  sim: Simulator
  bot: PlaygroundBot
  /** 0, the default, takes a free one. */
  port?: number
}

const BODY_BYTES = 256 * 1024
/** The largest file that Discord takes, in base64, with room for its name. */
const UPLOAD_BYTES = Math.ceil((LIMITS.fileBytes * 4) / 3) + 4096

// The rest of a refused body is not read, so its connection cannot be used again.
const limited = (maxSize: number, error: string): MiddlewareHandler =>
  bodyLimit({ maxSize, onError: (c) => c.json({ error }, 413, { connection: 'close' }) })

const bodyOf = async (c: Context): Promise<Field> =>
  new Field(await c.req.json().catch(() => refuse('The request is not JSON.')))

function routes(sim: Simulator, monitor: Monitor): Hono {
  const app = pageApp('playground', new URL('page/', import.meta.url))
  const staging = new Staging()
  app.get('/views', (c) =>
    streamViews(sim, monitor, { user: c.req.query('user') ?? '', channel: c.req.query('channel') ?? '' }),
  )
  app.route('/', fileRoutes(sim))
  app.post('/upload', limited(UPLOAD_BYTES, 'A file may have at most 10 MiB.'), async (c) =>
    c.json({ staged: staging.add(await bodyOf(c)) }),
  )
  app.post('/act', limited(BODY_BYTES, 'That is too long to send.'), async (c) =>
    c.json(await perform(sim, monitor, staging, await bodyOf(c))),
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
