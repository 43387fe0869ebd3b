// A load generator on bare sockets. On a small machine, `fetch` would be slower than what it measures.
import { connect } from 'node:net'
import type { Simulator } from '../../src/tools/simulator/index.ts'

const SILENCE_MS = 30_000

/** Whole HTTP requests for a command, each with its own interaction id and signature. */
export function signedRequests(sim: Simulator, line: string, count: number): Promise<Buffer[]> {
  return signAll(sim, Array(count).fill(sim.prepare(line).payload))
}

/** The same for any payloads. */
export function signAll(sim: Simulator, payloads: { id: string }[]): Promise<Buffer[]> {
  const requests = payloads.map(async (payload, index) => {
    const body = JSON.stringify({ ...payload, id: String(BigInt(payload.id) + BigInt(index)) })
    const headers = {
      host: '127.0.0.1',
      'content-length': Buffer.byteLength(body),
      ...(await sim.sign(body)),
    }
    const head = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
    return Buffer.from(`POST /interactions HTTP/1.1\r\n${head.join('')}\r\n${body}`)
  })
  return Promise.all(requests)
}

function isComplete(response: string): boolean {
  const bodyAt = response.indexOf('\r\n\r\n') + 4
  if (bodyAt < 4) return false
  const length = /content-length: (\d+)/i.exec(response.slice(0, bodyAt))?.[1]
  return length ? response.length >= bodyAt + Number(length) : response.endsWith('0\r\n\r\n')
}

/** Sends every request, one at a time on each connection. Gives their latencies; an answer that is not `expected` throws. */
export async function drive(
  url: string,
  requests: Buffer[],
  connections: number,
  expected = /^(?=.*"type":4\b)(?=.*pong)/is,
): Promise<number[]> {
  const { hostname, port } = new URL(url)
  const queue = requests.values()
  const latencies: number[] = []
  const converse = (resolve: () => void, reject: (error: Error) => void): void => {
    const socket = connect({ host: hostname, port: Number(port), noDelay: true, timeout: SILENCE_MS })
    let [response, sentAt] = ['', 0]
    const next = (): void => {
      const { value } = queue.next()
      ;[response, sentAt] = ['', performance.now()]
      if (value) return void socket.write(value)
      resolve()
      socket.destroy()
    }
    socket.setEncoding('latin1').once('connect', next).once('error', reject)
    socket.once('timeout', () => socket.destroy(new Error(`${url} stopped answering.`)))
    socket.once('close', () => reject(new Error(`${url} closed the connection.`)))
    socket.on('data', (text: string) => {
      response += text
      if (!isComplete(response)) return
      latencies.push(performance.now() - sentAt)
      if (response.startsWith('HTTP/1.1 200') && expected.test(response)) next()
      else socket.destroy(new Error(`Expected ${expected}, and got: ${response}`))
    })
  }
  await Promise.all(Array.from({ length: connections }, () => new Promise<void>(converse)))
  return latencies
}
