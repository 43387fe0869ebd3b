import type { Exchange } from '../exchanges.ts'
import type { RateLimit } from '../rules/rules.ts'
import type { World } from '../world/world.ts'

export function tooManyRequests(
  retryAfterMs: number | null,
  scope: string,
  headers: Record<string, string> = {},
): Response {
  const global = scope === 'global'
  const hint = retryAfterMs !== null
  return Response.json(
    {
      message: 'You are being rate limited.',
      code: 0,
      global,
      ...(hint && { retry_after: retryAfterMs / 1000 }),
    },
    {
      status: 429,
      headers: {
        ...headers,
        'x-ratelimit-scope': scope,
        ...(global && { 'x-ratelimit-global': 'true' }),
        ...(hint && { 'retry-after': String(Math.ceil(retryAfterMs / 1000)) }),
      },
    },
  )
}

/** The global limit, a bucket for each channel and kind of write, and the block that invalid requests earn. */
export class RateLimits {
  readonly #world: World
  readonly #windows = new Map<string, { used: number; endsAt: number }>()
  #blockedUntil = 0

  constructor(world: World) {
    this.#world = world
  }

  /** Counts a request. Returns the 429, or the headers for its answer. */
  admit({ method, path }: Exchange): Response | Record<string, string> {
    const { globalLimit, channelLimit } = this.#world.rules
    if (globalLimit) {
      const { remaining, resetMs } = this.#take('global', globalLimit)
      if (remaining < 0) return tooManyRequests(resetMs, 'global')
    }
    const channelId = /^\/channels\/(\d+)\//.exec(path)?.[1]
    if (!channelLimit || !channelId || method === 'GET') return {}
    const bucket = path.includes('/reactions/')
      ? 'reactions'
      : [
          method.toLowerCase(),
          ...path
            .split('/')
            .slice(3)
            .filter((part) => !/^\d+$/.test(part)),
        ].join('-')
    const { remaining, resetMs } = this.#take(`${bucket} ${channelId}`, channelLimit)
    const headers = {
      'x-ratelimit-bucket': bucket,
      'x-ratelimit-limit': String(channelLimit.limit),
      'x-ratelimit-remaining': String(Math.max(0, remaining)),
      'x-ratelimit-reset': ((this.#world.now() + resetMs) / 1000).toFixed(3),
      'x-ratelimit-reset-after': (resetMs / 1000).toFixed(3),
    }
    return remaining < 0 ? tooManyRequests(resetMs, 'user', headers) : headers
  }

  /** Counts against a limit that no header announces, such as the one on publishing. Returns the 429, if any. */
  spend(key: string, limit: RateLimit | false): Response | undefined {
    if (!limit) return undefined
    const { remaining, resetMs } = this.#take(key, limit)
    return remaining < 0 ? tooManyRequests(resetMs, 'shared') : undefined
  }

  /** How much longer the bot's address is blocked. */
  get blockedMs(): number {
    return Math.max(0, this.#blockedUntil - this.#world.now())
  }

  /** Counts an answer that Discord holds against the caller, and blocks the caller after too many. */
  judge({ path }: Exchange, { status, headers }: Response): void {
    const { invalidLimit, deadWebhookLimit } = this.#world.rules
    const webhook = status === 404 ? /^\/webhooks\/[^/]+\/[^/]+/.exec(path)?.[0] : undefined
    const invalid = [401, 403, 429].includes(status) && headers.get('x-ratelimit-scope') !== 'shared'
    const limit = webhook ? deadWebhookLimit : invalid && invalidLimit
    if (limit && this.#take(webhook ?? 'invalid', limit).remaining <= 0)
      this.#blockedUntil = this.#world.now() + limit.windowMs
  }

  #take(key: string, { limit, windowMs }: RateLimit): { remaining: number; resetMs: number } {
    const now = this.#world.now()
    let window = this.#windows.get(key)
    if (!window || now >= window.endsAt || window.endsAt > now + windowMs) {
      window = { used: 0, endsAt: now + windowMs }
      this.#windows.set(key, window)
    }
    return { remaining: limit - ++window.used, resetMs: window.endsAt - now }
  }
}
