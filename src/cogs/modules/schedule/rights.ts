// The bot never posts, embeds or pings for someone who could not do so themselves.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  hasPermission,
  Permission,
  UserError,
} from 'cogwork'
import { checkPing } from '../_ping.ts'
import { reachOf } from '../_reach.ts'
import type { Target } from './post.ts'

/** A target that the person and the bot both have the rights for. */
export interface CheckedTarget extends Target {
  /** Whether both may use an embed there, should a form add a title. */
  mayEmbed: boolean
}

export interface Wanted extends Pick<Target, 'ping' | 'embed' | 'publish'> {
  tag?: string
  /** It is to have a picture. */
  attaches: boolean
}

/** Checks the chosen channel, or this one. */
export async function checkTarget(
  ctx: BaseContext,
  channel: ChosenChannel | undefined,
  { ping, embed, attaches, ...wanted }: Wanted,
  old?: Target,
): Promise<CheckedTarget> {
  const channelId = await ctx.checkPostable(channel, { embeds: embed, forums: true })
  const here = channelId === ctx.channelId
  const yours = here ? ctx.memberPermissions : channel?.permissions
  const bots = here ? ctx.appPermissions : channel?.app_permissions
  checkPing(ctx, channel, ping)
  if (attaches && ![yours, bots].every((bits) => hasPermission(bits, Permission.AttachFiles)))
    throw new UserError(
      `For a picture, you and the bot both need Attach Files in ${channelMention(channelId)}.`,
    )
  const plainLinks = !hasPermission(yours, Permission.EmbedLinks)
  return {
    ...(await reachOf(ctx, channel, wanted, old)),
    ping,
    embed,
    plainLinks,
    mayEmbed: !plainLinks && hasPermission(bots, Permission.EmbedLinks),
  }
}
