import { FeedError } from '../feed-error.ts'
import { type AllowedUrl, allowRedirect } from './address.ts'

/** What a server gave us to ask "has it changed?" with. */
export interface Validators {
  etag?: string
  lastModified?: string
}

export interface DownloadOptions {
  trustedHosts: readonly string[]
  maxBytes: number
  /** One deadline for every redirect and the whole body. */
  signal: AbortSignal
}

export interface Download {
  /** The address after redirects, which relative links are resolved against. */
  url: URL
  bytes: Uint8Array
  contentType: string
  validators: Validators
}

const LIMITS = { redirects: 5, validatorChars: 500 }
const REDIRECTS = new Set([301, 302, 303, 307, 308])
const HEADERS = {
  accept:
    'application/rss+xml, application/atom+xml, application/feed+json, application/xml;q=0.9, application/json;q=0.8, */*;q=0.5',
  'user-agent': 'Cogwork (feed reader for Discord)',
}
const STATUS_HINTS: Readonly<Record<number, string>> = {
  401: 'it wants a login',
  403: 'it does not let the bot in',
  404: 'nothing is at that address',
  410: 'the feed is gone for good',
  429: 'it wants fewer requests',
}

/** Fetches a document within the limits. Returns undefined when `validators` show that it has not changed. */
export async function download(
  url: AllowedUrl,
  validators: Validators,
  options: DownloadOptions,
): Promise<Download | undefined> {
  try {
    return await follow(url, validators, options)
  } catch (cause) {
    if (cause instanceof FeedError) throw cause
    throw options.signal.aborted
      ? new FeedError('feed-timeout', 'The server took too long to answer.', { cause })
      : new FeedError('feed-unreachable', 'The server could not be reached, or hung up.', { cause })
  }
}

async function follow(
  first: AllowedUrl,
  { etag, lastModified }: Validators,
  { trustedHosts, maxBytes, signal }: DownloadOptions,
): Promise<Download | undefined> {
  const headers = new Headers(HEADERS)
  if (etag) headers.set('if-none-match', etag)
  if (lastModified) headers.set('if-modified-since', lastModified)
  let url = first
  for (let hops = 0; hops <= LIMITS.redirects; hops++) {
    const response = await fetch(url.href, { headers, signal, redirect: 'manual' })
    if (response.ok) {
      return {
        url,
        bytes: await readBody(response, maxBytes),
        contentType: response.headers.get('content-type') ?? '',
        validators: { etag: validator(response, 'etag'), lastModified: validator(response, 'last-modified') },
      }
    }
    await response.body?.cancel()
    if (response.status === 304 && (etag || lastModified)) return undefined
    if (!REDIRECTS.has(response.status)) throw statusError(response)
    url = allowRedirect(response.headers.get('location'), url, trustedHosts)
  }
  throw new FeedError('feed-redirects', `The server redirects more than ${LIMITS.redirects} times.`)
}

// Counts bytes as they arrive, already decompressed: Content-Length may be missing, wrong or of the packed body.
async function readBody(response: Response, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of response.body ?? []) {
    size += chunk.byteLength
    if (size > maxBytes) {
      throw new FeedError('feed-too-large', `The feed is larger than the limit of ${maxBytes / 1024} KB.`)
    }
    chunks.push(chunk)
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer())
}

function validator(response: Response, name: string): string | undefined {
  const value = response.headers.get(name) ?? ''
  return value.length <= LIMITS.validatorChars && /^[ -~]+$/.test(value) ? value : undefined
}

function statusError({ status, headers }: Response): FeedError {
  const hint = STATUS_HINTS[status] ?? (status >= 500 ? 'it is having trouble' : 'it refused the request')
  const retryAfter = headers.get('retry-after') ?? ''
  const waitMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()
  return new FeedError(
    'feed-status',
    `The server answered HTTP ${status}: ${hint}.`,
    waitMs > 0 ? { waitMs } : {},
  )
}
