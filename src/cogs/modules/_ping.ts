// The bot never pings for someone who could not do so themselves.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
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
