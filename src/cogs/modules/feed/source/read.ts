// The way into this folder. It is imported lazily, so the parsers cost nothing until a feed is read.
import { FeedError } from '../feed-error.ts'
import type { Feed } from '../item.ts'
import { allowAddress, parseTypedAddress } from './address.ts'
import { decode } from './decode.ts'
import { type Download, type DownloadOptions, download, type Validators } from './download.ts'
import { advertisedFeeds } from './html.ts'
import { type Document, openFeed } from './parse.ts'
import { changedEntries, packStretches, stretchesOf } from './stretches.ts'

export interface ReadOptions {
  trustedHosts: readonly string[]
  maxBytes: number
  timeoutMs: number
}

/** What an earlier reading left behind, to spare the next one work. */
export interface Known {
  validators: Validators
  stretches?: string
  /** The most items that may be parsed without the rest. */
  skimLimit?: number
}

export interface Reading {
  /** The address to poll: the one that was asked for, or where it has moved for good. */
  url: string
  validators: Validators
  /** Missing when no item has changed. */
  feed?: Feed
}

export interface Found extends Required<Reading> {
  /** The address that was asked for, if it has moved. */
  formerUrl?: string
}

const MAX_ADVERTISED_TRIES = 3

/** Reads a known feed, and parses no more of it than has changed. */
export async function readFeed(address: string, known: Known, options: ReadOptions): Promise<Reading> {
  const { url, validators, body } = await withDeadline(options, (limits) =>
    download(allowAddress(new URL(address), limits.trustedHosts), known.validators, limits),
  )
  if (!body) return { url, validators }
  const document = open(body)
  if (Array.isArray(document)) throw new FeedError('not-a-feed', 'The address no longer gives a feed.')
  return { url, validators, feed: parseChanges(document, known) }
}

/** Reads the feed at an address that someone typed, or else the one that the page there advertises. */
export function findFeed(typed: string, options: ReadOptions): Promise<Found> {
  return withDeadline(options, async (limits) => {
    const found = await readAnything(parseTypedAddress(typed), limits)
    if (!Array.isArray(found)) return found
    let failure: FeedError | undefined
    for (const candidate of found.slice(0, MAX_ADVERTISED_TRIES)) {
      try {
        const reading = await readAnything(candidate, limits)
        if (!Array.isArray(reading)) return reading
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

async function readAnything(address: URL, limits: DownloadOptions): Promise<Found | URL[]> {
  const asked = allowAddress(address, limits.trustedHosts)
  const { url, validators, body } = await download(asked, {}, limits)
  const document = body ? open(body) : []
  if (Array.isArray(document)) return document
  const stretches = packStretches(stretchesOf(document.entries))
  const formerUrl = url === asked.href ? undefined : asked.href
  return { url, formerUrl, validators, feed: { ...document.parse(document.entries), stretches } }
}

/** A feed, or else the feeds that the document advertises. */
function open({ bytes, contentType, url }: NonNullable<Download['body']>): Document | URL[] {
  const text = decode(bytes, contentType)
  if (!/\S/.test(text)) throw new FeedError('not-a-feed', 'The server answered with an empty document.')
  return openFeed(text, url) ?? advertisedFeeds(text, url)
}

function parseChanges(
  { entries, parse }: Document,
  { stretches: known, skimLimit = 0 }: Known,
): Feed | undefined {
  const all = stretchesOf(entries)
  const stretches = packStretches(all)
  if (stretches === known) return undefined
  const changed = changedEntries(all, known ?? '')
  const parsed = changed.length <= skimLimit ? changed : entries
  return { ...parse(parsed), stretches, unread: entries.length - parsed.length }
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
