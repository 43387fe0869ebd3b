import { SimulatorError } from '../errors.ts'
import { signedHeaders } from '../signing.ts'
import { ids } from '../world/default-world.ts'
import { wireUser } from '../world/wire.ts'
import type { World } from '../world/world.ts'

/** Carries a request to the bot. */
export type BotFetch = (request: Request) => Response | Promise<Response>

export const isLoopback = (url: string): boolean =>
  /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(new URL(url).hostname)

/** Sends signed requests to the bot. */
export class BotLink {
  /** Unset, requests go over the network, and only to this machine. */
  fetch: BotFetch | undefined
  readonly #world: World

  constructor(world: World) {
    this.#world = world
  }

  url(key: 'interactions_endpoint_url' | 'event_webhooks_url'): string {
    const url = this.#world.application[key]
    if (!url)
      throw new SimulatorError(
        'not-connected',
        `The application has no ${key}. Call sim.connect(botUrl) first.`,
      )
    return url
  }

  sign(body: string): Promise<Record<string, string>> {
    return signedHeaders(this.#world.keys, body, this.#world.now())
  }

  /** Rejects when the bot is unreachable or misses the deadline. */
  async post(url: string, body: string, signedBody = body): Promise<Response> {
    if (!this.fetch && !isLoopback(url))
      throw new SimulatorError('refused', 'The simulator sends only to this machine.')
    const headers = await this.sign(signedBody)
    const { deadlineMs } = this.#world.rules
    const giveUp = new AbortController()
    let timer: ReturnType<typeof setTimeout> | undefined
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new SimulatorError('timeout', `no answer within ${deadlineMs} ms`))
        giveUp.abort()
      }, deadlineMs)
    })
    const answer = async (): Promise<Response> => {
      const init = { method: 'POST', headers, body, redirect: 'manual' } as const
      const response = await (this.fetch
        ? this.fetch(new Request(url, init))
        : fetch(url, { ...init, signal: giveUp.signal }))
      const bytes = await response.arrayBuffer()
      return new Response(bytes.byteLength > 0 ? bytes : null, {
        status: response.status,
        headers: response.headers,
      })
    }
    return Promise.race([answer(), late]).finally(() => clearTimeout(timer))
  }

  /** Discord's check of a new URL: a good PING must be acknowledged, and a badly signed one refused. */
  async probe(url: string, events: boolean): Promise<boolean> {
    const world = this.#world
    const ping = events
      ? { type: 0 }
      : { type: 1, id: world.nextId(), token: 'ping', user: wireUser(world.user(ids.owner)) }
    const body = JSON.stringify({ version: 1, application_id: ids.bot, ...ping })
    try {
      const [good, bad] = await Promise.all([this.post(url, body), this.post(url, body, `${body} `)])
      if (bad.status !== 401 || !good.headers.has('content-type')) return false
      return events
        ? good.status === 204
        : good.status === 200 && ((await good.json()) as { type?: number }).type === 1
    } catch {
      return false
    }
  }
}
