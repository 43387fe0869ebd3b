import { type BaseContext, button, command, component, DISCORD_LIMITS, type ReplyInput, row } from 'cogwork'
import { readLimits } from '../limits.ts'
import { describeFeed } from './describe.ts'
import { allFeeds } from './find.ts'

export const list = command({
  name: 'list',
  description: "Show this server's feeds, and what is wrong with any that fail",
  run: async (ctx) => ctx.reply(await showPage(ctx, 0)),
})

export const turnPage = component({
  id: 'feed.page',
  args: ['page'],
  level: 'HIGH',
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await showPage(ctx, Number.parseInt(page, 10) || 0)),
})

async function showPage(ctx: BaseContext, wanted: number): Promise<ReplyInput> {
  const feeds = await allFeeds(ctx)
  const pages = paginate(feeds.map((feed) => describeFeed(feed)))
  if (pages.length === 0) {
    return { content: 'This server follows no feeds. Start with `/feed add`.', embeds: [], components: [] }
  }
  const page = Math.max(0, Math.min(wanted, pages.length - 1))
  const turn = (label: string, to: number) =>
    button(turnPage.customId({ page: to }), label, { disabled: pages[to] === undefined })
  const footer = `${feeds.length} of ${readLimits(ctx.config).perServer} feeds · page ${page + 1} of ${pages.length}`
  return {
    embeds: [{ description: pages[page], footer: { text: footer } }],
    components: pages.length > 1 ? [row(turn('Previous', page - 1), turn('Next', page + 1))] : [],
  }
}

function paginate(entries: readonly string[]): string[] {
  const pages: string[] = []
  for (const entry of entries) {
    const joined = `${pages.at(-1)}\n\n${entry}`
    if (pages.length > 0 && joined.length <= DISCORD_LIMITS.embedDescriptionChars)
      pages[pages.length - 1] = joined
    else pages.push(entry)
  }
  return pages
}
