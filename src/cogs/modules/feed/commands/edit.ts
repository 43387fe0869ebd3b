import { type ChosenChannel, type CommandContext, channelMention, command, option, UserError } from 'cogwork'
import { buildSchedule, describeSchedule, formatDuration } from 'cogwork/time'
import { checkPing, type Ping, pingOf } from '../../_ping.ts'
import { reachOf, reachOptions } from '../../_reach.ts'
import { CHANNEL_GONE } from '../deliver.ts'
import { chosenSchedule, type FeedData, nameOf } from '../feed-job.ts'
import { parseInterval } from '../interval.ts'
import { parseKeywords } from '../keywords.ts'
import { readLimits } from '../limits.ts'
import { findTwin } from '../twins.ts'
import { describeFeed, type FoundFeed } from './describe.ts'
import { chooseFeed, feedOption } from './find.ts'
import { channelOption, filterOption, looks } from './options.ts'

const NO_FILTER = /^\s*(none|off|-|\*)\s*$/i

export const edit = command({
  name: 'edit',
  description: 'Change where, how often and how a feed is posted',
  help: 'The feed keeps its memory, so nothing is posted twice. `filter:none` removes the filter.',
  options: {
    feed: feedOption,
    channel: channelOption('The new channel'),
    every: option.string('How often to check, such as 30m or daily', { optional: true }),
    filter: filterOption('The new keywords, or none'),
    ...looks,
    ping: option.boolean('False stops it pinging a role', { optional: true }),
    ...reachOptions,
  },
  async run(ctx, { feed: typed, ...given }) {
    if (Object.values(given).every((value) => value === undefined)) {
      throw new UserError(
        'Say what to change: `channel`, `every`, `filter`, `role`, `format`, `ping`, `tag` or `publish`.',
      )
    }
    const { channel, every, filter, role, format } = given
    const interval = every === undefined ? undefined : parseInterval(every, readLimits(ctx.config))
    const keywords = filter === undefined ? undefined : NO_FILTER.test(filter) ? [] : parseKeywords(filter)
    const feed = await (await chooseFeed(ctx, typed)).details()
    const { data } = feed
    const had = data.ping ?? null
    if (given.ping && !role && !had) throw new UserError('Give the `role` to ping.')
    const ping = given.ping === false ? null : role ? pingOf(ctx, role) : had
    const moves = channel !== undefined && channel.id !== data.channelId
    const newPing = ping?.role !== had?.role
    const reaches = moves || given.tag !== undefined || given.publish === true
    if (reaches || (ping && newPing)) await checkRights(ctx, feed, channel, ping)

    const changes: Partial<FeedData> = {
      ...(reaches && { ...(await reachOf(ctx, channel, given, data)), trouble: null }),
      ...(moves && { channelName: channel.name ?? channel.id }),
      ...(given.publish === false && data.publish && { publish: false }),
      ...(newPing && { ping }),
      ...(format && format !== (data.format ?? 'embed') && { format }),
      ...(keywords &&
        keywords.join() !== data.keywords.join() && {
          keywords,
          formerKeywords: data.formerKeywords ?? data.keywords,
        }),
    }
    const retimes = interval !== undefined && !hasInterval(feed, interval)
    if (!retimes && Object.keys(changes).length === 0)
      return ctx.reply(`It is like that already.\n${describeFeed(feed)}`)
    const twin = moves && (await findTwin(ctx.jobs, { ...data, channelId: channel.id }, feed.id))
    if (twin) throw new UserError(`${nameOf(twin)} is already followed.`, { code: 'feed-exists' })

    const timing = retimes && { interval: formatDuration(interval) }
    const changed = await ctx.jobs.modify<FeedData>(feed.id, { ...timing, data: changes })
    const resumes = moves && changed.status === 'paused' && changed.reason === CHANNEL_GONE
    const now = resumes ? { ...(await ctx.jobs.resume(feed)), data: changed.data } : changed
    await ctx.reply(`Changed.\n${describeFeed(now)}`)
  },
})

function hasInterval({ data, schedule }: FoundFeed, ms: number): boolean {
  const chosen = chosenSchedule(data, schedule)
  const wanted = buildSchedule({ interval: formatDuration(ms) }, new Date())
  return chosen !== null && describeSchedule(chosen) === describeSchedule(wanted)
}

/** Discord tells the bot a person's rights only for the channel they are in, or one they name. */
async function checkRights(
  ctx: CommandContext,
  { data }: FoundFeed,
  channel: ChosenChannel | undefined,
  ping: Ping | null,
): Promise<void> {
  if (!channel && data.channelId !== ctx.channelId) {
    const where = channelMention(data.channelId)
    throw new UserError(
      `That change needs a check of your rights in ${where}. Run the command there, or add \`channel\` and choose ${where}.`,
    )
  }
  await ctx.checkPostable(channel, { embeds: true, forums: true })
  checkPing(ctx, channel, ping)
}
