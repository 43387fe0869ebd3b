// The bot does nothing for a moderator in a channel that is closed to them.
import {
  type BaseContext,
  channelMention,
  hasPermission,
  Permission,
  permissionsIn,
  UserError,
} from 'cogwork'
import type { APIGuild } from 'discord-api-types/v10'
import { guildOf, lookAtChannel } from '../_moderation.ts'
import type { GiveawayRow } from './tables.ts'

/** They must see the giveaway's channel and, to put words of their own in its post, be able to write there. */
export async function checkAccess(
  ctx: BaseContext,
  { channelId }: GiveawayRow,
  writes = false,
): Promise<void> {
  const [guild, { inThread, overwrites }] = await Promise.all([
    ctx.discord.request<APIGuild>('GET', `/guilds/${guildOf(ctx)}`),
    lookAtChannel(ctx.discord, channelId),
  ])
  const bits = permissionsIn(guild, { userId: ctx.user.id, roles: ctx.member?.roles ?? [] }, overwrites)
  const lacks = (right: string): UserError =>
    new UserError(`You need ${right} in ${channelMention(channelId)} for that.`)
  if (!hasPermission(bits, Permission.ViewChannel)) throw lacks('View Channel')
  if (writes && !hasPermission(bits, Permission[inThread ? 'SendMessagesInThreads' : 'SendMessages']))
    throw lacks(inThread ? 'Send Messages in Threads' : 'Send Messages')
}
