// The bot never posts, embeds or pings for someone who could not do so themselves.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  hasPermission,
  Permission,
  UserError,
} from 'cogwork'
import { type Ping, pingText, type Target } from './announcement.ts'

/** A target that the person and the bot both have the rights for. */
export interface CheckedTarget extends Target {
  /** Whether both may use an embed there, should a form add a title. */
  mayEmbed: boolean
}

export function pingOf(ctx: BaseContext, role: { id: string; mentionable: boolean }): Ping {
  return role.id === ctx.guildId
    ? { role: 'everyone', mentionable: false }
    : { role: role.id, mentionable: role.mentionable }
}

/** Checks the chosen channel, or this one. */
export async function checkTarget(
  ctx: BaseContext,
  channel: ChosenChannel | undefined,
  { ping, embed }: Pick<Target, 'ping' | 'embed'>,
): Promise<CheckedTarget> {
  const channelId = await ctx.checkPostable(channel, { embeds: embed })
  const here = channelId === ctx.channelId
  const yours = here ? ctx.memberPermissions : channel?.permissions
  const bots = here ? ctx.appPermissions : channel?.app_permissions
  if (ping && !ping.mentionable) {
    const lacking = [yours, bots].findIndex((held) => !hasPermission(held, Permission.MentionEveryone))
    if (lacking >= 0) {
      const cause = `${lacking === 0 ? 'You' : 'The bot'} cannot ping ${pingText(ping)} in ${channelMention(channelId)}`
      throw new UserError(`${cause}: that needs Mention Everyone there, or a role that anyone may mention.`)
    }
  }
  const plainLinks = !hasPermission(yours, Permission.EmbedLinks)
  return {
    channelId,
    ping,
    embed,
    plainLinks,
    mayEmbed: !plainLinks && hasPermission(bots, Permission.EmbedLinks),
  }
}
