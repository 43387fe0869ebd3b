import { command } from 'cogwork'
import { nameOf } from '../feed-job.ts'
import { chooseFeed, feedOption } from './find.ts'

export const remove = command({
  name: 'remove',
  description: 'Stop following a feed',
  options: { feed: feedOption },
  async run(ctx, options) {
    const feed = await chooseFeed(ctx, options.feed)
    await ctx.jobs.kill(feed, 'Removed with /feed remove.')
    await ctx.reply(`Removed ${nameOf(feed)}.`)
  },
})
