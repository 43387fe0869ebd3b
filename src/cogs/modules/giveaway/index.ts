// Only the definitions are read at a start. What they do is imported on first use.
import { type Bot, type CommandContext, command, component, group, type Option, option } from 'cogwork'
import { suggestEnd } from '../_moderation.ts'
import { WHEN_CHARS } from '../_when.ts'
import { ENTER, LEAVE } from './buttons.ts'
import type { State } from './find.ts'
import { Forget, Giveaway, Refresh, Reroll } from './jobs.ts'
import { KEPT_DAYS, limitsOf, MOST_WINNERS, PRIZE_CHARS } from './limits.ts'
import { type GiveawayRow, storage } from './tables.ts'

const manage = () => import('./manage.ts')
const entering = () => import('./entering.ts')
const finding = () => import('./find.ts')

/** An option that names a giveaway in one of these states, and what reads its value. */
function chooser(...states: State[]): {
  option: Option<string>
  choose(ctx: CommandContext, typed: string): Promise<GiveawayRow>
} {
  return {
    option: option.string("Which one: type part of its prize, or paste its post's link", {
      autocomplete: async (ctx, typed) => (await finding()).suggest(ctx, typed, states),
    }),
    choose: async (ctx, typed) => (await finding()).choose(ctx, typed, states),
  }
}

const [open, undrawn, ended] = [chooser('open'), chooser('open', 'drawing'), chooser('ended')]
const time = { maxLength: WHEN_CHARS, autocomplete: suggestEnd }
const count = { min: 1, max: MOST_WINNERS }

const start = command({
  name: 'start',
  description: 'Post a giveaway that people enter with a button',
  options: {
    prize: option.string('What can be won', { maxLength: PRIZE_CHARS }),
    when: option.string('When it ends, such as 2d or friday 18:00', time),
    winners: option.integer('How many win. Default: 1', { ...count, default: 1 }),
    role: option.role('A role that entrants must have', { optional: true }),
    channel: option.channel('Where to post it. Default: here', {
      optional: true,
      kinds: ['text', 'announcement', 'thread', 'voice'],
    }),
  },
  run: async (ctx, terms) => (await manage()).start(ctx, terms),
})

const list = command({
  name: 'list',
  description: `List the open giveaways, and those of the last ${KEPT_DAYS} days`,
  run: async (ctx) => ctx.reply(await (await manage()).listPage(ctx, 1, pageId)),
})

const turnPage = component({
  id: 'giveaway.page',
  args: ['page'],
  level: 'HIGH',
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await (await manage()).listPage(ctx, page, pageId)),
})

const pageId = (page: number): string => turnPage.customId({ page })

const edit = command({
  name: 'edit',
  description: 'Change an open giveaway, keeping its entries',
  options: {
    giveaway: open.option,
    prize: option.string('What can be won', { optional: true, maxLength: PRIZE_CHARS }),
    when: option.string('When it ends, counted from now', { ...time, optional: true }),
    winners: option.integer('How many win', { ...count, optional: true }),
    role: option.role('A role that winners must have, or @everyone for none', { optional: true }),
  },
  run: async (ctx, { giveaway, ...terms }) =>
    (await manage()).edit(ctx, await open.choose(ctx, giveaway), terms),
})

const end = command({
  name: 'end',
  description: 'Close a giveaway and draw it now',
  options: { giveaway: undrawn.option },
  run: async (ctx, { giveaway }) => (await manage()).end(ctx, await undrawn.choose(ctx, giveaway)),
})

const reroll = command({
  name: 'reroll',
  description: 'Draw an ended giveaway again, among those who have not won',
  options: { giveaway: ended.option, winner: option.user('Replace only this winner', { optional: true }) },
  run: async (ctx, { giveaway, winner }) =>
    (await manage()).reroll(ctx, await ended.choose(ctx, giveaway), winner?.id),
})

const cancel = command({
  name: 'cancel',
  description: 'Close a giveaway with no draw',
  options: { giveaway: open.option },
  run: async (ctx, { giveaway }) => (await manage()).cancel(ctx, await open.choose(ctx, giveaway)),
})

const enter = component({
  id: ENTER,
  args: ['id'],
  ephemeral: true,
  run: async (ctx, { id }) => (await entering()).enterGiveaway(ctx, id),
})

const leave = component({
  id: LEAVE,
  args: ['id'],
  ephemeral: true,
  // Each time in and out writes rows, and the free plan has only so many.
  cooldown: { uses: 10, per: '1d' },
  run: async (ctx, { id }) => (await entering()).leaveGiveaway(ctx, id),
})

const giveaway = group({
  name: 'giveaway',
  description: 'Run giveaways',
  level: 'HIGH',
  ephemeral: true,
  contexts: ['guild'],
  commands: [start, list, edit, end, reroll, cancel],
})

export function setup(bot: Bot): void {
  // A malformed limit is reported now, and not when someone first enters.
  limitsOf(bot.config)
  bot.addCog({
    name: 'giveaway',
    description: 'Giveaways with an Enter button, and a fair draw',
    jobs: [Giveaway, Reroll, Refresh, Forget],
    commands: [giveaway],
    components: [enter, leave, turnPage],
    ...storage,
  })
}
