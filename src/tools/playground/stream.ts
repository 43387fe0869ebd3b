import type { Simulator } from '../simulator/simulator.ts'
import { chatView } from './chat-view.ts'
import type { Monitor } from './monitor.ts'
import type { Seat } from './protocol.ts'

const BATCH_MS = 30
/** Timeouts end and threads archive with no event. */
const REFRESH_MS = 2000
const RECONNECT_MS = 1000

/** Server-sent events that carry each view whole when it changes, so a page that reconnects has missed nothing. */
export function streamViews(sim: Simulator, monitor: Monitor, seat: Seat): Response {
  const encoder = new TextEncoder()
  const sent = new Map<string, string>()
  let undo: (() => void)[] = []
  let timer: NodeJS.Timeout | undefined
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      const flush = (): void => {
        timer = undefined
        for (const [name, view] of Object.entries({ chat: chatView(sim, seat), bot: monitor.view })) {
          const data = JSON.stringify(view)
          if (sent.get(name) === data) continue
          sent.set(name, data)
          controller.enqueue(encoder.encode(`retry: ${RECONNECT_MS}\nevent: ${name}\ndata: ${data}\n\n`))
        }
      }
      const flushSoon = (): void => {
        timer ??= setTimeout(flush, BATCH_MS)
      }
      flush()
      const refresh = setInterval(flushSoon, REFRESH_MS).unref()
      undo = [sim.onChange(flushSoon), monitor.watch(flushSoon), () => clearInterval(refresh)]
    },
    cancel() {
      clearTimeout(timer)
      for (const stop of undo) stop()
    },
  })
  return new Response(body, { headers: { 'content-type': 'text/event-stream' } })
}
