// The console's server. The page asks it, and it asks the Worker, so the token never leaves this process.
import { bodyLimit } from 'hono/body-limit'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import type { Upcoming } from '../../framework/operator/protocol.ts'
import type { Schedule } from '../../framework/time/index.ts'
import type { WorkerApi } from '../cli/worker-api.ts'
import { pageApp } from '../pages/assets.ts'
import { type LoopbackServer, serveLoopback } from '../simulator/serve.ts'
import { runsByHour } from './next-day.ts'

const BODY_BYTES = 16 * 1024
/** Only what the page uses is passed on. */
const READS = /^\/(jobs(\/\w+)?|counts|usage|audit|bulk\/\w+)$/
const WRITES = /^\/(jobs\/\w+|bulk)\/(start|pause|resume|run|kill)$/

export function serveConsole(worker: WorkerApi, port = 0): Promise<LoopbackServer> {
  const app = pageApp('console', new URL('page/', import.meta.url))
  app.get('/health', async (c) => c.json({ ...(await worker.health()), url: worker.url }))
  app.get('/next-day', async (c) => {
    const pages: Upcoming<Schedule>[] = []
    for (let cursor: string | null = ''; cursor !== null; cursor = pages.at(-1)?.cursor ?? null)
      pages.push(await worker.call(`/upcoming?${new URLSearchParams({ cursor })}`))
    return c.json(
      runsByHour(
        pages.flatMap(({ jobs }) => jobs),
        pages[0]?.now ?? Date.now(),
      ),
    )
  })
  app.on(['GET', 'POST'], '/api/*', bodyLimit({ maxSize: BODY_BYTES }), async (c) => {
    const { pathname, search } = new URL(c.req.url)
    const [path, reads] = [pathname.slice('/api'.length), c.req.method !== 'POST']
    if (!(reads ? READS : WRITES).test(path))
      return c.json({ error: 'The console does not use that route.' }, 404)
    return c.json(await worker.call<object>(path + search, reads ? undefined : (await c.req.text()) || '{}'))
  })
  app.onError((error, c) => c.json({ error: messageOf(error) }, error instanceof CogworkError ? 502 : 400))
  return serveLoopback(async (request) => app.fetch(request), port)
}
