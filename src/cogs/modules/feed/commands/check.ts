import { type CommandContext, command, JobError, WaitTimeoutError } from 'cogwork'
import { nameOf } from '../feed-job.ts'
import { countOf, describeFeed, type FoundFeed } from './describe.ts'
import { chooseFeed, feedOption } from './find.ts'

const WAIT = '22s'

export const check = command({
  name: 'check',
  description: 'Check a feed now, and start it again if it is paused',
  options: { feed: feedOption },
  async run(ctx, options) {
    const feed = await chooseFeed(ctx, options.feed)
    const before = await feed.details()
    if (before.held) return ctx.reply(describeFeed(before))
    await startPoll(ctx, before)
    try {
      await feed.waitUntilIdle({ timeout: WAIT })
    } catch (error) {
      if (!(error instanceof WaitTimeoutError)) throw error
      return ctx.reply(`Still checking ${nameOf(feed)}. \`/feed list\` will show how it went.`)
    }
    const after = await feed.details()
    await ctx.reply(`${verdict(before, after)}\n${describeFeed(after)}`)
  },
})

async function startPoll(ctx: CommandContext, feed: FoundFeed): Promise<void> {
  if (feed.status === 'stopped') await ctx.jobs.start(feed)
  if (feed.status === 'paused') {
    // A poll that fell due during the pause is the check.
    await ctx.jobs.resume(feed)
    const overdue = feed.nextRunAt !== null && feed.nextRunAt <= Date.now()
    if (overdue && !feed.data.trouble?.retryAt) return
  }
  await ctx.jobs.run(feed).catch((error: unknown) => {
    // It was paused or removed just now, which the reply will show.
    if (!(error instanceof JobError && error.code === 'wrong-state')) throw error
  })
}

function verdict(before: FoundFeed, after: FoundFeed): string {
  const posted = after.data.posted - before.data.posted
  if (posted > 0) return `Posted ${countOf(posted, 'new item')}.`
  if (after.status === 'killed') return 'The feed has just been removed.'
  return after.data.trouble || after.status === 'failed' ? 'The check failed.' : 'Nothing new.'
}
