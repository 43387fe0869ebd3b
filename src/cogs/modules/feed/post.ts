import { DISCORD_LIMITS, escapeMarkdown, type MessageInput, truncate } from 'cogwork'
import type { APIEmbed } from 'discord-api-types/v10'
import { type Ping, pingText } from '../_ping.ts'
import type { Item } from './item.ts'

/** What is kept of an item until it is posted. Its text is plain. */
export type Post = Pick<Item, 'title' | 'link' | 'author' | 'image' | 'adult' | 'publishedAt'> & {
  summary?: string
}

/** `link` posts the bare address, so that Discord shows its own preview or player. */
export type Format = 'embed' | 'link'

/** How a feed's posts look. */
export interface Look {
  title: string
  format?: Format
  ping?: Ping | null
}

// The title's limit is Discord's. The others keep a post short, and the whole far below an embed's 6,000.
const POST_LIMITS = { titleChars: 256, summaryChars: 500, authorChars: 100, headlineChars: 100 }
const SUPPRESS_EMBEDS = 1 << 2
// It ends at anything with which text could pass for a masked link, a mention or code.
const ADDRESS = /https?:\/\/[^\s<>[\]|`\\"]+/g

export function toPost({ title, summary, link, author, image, adult, publishedAt }: Item): Post {
  return {
    title: truncate(title, POST_LIMITS.titleChars),
    summary: shorten(summary) || undefined,
    link,
    author: author && truncate(author, POST_LIMITS.authorChars),
    image,
    adult,
    publishedAt,
  }
}

// An address that is cut leads nowhere.
function shorten(summary: string): string {
  const short = truncate(summary, POST_LIMITS.summaryChars)
  return short === summary ? short : short.replace(/https?:\/\/\S*$/, '…')
}

/** The least that still tells of an item. */
export function toHeadline({ title, summary = '', link, adult }: Post): Post {
  return { title: title || truncate(summary.replace(/\n+/g, ' '), POST_LIMITS.headlineChars), link, adult }
}

/** The message for a post, with nobody pinged. Unless `forAdults`, an item for adults has no picture or preview. */
export function renderMessage(post: Post, look: Look, forAdults: boolean): Exclude<MessageInput, string> {
  const mention = look.ping ? pingText(look.ping) : undefined
  const hidden = post.adult && !forAdults
  const content = [mention, post.link].filter(Boolean).join(' ')
  if (look.format === 'link' && post.link && content.length <= DISCORD_LIMITS.contentChars)
    return { content, flags: hidden ? SUPPRESS_EMBEDS : undefined }
  return { content: mention, embeds: [renderPost(hidden ? { ...post, image: undefined } : post, look.title)] }
}

/** The post where no embed is allowed. */
export const plainLines = ({ title, summary, link }: Post): string[] =>
  [title && `**${escapeMarkdown(title)}**`, summary && escapeAroundAddresses(summary), link].flatMap(
    (line) => line || [],
  )

export function renderPost(post: Post, feedTitle: string): APIEmbed {
  // Discord shows an embed's link on its title, so a post that has none borrows the feed's.
  const title = post.title || (post.link && feedTitle)
  return {
    title: title && escapeWithin(title, POST_LIMITS.titleChars),
    url: post.link,
    description: post.summary && escapeAroundAddresses(post.summary),
    // Discord renders no markdown in these two.
    author: post.author ? { name: post.author } : undefined,
    footer: { text: feedTitle },
    image: post.image ? { url: post.image } : undefined,
    timestamp: post.publishedAt === undefined ? undefined : new Date(post.publishedAt).toISOString(),
  }
}

/** Discord reads no markdown inside an address, so a backslash there would become part of it. */
function escapeAroundAddresses(text: string): string {
  const addresses = (text.match(ADDRESS) ?? []).values()
  // A feed's text has no control characters of its own.
  return escapeMarkdown(text.replace(ADDRESS, '\0')).replaceAll('\0', () => addresses.next().value ?? '')
}

/** Escapes text so that the result fits. Cutting it afterwards could part a backslash from its character. */
function escapeWithin(text: string, maxChars: number): string {
  for (let keep = maxChars; ; ) {
    const escaped = escapeMarkdown(truncate(text, keep))
    if (escaped.length <= maxChars) return escaped
    keep = Math.min(keep - 1, Math.floor((keep * maxChars) / escaped.length))
  }
}
