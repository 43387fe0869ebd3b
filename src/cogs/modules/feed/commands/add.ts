import { type CommandContext, command, JobError, option, UserError, WaitTimeoutError } from 'cogwork'
import { formatDuration } from 'cogwork/time'
import { checkPing, pingOf } from '../../_ping.ts'
import { reachOf, reachOptions } from '../../_reach.ts'
import { isAgeRestricted } from '../deliver.ts'
import { type FeedData, FeedJob, nameOf } from '../feed-job.ts'
import { canonical } from '../fingerprint.ts'
import { parseInterval } from '../interval.ts'
import { parseKeywords } from '../keywords.ts'
import { type Limits, readLimits } from '../limits.ts'
import { alreadyFollowed, FeedLookup, type LookedUp, type Refusal } from '../lookup-job.ts'
import { type Look, type Post, renderMessage } from '../post.ts'
import { isTwin } from '../twins.ts'
import { countOf, describeFeed, type FoundFeed } from './describe.ts'
import { channelOption, filterOption, looks } from './options.ts'

const WAIT = '24s'
// A longer link would not fit in one message with the confirmation.
const PREVIEW_LINK_CHARS = 500

export const add = command({
  name: 'add',
  description: 'Follow a feed, and post its new items in a channel',
  help: 'Items that are already in the feed are not posted. In `filter`, a minus excludes: `release, -beta`.',
  options: {
    url: option.string('The address of a feed, or of a page that has one'),
    channel: channelOption('Where to post. Default: here'),
    every: option.string('How often to check, such as 30m or daily. Default: 10 minutes', { optional: true }),
    filter: filterOption('Only items with one of these keywords, such as: release, security fix, -beta'),
    ...looks,
    ...reachOptions,
  },
  async run(ctx, { url, channel, every, filter, role, format = 'embed', ...wanted }) {
    const limits = readLimits(ctx.config)
    const interval = every === undefined ? limits.usualIntervalMs : parseInterval(every, limits)
    const keywords = filter === undefined ? [] : parseKeywords(filter)
    const channelId = await ctx.checkPostable(channel, { embeds: true, forums: true })
    const reach = await reachOf(ctx, channel, wanted)
    const ping = role ? pingOf(ctx, role) : null
    checkPing(ctx, channel, ping)
    const { source, title, itemCount, latest } = await lookUp(ctx, { address: url, channelId, keywords })

    const job = await create(ctx, interval, limits, {
      ...source,
      ...{ ...reach, title, keywords, ping, format },
      channelName: (channel ?? ctx.channel)?.name ?? channelId,
      posted: 0,
      refused: 0,
      trouble: null,
      catchUp: null,
    })
    const skipped = itemCount > 0 ? `, not the ${countOf(itemCount, 'item')} there now` : ''
    const added = `Added. New items will be posted${skipped}.\n${describeFeed(job, { checks: 3 })}`
    if (latest) await replyWithPreview(ctx, added, latest, { title, format })
    else await ctx.reply(itemCount > 0 ? `${added}\nNone of those passes the filter.` : added)
  },
})

const refuse = ({ refusal, code }: Refusal): UserError => new UserError(refusal, { code })

async function lookUp(ctx: CommandContext, request: FeedLookup['data']): Promise<LookedUp> {
  const lookup = await ctx.jobs.createAndRegister(FeedLookup, request)
  const outcome = await lookup.waitUntilDone({ timeout: WAIT }).catch((error: unknown) => {
    if (!(error instanceof WaitTimeoutError)) throw error
  })
  const result = outcome?.result
  if (result && 'refusal' in result) throw refuse(result)
  if (result) return result
  await ctx.jobs.kill(lookup, 'Nobody is waiting for it.').catch((error: unknown) => {
    if (!(error instanceof JobError && error.code === 'wrong-state')) throw error
  })
  throw new UserError('The feed could not be read just now, so it was not added. Try again later.', {
    code: 'feed-timeout',
  })
}

async function create(
  ctx: CommandContext,
  interval: number,
  limits: Limits,
  data: FeedData,
): Promise<FoundFeed> {
  const { perMember, perServer } = limits
  // A feed keeps its key when it moves. Requests that race try the same keys in the same order.
  for (let taken = 0; ; taken++) {
    const job = await ctx.jobs
      .createAndRegister(FeedJob, data, {
        // As words, so that `daily` is shown as every day and not every 24 hours.
        interval: formatDuration(interval),
        key: `${data.channelId} ${canonical(data.url)}${taken > 0 ? ` ${taken}` : ''}`,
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
    if (isTwin(data, job.data)) throw refuse(alreadyFollowed(nameOf(job)))
  }
}

async function replyWithPreview(ctx: CommandContext, text: string, post: Post, look: Look): Promise<void> {
  const forAdults =
    Boolean(post.adult) && (await isAgeRestricted(ctx.discord, ctx.channelId).catch(() => false))
  // Discord refuses a whole reply for one address that it dislikes, and a first response gets no second try.
  const safe = (address: string | undefined, maxChars = Infinity): string | undefined =>
    address && address.length <= maxChars && /^[a-z\d-]+(\.[a-z\d-]+)+$/.test(new URL(address).hostname)
      ? address
      : undefined
  const shown = { ...post, link: safe(post.link, PREVIEW_LINK_CHARS), image: safe(post.image) }
  const { content = '', ...preview } = renderMessage(shown, look, forAdults)
  await ctx.reply({ ...preview, content: `${text}\nThe latest item would look like this: ${content}`.trim() })
}
