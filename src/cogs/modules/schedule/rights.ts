// The bot never posts, embeds or pings for someone who could not do so themselves.
import { type BaseContext, type ChosenChannel, hasPermission, Permission } from 'cogwork'
import { checkPing } from '../_ping.ts'
import type { Target } from './post.ts'

/** A target that the person and the bot both have the rights for. */
export interface CheckedTarget extends Target {
  /** Whether both may use an embed there, should a form add a title. */
  mayEmbed: boolean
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
  checkPing(ctx, channel, ping)
  const plainLinks = !hasPermission(yours, Permission.EmbedLinks)
  return {
    channelId,
    ping,
    embed,
    plainLinks,
    mayEmbed: !plainLinks && hasPermission(bots, Permission.EmbedLinks),
  }
}
