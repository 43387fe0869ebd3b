import { ApiError } from '../errors.ts'
import type { Exchange } from '../exchanges.ts'
import { tooManyRequests } from './rate-limits.ts'

type Format = 'json' | 'text' | 'html'

/** What goes wrong, and for which requests. */
export type Fault = {
  /** Such as `POST /channels/:id/messages`: the method is optional, `:name` is one segment and `*` is anything. Default: all. */
  route?: string | RegExp | ((request: Exchange) => boolean)
  /** Default: once, or without end when `probability` or `forMs` is given. */
  times?: number
  /** An outage: the fault ends this long after it was added, by the simulator's clock. */
  forMs?: number
  /** Matching requests to let through first. */
  skip?: number
  /** Strikes each matching request with this chance, from 0 to 1. */
  probability?: number
  /** The same seed strikes the same requests. */
  seed?: number
  /** Carry the request out before failing. Default: only for `drop`. */
  accept?: boolean
} & (
  | {
      kind: 'rate-limit'
      format?: Format
      /** null gives no hint at all. */
      retryAfterMs?: number | null
      scope?: 'user' | 'global' | 'shared'
    }
  | { kind: 'server-error'; status?: number; format?: Format }
  | { kind: 'error'; code: number; status?: number; message?: string }
  | { kind: 'unauthorized' }
  /** No answer until the caller gives up or `ms` pass (default a minute); then the connection drops. */
  | { kind: 'hang'; ms?: number }
  | { kind: 'drop' }
)

/** A fault that is in force. */
export interface ActiveFault {
  /** How many requests it has struck. */
  readonly hits: number
  /** Ends it. */
  clear(): void
}

/** mulberry32, the public-domain generator. */
function seeded(seed: number): () => number {
  let state = seed
  return () => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
}

function matcher(route: Fault['route'] = '*'): (request: Exchange) => boolean {
  if (typeof route === 'function') return route
  const pattern =
    typeof route === 'string'
      ? new RegExp(
          `(?:^| )${route
            .replace(/[.+?^${}()|[\]\\]/g, '\\$&')
            .replace(/:\w+/g, '[^/]+')
            .replaceAll('*', '.*')}$`,
        )
      : route
  return ({ method, path }) => `${method} ${path}`.search(pattern) >= 0
}

export class Faults {
  readonly #active = new Map<(request: Exchange) => boolean, Fault>()
  #added = 0

  add(fault: Fault, now: number): ActiveFault {
    const matches = matcher(fault.route)
    // Faults that share a seed must not strike the same requests.
    const random = seeded((fault.seed ?? 1) + 7919 * this.#added++)
    const once = fault.probability === undefined && fault.forMs === undefined
    const times = fault.times ?? (once ? 1 : Number.POSITIVE_INFINITY)
    const endsAt = now + (fault.forMs ?? Number.POSITIVE_INFINITY)
    let skip = fault.skip ?? 0
    const handle = { hits: 0, clear: (): void => void this.#active.delete(strikes) }
    const strikes = (request: Exchange): boolean => {
      if (request.at >= endsAt) return false
      if (handle.hits >= times || !matches(request) || skip-- > 0 || random() >= (fault.probability ?? 1))
        return false
      handle.hits++
      return true
    }
    this.#active.set(strikes, fault)
    return handle
  }

  clear(): void {
    this.#active.clear()
  }

  pick(request: Exchange): Fault | undefined {
    for (const [strikes, fault] of this.#active) if (strikes(request)) return fault
    return undefined
  }
}

function page(
  status: number,
  format: 'text' | 'html',
  text: string,
  headers: Record<string, string> = {},
): Response {
  const body =
    format === 'html'
      ? `<!DOCTYPE html><html><head><title>${text}</title></head><body><h1>${text}</h1></body></html>`
      : text
  return new Response(body, {
    status,
    headers: { ...headers, 'content-type': format === 'html' ? 'text/html' : 'text/plain' },
  })
}

/** The answer that a fault gives, or undefined when it gives none. */
export function faultResponse(fault: Fault): Response | undefined {
  switch (fault.kind) {
    case 'rate-limit': {
      const { format = 'json', retryAfterMs = 1000, scope = 'user' } = fault
      if (format === 'json') return tooManyRequests(retryAfterMs, scope)
      return page(
        429,
        format,
        'error code: 1015',
        retryAfterMs === null ? {} : { 'retry-after': String(Math.ceil(retryAfterMs / 1000)) },
      )
    }
    case 'server-error': {
      const { status = 500, format = 'json' } = fault
      if (format !== 'json') return page(status, format, 'upstream connect error')
      return new ApiError(0, { status, message: `${status}: Server Error` }).response()
    }
    case 'error':
      return new ApiError(fault.code, fault).response()
    case 'unauthorized':
      return new ApiError(0, { status: 401, message: '401: Unauthorized' }).response()
    default:
      return undefined
  }
}
