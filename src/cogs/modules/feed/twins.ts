// A channel follows a feed once. A job's key cannot see to that alone, since channels are edited and feeds move.
import type { JobInfo, JobManager } from 'cogwork'
import type { FeedData } from './feed-job.ts'
import { canonical } from './fingerprint.ts'

export type Place = Pick<FeedData, 'url' | 'formerUrl' | 'channelId'>

/** Those of a feed that has not been removed. */
export const STATUSES = ['running', 'idle', 'waiting', 'paused', 'stopped', 'failed'] as const

export function hasAddress({ url, formerUrl }: Place, address: string): boolean {
  return [url, formerUrl].some((own) => own && canonical(own) === canonical(address))
}

export function isTwin(one: Place, other: Place): boolean {
  return one.channelId === other.channelId && (hasAddress(other, one.url) || hasAddress(one, other.url))
}

/** The feed that is already at this place, other than the one with the id `except`. */
export async function findTwin(
  jobs: JobManager,
  place: Place,
  except?: string,
): Promise<JobInfo<FeedData> | undefined> {
  let cursor: string | undefined
  do {
    // A feed's data is large, so few are held at once.
    const page = await jobs.find({ type: 'feed', status: STATUSES, cursor, limit: 25 })
    const feeds = page.jobs as readonly JobInfo[] as JobInfo<FeedData>[]
    const twin = feeds.find(({ id, data }) => id !== except && isTwin(place, data))
    if (twin) return twin
    cursor = page.cursor ?? undefined
  } while (cursor)
  return undefined
}
