import {
  type AtomFeed,
  detectJsonFeed,
  type JsonFeed,
  type MediaNs,
  ParseError,
  parseAtomFeed,
  parseJsonFeed,
  parseRdfFeed,
  parseRssFeed,
  type RdfFeed,
  type RssFeed,
} from 'feedsmith'
import { FeedError } from '../feed-error.ts'
import type { Feed, Item } from '../item.ts'
import { parseDate } from './dates.ts'
import { htmlToText, maybeHtmlToText } from './html.ts'

// Discord refuses a longer address, and one that is cut leads nowhere.
const MAX_LINK_CHARS = 2048
const ROOT = /<!--[\s\S]*?(?:-->|$)|<(!doctype\s+html|html|head|body|(?:\w+:)?(?:rss|feed|rdf))[\s>]/gi

/** Reads RSS, RDF, Atom or JSON Feed. Returns undefined for any other document, and throws for a broken feed. */
export function parseFeed(text: string, url: URL): Feed | undefined {
  try {
    const feed = /^\s*\{/.test(text) ? readJson(text, url.href) : readXml(text, url.href)
    return feed && { ...feed, items: feed.items.filter((item) => item.title || item.summary || item.link) }
  } catch (cause) {
    // feedsmith's word for a well-formed feed with nothing in it.
    if (cause instanceof ParseError) return { title: '', items: [] }
    throw new FeedError('feed-malformed', 'The feed is cut short or malformed.', { cause })
  }
}

function readJson(text: string, base: string): Feed | undefined {
  const json: unknown = JSON.parse(text)
  if (!detectJsonFeed(json)) return undefined
  const feed = parseJsonFeed(json)
  return { title: line(feed.title), items: (feed.items ?? []).map((item) => fromJson(item, base)) }
}

// The root element decides the format. feedsmith's own guess is misled by an article that quotes another format.
function readXml(text: string, url: string): Feed | undefined {
  for (const { 1: name, index } of text.matchAll(ROOT)) {
    if (name === undefined) continue
    const format = /(rss|feed|rdf)$/i.exec(name)?.[0].toLowerCase()
    if (!format) return undefined
    // Half a download would otherwise parse, and its last item would be posted cut short.
    const end = text.lastIndexOf(`</${name}`)
    if (end < index) throw new SyntaxError('The root element is never closed.')
    const xml = `${text.slice(index, end)}</${name}>`
    if (format === 'feed') {
      const feed = parseAtomFeed(xml)
      const base = resolve(feed.xml?.base, url) ?? url
      return {
        title: oneLine(atomText(feed.title)),
        items: (feed.entries ?? []).map((e) => fromAtom(e, base)),
      }
    }
    const feed = format === 'rss' ? parseRssFeed(xml) : parseRdfFeed(xml)
    const base = resolve(feed.xml?.base, url) ?? url
    return { title: line(feed.title), items: (feed.items ?? []).map((item) => fromRss(item, base)) }
  }
  return undefined
}

function fromRss(item: RssFeed.Item<string> & RdfFeed.Item<string>, feedBase: string): Item {
  const base = resolve(item.xml?.base, feedBase) ?? feedBase
  const id = item.guid?.value ?? item.rdf?.about ?? item.atom?.id
  const permalink = item.guid?.isPermaLink !== false && /^(https?:)?\//i.test(id ?? '') ? id : undefined
  const picture = item.enclosures?.find(({ type }) => type?.startsWith('image/'))?.url
  const links = [item.link, alternate(item.atom?.links), permalink, item.enclosures?.[0]?.url]
  return {
    id,
    link: links.map((link) => resolve(link, base)).find(Boolean),
    title: line(item.title ?? item.dc?.titles?.[0] ?? item.media?.title?.value),
    ...body(
      maybeHtmlToText(item.description ?? item.itunes?.summary ?? mediaText(item.media)),
      htmlToText(item.content?.encoded ?? ''),
    ),
    categories: [...(item.categories ?? []).map(({ name }) => name), ...(item.dc?.subjects ?? [])].map(line),
    author: line(item.dc?.creators?.[0] ?? item.authors?.[0]?.name) || undefined,
    image: resolve(mediaImage(item.media) ?? picture ?? item.itunes?.image, base),
    publishedAt:
      parseDate(item.pubDate) ?? parseDate(item.dc?.dates?.[0] ?? item.atom?.published ?? item.atom?.updated),
  }
}

function fromAtom(entry: AtomFeed.Entry<string>, feedBase: string): Item {
  const base = resolve(entry.xml?.base, feedBase) ?? feedBase
  const picture = entry.links?.find(
    ({ rel, type }) => rel === 'enclosure' && type?.startsWith('image/'),
  )?.href
  return {
    id: entry.id,
    link: resolve(alternate(entry.links), base) ?? resolve(entry.id),
    title: oneLine(atomText(entry.title)),
    ...body(atomText(entry.summary) || mediaText(entry.media), atomText(entry.content)),
    categories: (entry.categories ?? []).map(({ label, term }) => line(label ?? term)),
    author: line(entry.authors?.[0]?.name) || undefined,
    image: resolve(mediaImage(entry.media) ?? picture, base),
    publishedAt: parseDate(entry.published) ?? parseDate(entry.updated),
  }
}

function fromJson(item: JsonFeed.Item<string>, base: string): Item {
  return {
    id: item.id,
    link: resolve(item.url ?? item.external_url, base) ?? resolve(item.id),
    title: line(item.title),
    ...body(item.summary ?? '', item.content_text ?? htmlToText(item.content_html ?? '')),
    categories: (item.tags ?? []).map(line),
    author: line(item.authors?.[0]?.name) || undefined,
    image: resolve(item.image ?? item.banner_image, base),
    publishedAt: parseDate(item.date_published) ?? parseDate(item.date_modified),
  }
}

function alternate(links: AtomFeed.Link<string>[] = []): string | undefined {
  const pages = links.filter(({ rel }) => rel === undefined || rel === 'alternate')
  return (pages.find(({ type }) => type?.includes('html') ?? true) ?? pages[0])?.href
}

function atomText(text: AtomFeed.Content | undefined): string {
  const { value = '', type } = text ?? {}
  if (type === undefined) return maybeHtmlToText(value)
  if (type.includes('html')) return htmlToText(value)
  // Any other media type is base64 or foreign XML.
  return type.startsWith('text') ? value : ''
}

function mediaText(media: MediaNs.ItemOrFeed | undefined): string {
  return (media?.description ?? media?.groups?.[0]?.description)?.value ?? ''
}

function mediaImage(media: MediaNs.ItemOrFeed | undefined): string | undefined {
  const holder = media?.groups?.[0] ?? media
  const picture = holder?.contents?.find(({ medium, type }) => (medium ?? type)?.startsWith('image'))
  return holder?.thumbnails?.[0]?.url ?? picture?.url
}

function resolve(link: string | undefined, base?: string): string | undefined {
  const url = link ? (base === undefined ? URL.parse(link) : URL.parse(link, base)) : null
  return url && /^https?:$/.test(url.protocol) && url.href.length <= MAX_LINK_CHARS ? url.href : undefined
}

function body(summary: string, content: string): Pick<Item, 'summary' | 'content'> {
  const short = tidy(summary)
  return short ? { summary: short, content: tidy(content) } : { summary: tidy(content), content: '' }
}

function line(maybeHtml: string | undefined): string {
  return oneLine(maybeHtmlToText(maybeHtml ?? ''))
}

function oneLine(text: string): string {
  return tidy(text).replace(/\n+/g, ' ')
}

// Drops terminal colours, control characters and the overrides that reverse text, and evens out white space.
function tidy(text: string): string {
  return text
    .toWellFormed()
    .replace(/\p{Cc}\[[\d;]+m|(?!\s)\p{Cc}|[\u200B\uFEFF\u202A-\u202E]/gu, '')
    .replace(/[^\S\n]+/g, ' ')
    .replace(/ ?\n ?/g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
    .normalize()
}
