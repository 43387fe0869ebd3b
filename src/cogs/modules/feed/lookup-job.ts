import { SingleRunJob, truncate } from 'cogwork'
import { FeedError } from './feed-error.ts'
import { nameOf } from './feed-job.ts'
import type { Item } from './item.ts'
import { matchesKeywords } from './keywords.ts'
import { FIXED_LIMITS, readLimits } from './limits.ts'
import { rememberAll } from './news.ts'
import type { Source } from './poll.ts'
import { type Post, toPost } from './post.ts'
import { findTwin } from './twins.ts'

export interface Refusal {
  refusal: string
  code: string
}

export interface LookedUp {
  source: Source
  title: string
  itemCount: number
  /** The latest item that passes the filter. */
  latest?: Post
}

export const alreadyFollowed = (name: string): Refusal => ({
  refusal: `${name} is already followed. To change it, use \`/feed edit\`.`,
  code: 'feed-exists',
})

/** The first reading of a feed, for `/feed add`. A request has 10 ms of CPU on the free plan, and a job 30 s. */
export class FeedLookup extends SingleRunJob<{ address: string; channelId: string; keywords: string[] }> {
  static type = 'feed-lookup'
  static retention = '1m'
  // Somebody is waiting, and can ask again.
  static attempts = 1
  static tellsOwner = false

  label(): string {
    return 'Reading a feed that is being added'
  }

  onRun(): Promise<LookedUp | Refusal> {
    return this.step('read the feed', () =>
      this.#read().catch((error: unknown) => {
        if (!(error instanceof FeedError)) throw error
        return { refusal: error.message, code: error.code }
      }),
    )
  }

  async #read(): Promise<LookedUp | Refusal> {
    const { address, channelId, keywords } = this.data
    const { findFeed } = await import('./source/read.ts')
    const { feed, ...found } = await findFeed(address, readLimits(this.config).reading)
    const twin = await findTwin(this.manager, { ...found, channelId })
    if (twin) return alreadyFollowed(nameOf(twin))
    const backlog = { memory: rememberAll(feed.items), waiting: [], leftInFeed: 0, stretches: feed.stretches }
    const latest = feed.items.toSorted(latestFirst).find((item) => matchesKeywords(item, keywords))
    return {
      source: { ...found, validatedAt: this.run.startedAt, backlog },
      title: truncate(feed.title || new URL(found.url).host, FIXED_LIMITS.titleChars),
      itemCount: feed.items.length,
      latest: latest && toPost(latest),
    }
  }
}

const latestFirst = (a: Item, b: Item): number => (b.publishedAt ?? 0) - (a.publishedAt ?? 0)
