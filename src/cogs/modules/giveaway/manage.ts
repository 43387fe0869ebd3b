// What the commands of /giveaway do.
import {
  type BaseContext,
  type ChosenChannel,
  type CommandContext,
  channelMention,
  JobError,
  pageOf,
  UserError,
  userMention,
  WaitTimeoutError,
} from 'cogwork'
import { checkText, oneLine } from '../_message-jobs.ts'
import { confirmEnd, readEnd, starterOf } from '../_moderation.ts'
import type { Reply } from '../_pages.ts'
import { whenAndHowSoon } from '../_when.ts'
import { giveawaysOf } from './find.ts'
import { Giveaway, Refresh, Reroll } from './jobs.ts'
import { limitsOf, PRIZE_CHARS } from './limits.ts'
import { linkTo, prizeOf } from './post.ts'
import { checkAccess } from './rights.ts'
import { changeGiveaway, isOpen, readGiveaway, winnersOf } from './store.ts'
import type { GiveawayRow } from './tables.ts'

const PATIENCE = { timeout: '15s' }
const LATER = 'It is taking a while. The bot keeps at it.'

interface Terms {
  prize: string
  when: string
  winners: number
  role?: { id: string }
}

const closed = (giveaway: GiveawayRow): UserError =>
  new UserError(`The giveaway of ${prizeOf(giveaway)} has just closed.`)

/** Undefined if a wait is over first. */
const inTime = <T>(wait: Promise<T>): Promise<T | undefined> =>
  wait.catch((error: unknown) => {
    if (!(error instanceof WaitTimeoutError)) throw error
    return undefined
  })

function readPrize(typed: string): string {
  checkText(typed, PRIZE_CHARS)
  return oneLine(typed)
}

/** Everybody has @everyone, though no member's roles list it. */
const roleIdOf = (ctx: BaseContext, role?: { id: string }): string | null =>
  role && role.id !== ctx.guildId ? role.id : null

export async function start(ctx: CommandContext, terms: Terms & { channel?: ChosenChannel }): Promise<void> {
  const prize = readPrize(terms.prize)
  const end = await readEnd(ctx, terms.when)
  const channelId = await ctx.checkPostable(terms.channel)
  const perScope = limitsOf(ctx.config).perServer
  const data = { prize, channelId, winners: terms.winners, roleId: roleIdOf(ctx, terms.role), endsAt: end.at }
  const job = await ctx.botJobs
    .createAndRegister(
      Giveaway,
      { ...data, host: starterOf(ctx), found: [] },
      { at: end.at, quota: { perScope } },
    )
    .catch((error: unknown) => {
      if (!(error instanceof JobError && error.code === 'scope-quota')) throw error
      throw new UserError(
        `This server has reached its limit of ${perScope} open giveaways. End or cancel one first.`,
      )
    })
  const messageId = await inTime(job.waitForOutput('messageId', PATIENCE))
  if (messageId === null)
    throw new UserError(`Discord refused the post in ${channelMention(channelId)}, so nothing was started.`)
  const where = messageId ? linkTo(ctx, { channelId, messageId }) : 'It is posted as soon as Discord answers.'
  await ctx.reply(
    [`Started the giveaway of ${prizeOf(data)}. ${where}`, ...confirmEnd('Ends', end)].join('\n'),
  )
}

export async function listPage(
  ctx: BaseContext,
  page: number | string,
  customId: (page: number) => string,
): Promise<Reply> {
  const all = await giveawaysOf(ctx, ['open', 'drawing', 'ended'])
  if (all.length === 0)
    return {
      content: 'This server has no giveaways. Begin one with `/giveaway start`.',
      embeds: [],
      components: [],
    }
  const lines = all.map((giveaway) => {
    const { state, endsAt, entrants } = giveaway
    const stage = { open: 'ends', drawing: 'is being drawn since', ended: 'ended', cancelled: '' }[state]
    return `• ${prizeOf(giveaway)} ${stage} ${whenAndHowSoon(endsAt)}. Entries: ${entrants} ${linkTo(ctx, giveaway)}`
  })
  return pageOf({ title: `Giveaways: ${all.length}`, lines }, page, customId)
}

