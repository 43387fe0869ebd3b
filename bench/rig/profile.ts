// V8's sampling profiler, through workerd's inspector.
import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { WebSocket } from 'ws'
import type { Table } from './report.ts'
import { figure } from './stats.ts'

interface Profile {
  nodes: { id: number; callFrame: { functionName: string; url: string; lineNumber: number } }[]
  samples: number[]
  timeDeltas: number[]
}

const SAMPLE_US = 200
const SHOWN = 20

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** Runs `work`, and gives the functions in which most samples fell, each with its source file. */
export async function profile(
  inspectorUrl: string,
  code: string,
  work: () => Promise<unknown>,
): Promise<Table> {
  const socket = new WebSocket(inspectorUrl)
  await once(socket, 'open')
  const waiting: ((result: { profile: Profile }) => void)[] = []
  socket.on('message', (text) => {
    const { id, result } = JSON.parse(String(text))
    waiting[id - 1]?.(result)
  })
  const call = (method: string, params = {}): Promise<{ profile: Profile }> =>
    new Promise((resolve) => socket.send(JSON.stringify({ id: waiting.push(resolve), method, params })))
  try {
    await call('Profiler.enable')
    await call('Profiler.setSamplingInterval', { interval: SAMPLE_US })
    await call('Profiler.start')
    await work()
    return summarise((await call('Profiler.stop')).profile, code.split('\n'))
  } finally {
    socket.terminate()
  }
}

function summarise({ nodes, samples }: Profile, lines: string[]): Table {
  // esbuild names each file in a comment above its code.
  const fileAt = (line: number): string =>
    lines.findLast((text, index) => index <= line && /^\/\/ \S+\.[cm]?[jt]s$/.test(text))?.slice(3) ?? ''
  const names = new Map(
    nodes.map(({ id, callFrame: { functionName, url, lineNumber } }) => [
      id,
      `${functionName || '(anonymous)'} ${url.endsWith('worker.js') ? fileAt(lineNumber) : url}`.trim(),
    ]),
  )
  const rows = [...Map.groupBy(samples, (id) => names.get(id) ?? '')]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, SHOWN)
    .map(([name, hits]) => [name, figure((100 * hits.length) / samples.length, 1)])
  return {
    title: `Profile of Cogwork: ${figure(samples.length)} samples`,
    rows: [['Function', 'Self, %'], ...rows],
  }
}
