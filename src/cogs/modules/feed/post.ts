import { escapeMarkdown, truncate } from 'cogwork'
import type { APIEmbed } from 'discord-api-types/v10'
import type { Item } from './item.ts'

/** What is kept of an item until it is posted. Its text is plain. */
export type Post = Pick<Item, 'title' | 'link' | 'author' | 'image' | 'publishedAt'> & { summary?: string }

// The title's limit is Discord's. The others keep a post short, and the whole far below an embed's 6,000.
const POST_LIMITS = { titleChars: 256, summaryChars: 500, authorChars: 100, headlineChars: 100 }

export function toPost({ title, summary, link, author, image, publishedAt }: Item): Post {
  return {
    title: truncate(title, POST_LIMITS.titleChars),
    summary: truncate(summary, POST_LIMITS.summaryChars) || undefined,
    link,
    author: author && truncate(author, POST_LIMITS.authorChars),
    image,
    publishedAt,
  }
}

/** The least that still tells of an item. */
export function toHeadline({ title, summary = '', link }: Post): Post {
  return { title: title || truncate(summary.replace(/\n+/g, ' '), POST_LIMITS.headlineChars), link }
}

export function renderPost(post: Post, feedTitle: string): APIEmbed {
  // Discord shows an embed's link on its title, so a post that has none borrows its link's host.
  const title = post.title || (post.link && new URL(post.link).host)
  return {
    title: title && escapeWithin(title, POST_LIMITS.titleChars),
    url: post.link,
    description: post.summary && escapeMarkdown(post.summary),
    // Discord renders no markdown in these two.
    author: post.author ? { name: post.author } : undefined,
    footer: { text: feedTitle },
    thumbnail: post.image ? { url: post.image } : undefined,
    timestamp: post.publishedAt === undefined ? undefined : new Date(post.publishedAt).toISOString(),
  }
}

/** Escapes text so that the result fits. Cutting it afterwards could part a backslash from its character. */
function escapeWithin(text: string, maxChars: number): string {
  for (let keep = maxChars; ; ) {
    const escaped = escapeMarkdown(truncate(text, keep))
    if (escaped.length <= maxChars) return escaped
    keep = Math.min(keep - 1, Math.floor((keep * maxChars) / escaped.length))
  }
}
