// Where each format keeps the parts of an item.
import type { AtomFeed, JsonFeed, MediaNs, RdfFeed, RssFeed } from 'feedsmith'
import type { Feed, Item } from '../item.ts'
import { type Text, textOf, toItem } from './fields.ts'
import { isRatedAdult, mediaPictures, typedPictures } from './pictures.ts'
import { line, oneLine, resolve } from './text.ts'

type Rss = RssFeed.Feed<string> & RdfFeed.Feed<string>
type RssItem = RssFeed.Item<string> & RdfFeed.Item<string>

const unsure = (value: string | undefined): Text => ({ value, is: 'unsure' })
const plain = (value: string | undefined): Text => ({ value, is: 'plain' })
const html = (value: string | undefined): Text => ({ value, is: 'html' })

export function fromRss(parsed: RssFeed.Feed<string> | RdfFeed.Feed<string>, url: string): Feed {
  const feed = parsed as Rss
  const items: RssItem[] = feed.items ?? []
  return { title: line(feed.title), items: items.map((item) => rssItem(item, feed, url)) }
}

function rssItem(item: RssItem, feed: Rss, url: string): Item {
  const { base, declaresBase } = baseOf(url, feed, item)
  const id = item.guid?.value ?? item.rdf?.about ?? item.atom?.id
  const permalink = item.guid?.isPermaLink !== false && /^(https?:)?\//i.test(id ?? '') ? id : undefined
  const links = [item.link, alternate(item.atom?.links), permalink, item.enclosures?.[0]?.url]
  const media = mediaPictures(item.media)
  return toItem({
    id,
    base,
    declaresBase,
    link: links.map((link) => resolve(link, base)).find(Boolean),
    title: unsure(item.title ?? item.dc?.titles?.[0] ?? item.media?.title?.value),
    summary: unsure(item.description ?? item.itunes?.summary ?? mediaText(item.media)),
    content: html(item.content?.encoded),
    categories: [...(item.categories ?? []).map(({ name }) => name), ...(item.dc?.subjects ?? [])],
    authors: [
      ...[
        item.dc?.creators?.[0],
        item.authors?.[0]?.name,
        item.itunes?.author,
        item.atom?.authors?.[0]?.name,
      ],
      ...[
        feed.itunes?.author,
        feed.dc?.creators?.[0],
        feed.atom?.authors?.[0]?.name,
        feed.managingEditor?.name,
      ],
    ],
    pictures: [
      ...media.full,
      ...typedPictures(item.enclosures),
      ...media.previews,
      { url: item.itunes?.image },
    ],
    adult: isAdult(item) ?? isAdult(feed),
    dates: [item.pubDate, item.dc?.dates?.[0] ?? item.atom?.published ?? item.atom?.updated],
  })
}

export function fromAtom(feed: AtomFeed.Feed<string>, url: string): Feed {
  const items = (feed.entries ?? []).map((entry) => {
    const { base, declaresBase } = baseOf(url, feed, entry)
    const enclosures = entry.links?.filter(({ rel }) => rel === 'enclosure')
    const attached = typedPictures(enclosures?.map(({ href, type }) => ({ url: href, type })))
    const media = mediaPictures(entry.media)
    const summary = atomText(entry.summary)
    const described = mediaText(entry.media)
    return toItem({
      id: entry.id,
      base,
      declaresBase,
      link: resolve(alternate(entry.links), base) ?? resolve(entry.id),
      title: atomText(entry.title),
      summary: described && !textOf(summary) ? plain(described) : summary,
      content: atomText(entry.content),
      categories: (entry.categories ?? []).map(({ label, term }) => label ?? term),
      authors: [
        entry.authors?.[0]?.name,
        entry.dc?.creators?.[0],
        entry.itunes?.author,
        feed.authors?.[0]?.name,
      ],
      pictures: [...media.full, ...attached, ...media.previews, { url: entry.itunes?.image }],
      adult: isAdult(entry) ?? isAdult(feed),
      dates: [entry.published, entry.updated],
    })
  })
  return { title: oneLine(textOf(atomText(feed.title))), items }
}

export function fromJson(feed: JsonFeed.Feed<string>, base: string): Feed {
  const items = (feed.items ?? []).map((item) =>
    toItem({
      id: item.id,
      base,
      link: resolve(item.url ?? item.external_url, base) ?? resolve(item.id),
      title: unsure(item.title),
      summary: plain(item.summary),
      content: item.content_text === undefined ? html(item.content_html) : plain(item.content_text),
      markup: item.content_html,
      categories: item.tags ?? [],
      authors: [item.authors?.[0]?.name, feed.authors?.[0]?.name],
      pictures: [
        { url: item.image },
        { url: item.banner_image },
        ...typedPictures(item.attachments?.map(({ url, mime_type }) => ({ url, type: mime_type }))),
      ],
      dates: [item.date_published, item.date_modified],
    }),
  )
  return { title: line(feed.title), items }
}

function baseOf(
  url: string,
  ...outerFirst: { xml?: { base?: string } }[]
): { base: string; declaresBase: boolean } {
  return {
    base: outerFirst.reduce((base, { xml }) => resolve(xml?.base, base) ?? base, url),
    declaresBase: outerFirst.some(({ xml }) => xml?.base),
  }
}

/** Undefined where nothing is said. */
function isAdult({
  media,
  itunes,
}: {
  media?: MediaNs.ItemOrFeed
  itunes?: { explicit?: boolean }
}): boolean | undefined {
  return itunes?.explicit || (isRatedAdult(media) ?? itunes?.explicit)
}

function alternate(links: AtomFeed.Link<string>[] = []): string | undefined {
  const pages = links.filter(({ rel }) => rel === undefined || rel === 'alternate')
  return (pages.find(({ type }) => type?.includes('html') ?? true) ?? pages[0])?.href
}

function atomText(text: AtomFeed.Content | undefined): Text {
  const { value, type } = text ?? {}
  if (type === undefined) return unsure(value)
  if (type.includes('html')) return html(value)
  // Any other media type is base64 or foreign XML.
  return plain(type.startsWith('text') ? value : '')
}

function mediaText(media: MediaNs.ItemOrFeed | undefined): string {
  return (media?.description ?? media?.groups?.[0]?.description)?.value ?? ''
}
