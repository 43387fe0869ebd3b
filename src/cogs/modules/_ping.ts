// The bot never pings for someone who could not do so themselves.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  type Discord,
  DiscordError,
  hasPermission,
  Permission,
  roleMention,
  UserError,
} from 'cogwork'
import type { APIAllowedMentions } from 'discord-api-types/v10'

export interface Ping {
  /** A role's id, or `everyone`. */
  role: string
  /** Whether anyone could mention the role when it was chosen. */
  mentionable: boolean
}

const UNKNOWN_ROLE = 10011

export const pingText = ({ role }: Ping): string => (role === 'everyone' ? '@everyone' : roleMention(role))

export function pingOf(ctx: BaseContext, role: { id: string; mentionable: boolean }): Ping {
  return role.id === ctx.guildId
    ? { role: 'everyone', mentionable: false }
    : { role: role.id, mentionable: role.mentionable }
}

/** The `allowed_mentions` that let this ping through, and no other. */
export function mentionsOf(ping: Ping | null): APIAllowedMentions {
  const roles = ping && ping.role !== 'everyone' ? [ping.role] : []
  return { roles, parse: (ping?.role === 'everyone' ? ['everyone'] : []) as never[] }
}

/** Throws unless the person and the bot may both make the ping in the chosen channel, or in this one. */
export function checkPing(ctx: BaseContext, channel: ChosenChannel | undefined, ping: Ping | null): void {
  if (!ping || ping.mentionable) return
  const there = channel?.id === ctx.channelId ? undefined : channel
  const held = there
    ? [there.permissions, there.app_permissions]
    : [ctx.memberPermissions, ctx.appPermissions]
  const lacking = held.findIndex((permissions) => !hasPermission(permissions, Permission.MentionEveryone))
  if (lacking < 0) return
  const where = channelMention(there?.id ?? ctx.channelId)
  const cause = `${lacking === 0 ? 'You' : 'The bot'} cannot ping ${pingText(ping)} in ${where}`
  throw new UserError(`${cause}: that needs Mention Everyone there, or a role that anyone may mention.`)
}

export const ROLE_GONE = 'The role that it pinged has been deleted, so it now pings nobody.'

/** A deleted role would show as "@unknown-role" in every post. */
export async function isRoleGone(
  discord: Discord,
  scope: string,
  ping: Ping | null | undefined,
): Promise<boolean> {
  if (!ping || ping.role === 'everyone') return false
  try {
    await discord.request('GET', `/guilds/${scope.slice('guild:'.length)}/roles/${ping.role}`)
    return false
  } catch (error) {
    if (!(error instanceof DiscordError) || error.retryable) throw error
    return error.discordCode === UNKNOWN_ROLE
  }
}
