// Discord works these out itself for a slash command. A typed message carries neither.
import { hasPermission, Permission } from '../discord/permissions.ts'

export interface GuildRights {
  id: string
  owner_id: string
  roles: { id: string; permissions: string }[]
}

export interface MemberRights {
  userId: string
  roles: readonly string[]
  communication_disabled_until?: string | null
}

export interface Overwrite {
  id: string
  allow: string
  deny: string
}

/** One line of a server's Integrations settings: 1 is for a role, 2 a member and 3 a channel. */
export interface Override {
  id: string
  type: number
  permission: boolean
}

const ALL = Object.values(Permission).reduce((all, bit) => all | bit)
const WHILE_TIMED_OUT = Permission.ViewChannel | Permission.ReadMessageHistory

/**
 * A member's permissions in a channel or, without `overwrites`, in the server. A thread takes its parent's overwrites.
 *
 * @example
 * permissionsIn(guild, { ...member, userId }, channel.permission_overwrites)
 */
export function permissionsIn(
  guild: GuildRights,
  member: MemberRights,
  overwrites: readonly Overwrite[] = [],
  now: number = Date.now(),
): bigint {
  let bits = guild.roles
    .filter(({ id }) => id === guild.id || member.roles.includes(id))
    .reduce((all, role) => all | BigInt(role.permissions), 0n)
  if (member.userId === guild.owner_id || bits & Permission.Administrator) return ALL
  for (const layer of [[guild.id], member.roles, [member.userId]]) {
    const applying = overwrites.filter(({ id }) => layer.includes(id))
    for (const { deny } of applying) bits &= ~BigInt(deny)
    // Administrator means nothing in an overwrite, and must not come out of one.
    for (const { allow } of applying) bits |= BigInt(allow) & ~Permission.Administrator
  }
  return Date.parse(member.communication_disabled_until ?? '') > now ? bits & WHILE_TIMED_OUT : bits
}

export interface Attempt {
  guildId: string
  /** For a thread, its parent. */
  channelId: string
  member: MemberRights
  permissions: bigint
  /** The command's `default_member_permissions`. */
  defaults: string | null | undefined
  commandOverrides: readonly Override[]
  appOverrides: readonly Override[]
}

/** Why Discord would not offer this member the slash command here, or undefined if it would. */
export function whyRefused(attempt: Attempt): string | undefined {
  const { guildId, channelId, member, permissions, defaults, commandOverrides, appOverrides } = attempt
  if (permissions & Permission.Administrator) return undefined
  if (!hasPermission(permissions, Permission.UseApplicationCommands)) {
    return 'You need the Use Application Commands permission in this channel.'
  }
  // The most specific layer decides, and within one, any allow beats a deny.
  const decide = (
    overrides: readonly Override[],
    layers: [type: number, ids: readonly string[]][],
  ): boolean | undefined =>
    layers
      .map(([type, ids]) => overrides.filter((entry) => entry.type === type && ids.includes(entry.id)))
      .find((entries) => entries.length > 0)
      ?.some(({ permission }) => permission)
  const allChannels = String(BigInt(guildId) - 1n)
  const forChannel = (overrides: readonly Override[]): boolean | undefined =>
    decide(overrides, [
      [3, [channelId]],
      [3, [allChannels]],
    ])
  const forMember = (overrides: readonly Override[]): boolean | undefined =>
    decide(overrides, [
      [2, [member.userId]],
      [1, member.roles],
      [1, [guildId]],
    ])

  if ((forChannel(commandOverrides) ?? forChannel(appOverrides)) === false) {
    return 'This server has switched that command off in this channel.'
  }
  // Allowing the whole app does not lift a command's default permissions. Allowing the command does.
  const byDefault = defaults == null || (defaults !== '0' && hasPermission(permissions, BigInt(defaults)))
  const allowed = forMember(commandOverrides) ?? (forMember(appOverrides) !== false && byDefault)
  return allowed ? undefined : 'You do not have permission to use that command here.'
}
