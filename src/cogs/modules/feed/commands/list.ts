import { type BaseContext, command, component, pageOf } from 'cogwork'
import { pageNumber, type Reply } from '../../_pages.ts'
import { readLimits } from '../limits.ts'
import { describeFeed } from './describe.ts'
import { allFeeds } from './find.ts'

export const list = command({
  name: 'list',
  description: "Show this server's feeds, and what is wrong with any that fail",
  run: async (ctx) => ctx.reply(await showPage(ctx, 1)),
})

export const turnPage = component({
  id: 'feed.page',
  args: ['page'],
  level: 'HIGH',
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await showPage(ctx, pageNumber(page))),
})

async function showPage(ctx: BaseContext, wanted: number): Promise<Reply> {
  const feeds = await allFeeds(ctx)
  const title = `Feeds (${feeds.length} of ${readLimits(ctx.config).perServer})`
  const entries = feeds.map((feed) => `${describeFeed(feed)}\n`)
  const lines = entries.length > 0 ? entries : ['This server follows no feeds. Start with `/feed add`.']
  return pageOf({ title, lines }, wanted, (page) => turnPage.customId({ page }))
}
