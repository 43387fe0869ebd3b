import { FeedError } from '../feed-error.ts'
import { type AllowedUrl, allowRedirect } from './address.ts'

/** What tells whether a document has changed: the server's own marks, and a hash of its bytes. */
export interface Validators {
  etag?: string
  lastModified?: string
  digest?: string
}

export interface DownloadOptions {
  trustedHosts: readonly string[]
  maxBytes: number
  /** One deadline for every redirect and the whole body. */
  signal: AbortSignal
}

export interface Download {
  /** The address after the permanent redirects that came before any other. */
  url: string
  validators: Validators
  /** Missing when the document has not changed. Relative links start from its `url`, where all redirects led. */
  body?: { url: URL; bytes: Uint8Array; contentType: string }
}

const LIMITS = { redirects: 5, validatorChars: 500, digestBytes: 12 }
const REDIRECTS = new Set([301, 302, 303, 307, 308])
const PERMANENT = new Set([301, 308])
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

/** Fetches a document within the limits. */
export async function download(
  url: AllowedUrl,
  validators: Validators,
  options: DownloadOptions,
): Promise<Download> {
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
  known: Validators,
  { trustedHosts, maxBytes, signal }: DownloadOptions,
): Promise<Download> {
  const { etag, lastModified } = known
  const headers = new Headers(HEADERS)
  if (etag) headers.set('if-none-match', etag)
  if (lastModified) headers.set('if-modified-since', lastModified)
  let url = first
  let home = first
  for (let hops = 0; hops <= LIMITS.redirects; hops++) {
    const response = await fetch(url.href, { headers, signal, redirect: 'manual' })
    if (response.ok) {
      const bytes = await readBody(response, maxBytes)
      const digest = await digestOf(bytes)
      const contentType = response.headers.get('content-type') ?? ''
      return {
        url: home.href,
        validators: {
          etag: validator(response, 'etag'),
          lastModified: validator(response, 'last-modified'),
          digest,
        },
        body: digest === known.digest ? undefined : { url, bytes, contentType },
      }
    }
    await response.body?.cancel()
    if (response.status === 304 && (etag || lastModified)) return { url: home.href, validators: known }
    if (!REDIRECTS.has(response.status)) throw statusError(response)
    const next = allowRedirect(response.headers.get('location'), url, trustedHosts)
    if (url === home && PERMANENT.has(response.status)) home = next
    url = next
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
  const bytes = new Uint8Array(size)
  for (const chunk of chunks.reverse()) {
    size -= chunk.byteLength
    bytes.set(chunk, size)
  }
  return bytes
}

async function digestOf(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', bytes)
  return btoa(String.fromCharCode(...new Uint8Array(digest, 0, LIMITS.digestBytes)))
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
