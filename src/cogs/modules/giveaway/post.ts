// A giveaway's message, which always shows what is stored.
import {
  escapeMarkdown,
  type MessageInput,
  messageLink,
  roleMention,
  type Toolkit,
  timestamp,
  userMention,
} from 'cogwork'
import { guildOf, isRefusal } from '../_moderation.ts'
import { whenAndHowSoon } from '../_when.ts'
import { enterRow } from './buttons.ts'
import { KEPT_DAYS } from './limits.ts'
import { readGiveaway, winnersOf } from './store.ts'
import type { GiveawayRow } from './tables.ts'

const SUPPRESS_EMBEDS = 1 << 2

export const prizeOf = ({ prize }: Pick<GiveawayRow, 'prize'>): string => `**${escapeMarkdown(prize)}**`

export const linkTo = (
  ctx: Toolkit,
  { channelId, messageId }: Pick<GiveawayRow, 'channelId' | 'messageId'>,
): string => (messageId ? messageLink(guildOf(ctx), channelId, messageId) : '')

function stateLine({ state, endsAt, winners }: GiveawayRow, won: string[]): string {
  if (state === 'cancelled') return 'It was cancelled.'
  if (state === 'open')
    return `Ends ${whenAndHowSoon(endsAt)}, with ${winners === 1 ? 'one winner' : `${winners} winners`}.`
  const result = won.length > 0 ? `Won by ${won.map(userMention).join(', ')}.` : 'Nobody won.'
  return `Ended ${timestamp(endsAt)}. ${state === 'drawing' ? 'The draw is under way.' : result}`
}

/** Plain text, so that it needs no Embed Links. Fifty winners and the longest prize fit. */
export function postOf(giveaway: GiveawayRow, won: string[] = []): Exclude<MessageInput, string> {
  const { id, state, roleId, hostId, entrants } = giveaway
  const lines = [
    `🎉 Giveaway: ${prizeOf(giveaway)}`,
    stateLine(giveaway, won),
    ...(roleId ? [`For ${roleMention(roleId)} only.`] : []),
    `Entries: ${entrants}`,
    `-# From ${userMention(hostId)}. Entries are deleted ${KEPT_DAYS} days after the end.`,
  ]
  const buttons = state === 'open' ? [enterRow(id)] : []
  return { content: lines.join('\n'), components: buttons, flags: SUPPRESS_EMBEDS }
}

const apartFromCount = (giveaway: GiveawayRow | undefined): string =>
  JSON.stringify(giveaway && { ...giveaway, entrants: 0, recount: false, refreshAt: 0, announced: 0 })

/** Several jobs edit one post, and a slow edit can land last. So each looks again afterwards. False means that Discord refused. */
export async function showPost(ctx: Toolkit, id: string): Promise<boolean> {
  let giveaway = await readGiveaway(ctx, id)
  while (giveaway?.messageId) {
    const won = giveaway.drawn > 0 ? (await winnersOf(ctx, id)).map(({ userId }) => userId) : []
    try {
      await ctx.discord.edit(giveaway.channelId, giveaway.messageId, postOf(giveaway, won))
    } catch (error) {
      if (!isRefusal(error)) throw error
      return false
    }
    const shown = apartFromCount(giveaway)
    giveaway = await readGiveaway(ctx, id)
    if (apartFromCount(giveaway) === shown) break
  }
  return true
}
