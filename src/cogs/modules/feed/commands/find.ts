import { type BaseContext, DISCORD_LIMITS, type JobProxy, option, truncate, UserError } from 'cogwork'
import { FeedJob } from '../feed-job.ts'
import { hasAddress, STATUSES } from '../twins.ts'

export const feedOption = option.string('Its name or address', {
  async autocomplete(ctx, text) {
    const { jobs } = await ctx.jobs.find({
      type: FeedJob,
      status: STATUSES,
      text,
      limit: DISCORD_LIMITS.choices,
    })
    return jobs.map(({ id, label }) => ({ name: truncate(label, DISCORD_LIMITS.choiceChars), value: id }))
  },
})

/** The server's feeds, oldest first, with the failed ones last. */
export async function allFeeds(ctx: BaseContext): Promise<JobProxy<FeedJob>[]> {
  const feeds: JobProxy<FeedJob>[] = []
  let cursor: string | undefined
  do {
    const page = await ctx.jobs.find({ type: FeedJob, status: STATUSES, cursor, limit: 100 })
    feeds.push(...page.jobs)
    cursor = page.cursor ?? undefined
  } while (cursor)
  return feeds
}

/** The feed that a suggestion, an address or part of a name stands for. */
export async function chooseFeed(ctx: BaseContext, typed: string): Promise<JobProxy<FeedJob>> {
  const text = typed.trim().replace(/^[<`]|[>`]$/g, '')
  const name = text.toLowerCase()
  const address = URL.parse(/^https?:/i.test(text) ? text : `https://${text}`)
  const closestFirst: ((feed: JobProxy<FeedJob>) => boolean)[] = [
    ({ id }) => id === name,
    ({ data }) => address !== null && hasAddress(data, address.href),
    ({ data }) => data.title.toLowerCase() === name,
    ({ data, label }) => name !== '' && `${data.title}\n${label}`.toLowerCase().includes(name),
  ]
  const feeds = await allFeeds(ctx)
  const [feed, another] =
    closestFirst.map((fits) => feeds.filter(fits)).find(({ length }) => length > 0) ?? []
  if (!feed)
    throw new UserError('No feed here matches that. `/feed list` shows them.', { code: 'feed-not-found' })
  if (!another) return feed
  throw new UserError('Several feeds match that. Pick one of the suggestions.', { code: 'feed-ambiguous' })
}
