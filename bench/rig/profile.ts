// V8's sampling profiler, through workerd's inspector.
import { once } from 'node:events'
import { SourceMap } from 'node:module'
import { type AddressInfo, createServer } from 'node:net'
import { posix } from 'node:path'
import { WebSocket } from 'ws'
import type { Table } from './report.ts'
import { figure } from './stats.ts'

interface Profile {
  nodes: {
    id: number
    callFrame: { functionName: string; url: string; lineNumber: number; columnNumber: number }
  }[]
  samples: number[]
  timeDeltas: number[]
}

const SAMPLE_US = 200
const SHOWN = 12

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** Runs `work`, and gives the parts and the functions in which most samples fell. */
export async function profile(
  inspectorUrl: string,
  sourceMaps: Record<string, string>,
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
    return summarise((await call('Profiler.stop')).profile, sourceMaps)
  } finally {
    socket.terminate()
  }
}

function summarise({ nodes, samples }: Profile, sourceMaps: Record<string, string>): Table {
  const maps = new Map(
    Object.entries(sourceMaps).map(([name, map]) => [name, new SourceMap(JSON.parse(map))]),
  )
  const places = new Map(
    nodes.map(({ id, callFrame: { functionName, url, lineNumber, columnNumber } }) => {
      const entry = maps.get(posix.basename(url))?.findEntry(lineNumber, columnNumber) ?? {}
      const file = 'originalSource' in entry ? String(entry.originalSource).replace(/^(\.\.\/)+/, '') : url
      // Drizzle's own source maps point to a folder beside the package.
      const part = /node_modules\/([^/]+)/.exec(file)?.[1]?.replace(/^src$/, 'drizzle-orm')
      const name = `${functionName || '(anonymous)'} ${posix.basename(file)}`.trim()
      return [id, { name, part: part ?? (file.includes('/') ? posix.dirname(file) : file || functionName) }]
    }),
  )
  const largest = (by: 'name' | 'part'): string[][] =>
    [...Map.groupBy(samples, (id) => places.get(id)?.[by] ?? '')]
      .sort(([, a], [, b]) => b.length - a.length)
      .slice(0, SHOWN)
      .map(([name, hits]) => [name, figure((100 * hits.length) / samples.length, 1)])
  const parts = largest('part')
  return {
    title: `Profile of Cogwork: ${figure(samples.length)} samples`,
    rows: [
      ['Part', 'Self, %', 'Function', 'Self, %'],
      ...largest('name').map((row, index) => [...(parts[index] ?? ['', '']), ...row]),
    ],
  }
}
