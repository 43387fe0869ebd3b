import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { ConnectionDropped } from './rest/api.ts'
import type { Simulator } from './simulator.ts'

/** A server on this machine's loopback address. */
export interface LoopbackServer {
  url: string
  port: number
  server: Server
  close(): Promise<void>
}

/** Serves a handler on 127.0.0.1. A handler that gives no response has its connection cut. */
export async function serveLoopback(
  handle: (request: Request) => Promise<Response | undefined>,
  port: number,
): Promise<LoopbackServer> {
  // Imported here so that the rest of the simulator also loads in workerd.
  const { createAdaptorServer } = await import('@hono/node-server')
  const server = createAdaptorServer({
    overrideGlobalObjects: false,
    fetch: async (request, { incoming }) => {
      const response = await handle(request)
      if (!response) incoming.socket.destroy()
      return response ?? new Response(null, { status: 502 })
    },
  }) as Server
  // Node's default of 5 s lets a client reuse a connection just as it closes, which would be a fault nobody asked for.
  server.keepAliveTimeout = 0
  const sockets = new Set<{ destroy(): void }>()
  server.on('connection', (socket) => {
    sockets.add(socket)
    socket.on('close', () => sockets.delete(socket))
  })
  await new Promise<void>((resolve, reject) =>
    server.once('error', reject).listen({ port, host: '127.0.0.1', backlog: 4096 }, resolve),
  )
  const bound = (server.address() as AddressInfo).port
  return {
    url: `http://127.0.0.1:${bound}`,
    port: bound,
    server,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve())
        for (const socket of sockets) socket.destroy()
      }),
  }
}

/** Serves a simulator's REST API, and points `sim.settings` at it. Port 0, the default, takes a free one. */
export async function serveSimulator(
  sim: Simulator,
  { port = 0 }: { port?: number } = {},
): Promise<LoopbackServer> {
  const served = await serveLoopback(async (request) => {
    const { url, method, headers, signal } = request
    try {
      const body = method === 'GET' || method === 'HEAD' ? undefined : await request.arrayBuffer()
      return await sim.fetch(url, { method, headers, signal, body })
    } catch (error) {
      if (error instanceof ConnectionDropped || signal.aborted) return undefined
      console.error('The simulator failed:', error)
      throw error
    }
  }, port)
  sim.url = served.url
  sim.gateway.url = served.url.replace('http', 'ws')
  return served
}
