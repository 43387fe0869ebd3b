import type { Feed } from './item.ts'
import { matchesKeywords } from './keywords.ts'
import { findNews, type Memory } from './news.ts'
import { type Post, toHeadline, toPost } from './post.ts'

/** What a feed has met, and what it has yet to post. */
export interface Backlog {
  memory: Memory
  /** Oldest first. They are stored whole, so they are posted even after they leave the feed. */
  waiting: Post[]
  /** New items that did not fit in `waiting`. They are not remembered, so the next poll finds them again. */
  leftInFeed: number
  /** The hashes of the text from which `memory` was made. */
  stretches?: string
}

// A job's data holds 128 KB. The rest is for the address, validators, keywords, title and last problem.
const BACKLOG_BYTES = 121 * 1024

/** Adds a feed's new items to the backlog. Short of room, the newest posts give up all but their headlines. */
export function takeNews(backlog: Backlog, feed: Omit<Feed, 'title'>, keywords: readonly string[]): Backlog {
  const { items, unread, stretches = '' } = feed
  const news = findNews(items, backlog.memory, unread)
  const wanted = news.items.filter((item) => matchesKeywords(item, keywords))
  const posts = [...backlog.waiting, ...wanted.map(toPost)]
  let room = BACKLOG_BYTES - news.remember().seen.length - stretches.length

  const waiting: Post[] = []
  for (const [place, headline] of posts.map(toHeadline).entries()) {
    if (place >= backlog.waiting.length && bytes(headline) > room) break
    room -= bytes(headline)
    waiting.push(headline)
  }
  for (const [place, post] of posts.slice(0, waiting.length).entries()) {
    room -= bytes(post) - bytes(toHeadline(post))
    if (room < 0) break
    waiting[place] = post
  }
  const left = new Set(wanted.slice(waiting.length - backlog.waiting.length))
  const next = { memory: news.remember(left), waiting, leftInFeed: left.size, stretches }
  // A feed can grow by more than a full backlog leaves room to remember. Then all of its news waits in the feed.
  return waiting.reduce((sum, post) => sum + bytes(post), next.memory.seen.length + stretches.length) <=
    BACKLOG_BYTES
    ? next
    : { ...backlog, leftInFeed: Math.max(1, wanted.length) }
}

/** The posts that a changed filter still wants. Only their titles and summaries are left to judge them by. */
export function refilter(
  waiting: readonly Post[],
  before: readonly string[],
  now: readonly string[],
): Post[] {
  const isWanted = (keyword: string): boolean => !keyword.startsWith('-')
  // A post may have matched in its article, and does so still if no wanted keyword has gone.
  const stillMatch =
    before.some(isWanted) && before.filter(isWanted).every((keyword) => now.includes(keyword))
  const keywords = stillMatch ? now.filter((keyword) => !isWanted(keyword)) : now
  return waiting.filter(({ title, summary = '' }) =>
    matchesKeywords({ title, summary, content: '', categories: [] }, keywords),
  )
}

/** The size of a post in a JSON list, with its comma. */
function bytes(post: Post): number {
  return new TextEncoder().encode(JSON.stringify(post)).length + 1
}
