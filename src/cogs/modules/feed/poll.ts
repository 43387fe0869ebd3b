// One look at a feed, as the changes that it makes to the job's data.
import { type Backlog, takeNews } from './backlog.ts'
import { FeedError } from './feed-error.ts'
import { FIXED_LIMITS } from './limits.ts'
import type { Validators } from './source/download.ts'
import type { Reading, ReadOptions } from './source/read.ts'
import type { Problem } from './trouble.ts'

/** Where a feed is, and what is known of it. */
export interface Source {
  url: string
  /** The address before a permanent redirect. It is tried when `url` fails, since a mistaken one gets taken back. */
  formerUrl?: string | null
  validators: Validators
  validatedAt?: number
  backlog: Backlog
}

export interface Poll {
  /** Missing when there is nothing to store. */
  changes?: Partial<Source>
  problem?: Problem
}

export async function poll(
  source: Source,
  keywords: readonly string[],
  options: ReadOptions,
  now: number,
): Promise<Poll> {
  try {
    const { url, validators, feed } = await read(source, options)
    const moved = url !== source.url && { url, formerUrl: url === source.formerUrl ? null : source.url }
    // Some servers give new validators, or write the time into the feed, on every request.
    const stale =
      now - (source.validatedAt ?? 0) >= FIXED_LIMITS.revalidateMs &&
      JSON.stringify(validators) !== JSON.stringify(source.validators)
    if (!feed && !moved && !stale) return {}
    const news = feed && { backlog: takeNews(source.backlog, feed, keywords) }
    return { changes: { validators, validatedAt: now, ...moved, ...news } }
  } catch (error) {
    if (!(error instanceof FeedError)) throw error
    return { problem: { message: error.message, waitMs: error.waitMs } }
  }
}

async function read({ url, formerUrl, validators, backlog }: Source, options: ReadOptions): Promise<Reading> {
  const { readFeed } = await import('./source/read.ts')
  // Items that were left in the feed need the document again, changed or not.
  const known =
    backlog.leftInFeed > 0
      ? { validators: {} }
      : { validators, stretches: backlog.stretches, skimLimit: backlog.memory.skimLimit }
  try {
    return await readFeed(url, known, options)
  } catch (error) {
    if (!formerUrl || !(error instanceof FeedError) || error.waitMs || error.code === 'feed-timeout')
      throw error
    return readFeed(formerUrl, known, options).catch(() => Promise.reject(error))
  }
}
