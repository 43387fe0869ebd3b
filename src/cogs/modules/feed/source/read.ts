// The way into this folder. It is imported lazily, so the parsers cost nothing until a feed is read.
import { FeedError } from '../feed-error.ts'
import type { Feed } from '../item.ts'
import { allowAddress, parseTypedAddress } from './address.ts'
import { decode } from './decode.ts'
import { type DownloadOptions, download, type Validators } from './download.ts'
import { advertisedFeeds } from './html.ts'
import { parseFeed } from './parse.ts'

export interface ReadOptions {
  trustedHosts: readonly string[]
  maxBytes: number
  timeoutMs: number
}

export interface Reading {
  /** The address to poll. Redirects are followed afresh each time, since a mistaken one gets taken back. */
  url: string
  feed: Feed
  validators: Validators
}

const MAX_ADVERTISED_TRIES = 3

/** Reads a known feed. Returns undefined when it has not changed. */
export async function readFeed(
  address: string,
  validators: Validators,
  options: ReadOptions,
): Promise<Reading | undefined> {
  const found = await withDeadline(options, (limits) => open(new URL(address), validators, limits))
  if (Array.isArray(found)) throw new FeedError('not-a-feed', 'The address no longer gives a feed.')
  return found
}

/** Reads the feed at an address that someone typed, or else the one that the page there advertises. */
export function findFeed(typed: string, options: ReadOptions): Promise<Reading> {
  return withDeadline(options, async (limits) => {
    const found = (await open(parseTypedAddress(typed), {}, limits)) ?? []
    if (!Array.isArray(found)) return found
    let failure: FeedError | undefined
    for (const candidate of found.slice(0, MAX_ADVERTISED_TRIES)) {
      try {
        const reading = await open(candidate, {}, limits)
        if (reading && !Array.isArray(reading)) return reading
      } catch (cause) {
        if (!(cause instanceof FeedError)) throw cause
        failure ??= cause
      }
    }
    const message = failure
      ? `That page advertises a feed that cannot be read. ${failure.message}`
      : 'That is not an RSS, Atom or JSON feed, nor a page that advertises one.'
    throw new FeedError('not-a-feed', message, { cause: failure })
  })
}

/** A feed; or the feeds that the document advertises, if it is not one; or undefined if it is unchanged. */
async function open(
  address: URL,
  validators: Validators,
  limits: DownloadOptions,
): Promise<Reading | URL[] | undefined> {
  const url = allowAddress(address, limits.trustedHosts)
  const document = await download(url, validators, limits)
  if (!document) return undefined
  const text = decode(document.bytes, document.contentType)
  if (text.trim() === '') throw new FeedError('not-a-feed', 'The server answered with an empty document.')
  const feed = parseFeed(text, document.url)
  return feed ? { url: url.href, feed, validators: document.validators } : advertisedFeeds(text, document.url)
}

// AbortSignal.timeout cannot be cancelled, and a pending timer keeps the job's object awake and billed.
async function withDeadline<T>(
  options: ReadOptions,
  work: (limits: DownloadOptions) => Promise<T>,
): Promise<T> {
  const deadline = new AbortController()
  const timer = setTimeout(() => deadline.abort(), options.timeoutMs)
  try {
    return await work({ ...options, signal: deadline.signal })
  } finally {
    clearTimeout(timer)
  }
}