/** For a job that has ended meanwhile. */
const orClosed = <T>(giveaway: GiveawayRow, control: Promise<T>): Promise<T> =>
  control.catch((error: unknown) => {
    throw error instanceof JobError && ['wrong-state', 'not-found'].includes(error.code)
      ? closed(giveaway)
      : error
  })

export async function edit(
  ctx: CommandContext,
  giveaway: GiveawayRow,
  { prize, when, winners, role }: Partial<Terms>,
): Promise<void> {
  if (!(prize || when || winners || role))
    throw new UserError('Give what is to change: `prize`, `when`, `winners` or `role`.')
  await checkAccess(ctx, giveaway, Boolean(prize))
  const end = when ? await readEnd(ctx, when) : undefined
  const change = {
    ...(prize && { prize: readPrize(prize) }),
    ...(winners && { winners }),
    ...(role && { roleId: roleIdOf(ctx, role) }),
    ...(end && { endsAt: end.at }),
  }
  await orClosed(giveaway, ctx.botJobs.modify<Giveaway['data']>(giveaway.id, { data: change, at: end?.at }))
  const changed = await changeGiveaway(ctx, giveaway.id, change, isOpen)
  if (!changed) throw closed(giveaway)
  await ctx.botJobs.createAndRegister(Refresh, { id: giveaway.id })
  await ctx.reply(
    [`Changed the giveaway of ${prizeOf(changed)}.`, ...(end ? confirmEnd('Ends', end) : [])].join('\n'),
  )
}

async function resultOf(
  ctx: CommandContext,
  { id }: GiveawayRow,
  round: number,
  nobody: string,
): Promise<string> {
  if (((await readGiveaway(ctx, id))?.drawn ?? 0) < round) return LATER
  const won = (await winnersOf(ctx, id)).filter(({ draw }) => draw === round)
  return won.length > 0 ? `Won by ${won.map(({ userId }) => userMention(userId)).join(', ')}.` : nobody
}

export async function end(ctx: CommandContext, giveaway: GiveawayRow): Promise<void> {
  await checkAccess(ctx, giveaway)
  const job = await orClosed(giveaway, ctx.botJobs.run(giveaway.id))
  await inTime(job.waitUntilDone(PATIENCE))
  await ctx.reply(
    `Ended the giveaway of ${prizeOf(giveaway)}. ${await resultOf(ctx, giveaway, 1, 'No entrant could win.')}`,
  )
}

export async function reroll(ctx: CommandContext, giveaway: GiveawayRow, instead?: string): Promise<void> {
  await checkAccess(ctx, giveaway)
  const { id, drawn, announced } = giveaway
  if (instead && !(await winnersOf(ctx, id)).some(({ userId }) => userId === instead))
    throw new UserError(`${userMention(instead)} is not a winner of that giveaway.`)
  const busy = new UserError('A draw of that giveaway is under way. Wait for its result.')
  if (announced < drawn) throw busy
  const round = drawn + 1
  const data = { id, round, instead, host: starterOf(ctx), found: [] }
  const job = await ctx.botJobs.createAndRegister(Reroll, data, { key: id })
  if (job.existed) throw busy
  await inTime(job.waitUntilDone(PATIENCE))
  const nobody = 'No other entrant could win, so the winners stay.'
  await ctx.reply(`Drew ${prizeOf(giveaway)} again. ${await resultOf(ctx, giveaway, round, nobody)}`)
}

export async function cancel(ctx: CommandContext, giveaway: GiveawayRow): Promise<void> {
  await checkAccess(ctx, giveaway)
  if (!(await changeGiveaway(ctx, giveaway.id, { state: 'cancelled' }, isOpen))) throw closed(giveaway)
  await orClosed(giveaway, ctx.botJobs.kill(giveaway.id, `Cancelled by ${ctx.user.username}.`))
  await ctx.reply(`Cancelled the giveaway of ${prizeOf(giveaway)}. Nobody wins it.`)
}
