import { type CommandContext, command, JobError, option, truncate, UserError } from 'cogwork'
import { formatDuration } from 'cogwork/time'
import { type FeedData, FeedJob } from '../feed-job.ts'
import { canonical } from '../fingerprint.ts'
import { parseInterval } from '../interval.ts'
import { parseKeywords } from '../keywords.ts'
import { FIXED_LIMITS, type Limits, readLimits } from '../limits.ts'
import { rememberAll } from '../news.ts'
import { countOf, describeFeed, type FoundFeed, nameOf } from './describe.ts'

export const add = command({
  name: 'add',
  description: 'Follow a feed, and post its new items in a channel',
  help: 'Items that are already in the feed are not posted. In `filter`, a minus excludes: `release, -beta`.',
  options: {
    url: option.string('The address of a feed, or of a page that has one'),
    channel: option.channel('Where to post. Default: here', {
      optional: true,
      kinds: ['text', 'announcement', 'thread'],
    }),
    every: option.string('How often to check, such as 30m or daily. Default: 10 minutes', { optional: true }),
    filter: option.string('Only items with one of these keywords, such as: release, security fix, -beta', {
      optional: true,
      maxLength: FIXED_LIMITS.filterChars,
    }),
  },
  async run(ctx, { url, channel, every, filter }) {
    const limits = readLimits(ctx.config)
    const interval = every === undefined ? limits.usualIntervalMs : parseInterval(every, limits)
    const keywords = filter === undefined ? [] : parseKeywords(filter)
    const channelId = await ctx.checkPostable(channel, { embeds: true })
    const { findFeed } = await import('../source/read.ts')
    const { feed, ...source } = await findFeed(url, limits.reading)

    const job = await create(ctx, interval, limits, {
      ...source,
      title: truncate(feed.title || new URL(source.url).host, FIXED_LIMITS.titleChars),
      channelId,
      channelName: (channel ?? ctx.channel)?.name ?? channelId,
      keywords,
      backlog: { memory: rememberAll(feed.items), waiting: [], leftInFeed: 0 },
      posted: 0,
      refused: 0,
      trouble: null,
      catchUp: null,
    })
    const skipped = feed.items.length > 0 ? `, not the ${countOf(feed.items.length, 'item')} there now` : ''
    await ctx.reply(`Added. New items will be posted${skipped}.\n${describeFeed(job, { checks: 3 })}`)
  },
})

async function create(
  ctx: CommandContext,
  interval: number,
  limits: Limits,
  data: FeedData,
): Promise<FoundFeed> {
  const { perMember, perServer } = limits
  const job = await ctx.jobs
    .createAndRegister(FeedJob, data, {
      // As words, so that `daily` is shown as every day and not every 24 hours.
      interval: formatDuration(interval),
      key: `${data.channelId} ${canonical(data.url)}`,
      quota: { perOwner: perMember, perScope: perServer },
    })
    .catch((cause: unknown) => {
      if (!(cause instanceof JobError) || !cause.code.endsWith('-quota')) throw cause
      const limit =
        cause.code === 'owner-quota'
          ? `One member can add at most ${countOf(perMember, 'feed')} here.`
          : `A server can follow at most ${countOf(perServer, 'feed')}.`
      throw new UserError(`${limit} Make room with \`/feed remove\`.`, { code: cause.code, cause })
    })
  if (!job.existed) return job
  throw new UserError(
    `${nameOf(job)} is already followed. To change it, use \`/feed remove\` and add it again.`,
    {
      code: 'feed-exists',
    },
  )
}
