import {
  detectJsonFeed,
  ParseError,
  parseAtomFeed,
  parseJsonFeed,
  parseRdfFeed,
  parseRssFeed,
} from 'feedsmith'
import { FeedError } from '../feed-error.ts'
import type { Feed, Item } from '../item.ts'
import { fromAtom, fromJson, fromRss } from './formats.ts'
import { type Element, type Outline, outline } from './outline.ts'
import { repair } from './repair.ts'

/** A feed whose items have been told apart, and not yet parsed. */
export interface Document {
  /** The text of each item. */
  entries: string[]
  /** The feed with these entries alone. */
  parse(entries: readonly string[]): Feed
}

// The parser's tree is many times the size of its text, so a long feed is given to it a part at a time.
const ENTRIES_AT_ONCE = 200
const JSON_FEED = 'https://jsonfeed.org/version/1.1'

/** Opens RSS, RDF, Atom or JSON Feed. Returns undefined for any other document, and throws for a broken feed. */
export function openFeed(text: string, url: URL): Document | undefined {
  const document = orMalformed(() =>
    /^\s*\{/.test(text) ? openJson(text, url.href) : openXml(text, url.href),
  )
  return document && { ...document, parse: (entries) => parseInParts(document, entries) }
}

function orMalformed<T>(read: () => T): T {
  try {
    return read()
  } catch (cause) {
    throw new FeedError('feed-malformed', 'The feed is cut short or malformed.', { cause })
  }
}

function parseInParts({ parse }: Document, entries: readonly string[]): Feed {
  const parsePart = (first: number): Feed => {
    try {
      return parse(entries.slice(first, first + ENTRIES_AT_ONCE))
    } catch (error) {
      // feedsmith's word for a well-formed feed with nothing in it.
      if (error instanceof ParseError) return { title: '', items: [] }
      throw error
    }
  }
  const length = Math.ceil(entries.length / ENTRIES_AT_ONCE) || 1
  const parts = orMalformed(() => Array.from({ length }, (_, part) => parsePart(part * ENTRIES_AT_ONCE)))
  const saysAnything = (item: Item): unknown => item.title || item.summary || item.link || item.image
  return { title: parts[0]?.title ?? '', items: parts.flatMap(({ items }) => items).filter(saysAnything) }
}

function openJson(text: string, url: string): Document | undefined {
  const json: Record<string, unknown> = JSON.parse(text)
  const key = Object.keys(json).find((name) => name.toLowerCase() === 'items') ?? 'items'
  const items = json[key]
  const shortVersion = Array.isArray(items) && /^1(\.\d)?$/.test(String(json.version))
  if (!shortVersion && !detectJsonFeed(json)) return undefined
  return {
    entries: [items ?? []].flat().map((item) => JSON.stringify(item)),
    parse: (entries) =>
      fromJson(parseJsonFeed({ ...json, version: JSON_FEED, [key]: JSON.parse(`[${entries}]`) }), url),
  }
}

function openXml(text: string, url: string): Document | undefined {
  const found = outline(text)
  if (!found) return undefined
  const parse = (entries: readonly string[]): Feed => {
    const xml = assemble(found, entries)
    if (found.format === 'feed') return fromAtom(parseAtomFeed(xml), url)
    return fromRss(found.format === 'rss' ? parseRssFeed(xml) : parseRdfFeed(xml), url)
  }
  return { entries: found.items, parse }
}

/** A well-formed document with the feed's own fields and these items. */
function assemble({ format, root, channel, head }: Outline, entries: readonly string[]): string {
  const within = ({ name, openingTag }: Element, xml: string): string => `${openingTag}${xml}</${name}>`
  const items = entries.map((entry) => {
    const [openingTag = '', name = ''] = /^<([\w:]+)[^>]*>/.exec(entry) ?? []
    return repair(`${openingTag}</${name}>`).replace(/(?=<\/)/, () => repair(entry.slice(openingTag.length)))
  })
  const fields = repair(head)
  const around = channel ?? { name: 'channel', openingTag: '<channel>' }
  const body = {
    feed: () => fields + items.join(''),
    rss: () => within(around, fields + items.join('')),
    rdf: () => within(around, fields) + items.join(''),
  }[format]()
  // feedsmith does not read the older way of saying so.
  return within(root, body).replace(
    /<media:adult>\s*true\s*<\/media:adult>/gi,
    '<media:rating>adult</media:rating>',
  )
}
