// Who is in a server, with which roles, and who is banned. Each change checks its actor and tells the Gateway.
import { ApiError } from '../errors.ts'
import { invalid } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { type Act, Audit, changesOf } from './act.ts'
import { ids } from './default-world.ts'
import { computePermissions, has } from './permissions.ts'
import type { SimGuild, SimMember, SimRole, SimUser } from './state.ts'
import { iso, wireGuildCreate, wireMember, wireUser } from './wire.ts'
import type { World } from './world.ts'

export function memberOf(guild: SimGuild, userId: string): SimMember {
  const member = Object.hasOwn(guild.members, userId) ? guild.members[userId] : undefined
  if (!member) throw new ApiError(10007)
  return member
}

export function addMember(
  world: World,
  guild: SimGuild,
  user: SimUser,
  member: Omit<SimMember, 'joinedAt'>,
): void {
  guild.members[user.id] = { ...member, joinedAt: world.now() }
  if (user.id !== ids.bot) world.dispatchIn(guild, 'GUILD_MEMBER_ADD', wireMember(guild, user))
  else {
    delete guild.commandsOnly
    world.dispatch('GUILD_CREATE', wireGuildCreate(world, guild))
  }
}

/** Their roles, their timeout and their place in threads go with them. */
export function removeMember(world: World, guild: SimGuild, user: SimUser): void {
  delete guild.members[user.id]
  for (const { guildId, thread } of world.channels.values())
    if (guildId === guild.id) delete thread?.members?.[user.id]
  if (user.id !== ids.bot) world.dispatchIn(guild, 'GUILD_MEMBER_REMOVE', { user: wireUser(user) })
  else {
    delete guild.commandsOnly
    world.dispatch('GUILD_DELETE', { id: guild.id })
  }
}

export function kick(act: Act, guild: SimGuild, user: SimUser): void {
  act.need(guild, 'KickMembers')
  memberOf(guild, user.id)
  act.needAboveMember(guild, user.id)
  removeMember(act.world, guild, user)
  act.log(guild, Audit.Kick, user.id)
}

/** Someone who is not a member can be banned too. A second ban changes nothing, not even the reason. */
export function ban(act: Act, guild: SimGuild, user: SimUser): void {
  act.need(guild, 'BanMembers')
  act.needAboveMember(guild, user.id)
  if (guild.bans?.[user.id]) return
  guild.bans ??= {}
  guild.bans[user.id] = { reason: act.reason ?? null }
  announceBan(act.world, guild, user, 'GUILD_BAN_ADD')
  if (guild.members[user.id]) removeMember(act.world, guild, user)
  act.log(guild, Audit.Ban, user.id)
}

export function unban(act: Act, guild: SimGuild, user: SimUser): void {
  act.need(guild, 'BanMembers')
  if (!guild.bans?.[user.id]) throw new ApiError(10026)
  delete guild.bans[user.id]
  announceBan(act.world, guild, user, 'GUILD_BAN_REMOVE')
  act.log(guild, Audit.Unban, user.id)
}

/** Only a bot that may ban, or read the audit log, hears of bans. */
function announceBan(world: World, guild: SimGuild, user: SimUser, name: string): void {
  const held = world.permissions(ids.bot, guild)
  if (has(held, 'BanMembers') || has(held, 'ViewAuditLog'))
    world.dispatchIn(guild, name, { user: wireUser(user) })
}

/** A key that is absent stays as it is; null clears it. */
export interface MemberChange {
  roles?: string[]
  nick?: string | null
  timeoutUntil?: number | null
  pending?: boolean
}

export function roleOf(guild: SimGuild, id: string): SimRole {
  const role = guild.roles.find((known) => known.id === id)
  if (!role) throw new ApiError(10011)
  return role
}

/** Only the role's rank counts, not that of the member who gets or loses it. */
function checkGrant(act: Act, guild: SimGuild, role: SimRole): void {
  act.need(guild, 'ManageRoles')
  if (role.id === guild.id) throw new ApiError(10011)
  if (role.managed && act.by)
    throw new ApiError(50013, { summary: `${role.name} belongs to an integration.` })
  act.needAboveRole(guild, role)
}

function checkTimeout(act: Act, guild: SimGuild, userId: string, until: number | null): void {
  act.need(guild, 'ModerateMembers')
  if (until !== null && until > act.world.now() + LIMITS.timeoutMs)
    invalid(
      ['communication_disabled_until'],
      'INVALID_COMMUNICATION_DISABLED_TIMESTAMP',
      'Invalid communication disabled timestamp',
    )
  if (until !== null && has(computePermissions(guild, userId, []), 'Administrator'))
    throw new ApiError(50013, { summary: 'an administrator cannot be timed out.' })
  act.needAboveMember(guild, userId)
}

/** Checks the whole change before it applies any of it. */
export function updateMember(act: Act, guild: SimGuild, user: SimUser, change: MemberChange): void {
  const member = memberOf(guild, user.id)
  const roles = [...new Set(change.roles ?? member.roles)].filter((id) => id !== guild.id)
  const moved = {
    $add: roles.filter((id) => !member.roles.includes(id)).map((id) => roleOf(guild, id)),
    $remove: member.roles.filter((id) => !roles.includes(id)).map((id) => roleOf(guild, id)),
  }
  if (change.roles) act.need(guild, 'ManageRoles')
  for (const role of [...moved.$add, ...moved.$remove]) checkGrant(act, guild, role)
  if (change.timeoutUntil !== undefined) checkTimeout(act, guild, user.id, change.timeoutUntil)
  if (change.nick !== undefined) {
    act.need(guild, act.by === user.id ? 'ChangeNickname' : 'ManageNicknames')
    if (act.by !== user.id) act.needAboveMember(guild, user.id)
  }
  const logged = (): Record<string, unknown> => ({
    nick: member.nick,
    communication_disabled_until: member.timeoutUntil && iso(member.timeoutUntil),
  })
  const before = logged()
  member.roles = roles
  if (change.nick !== undefined) member.nick = change.nick || undefined
  if (change.timeoutUntil !== undefined) member.timeoutUntil = change.timeoutUntil ?? undefined
  if (change.pending !== undefined) member.pending = change.pending
  act.world.dispatchIn(guild, 'GUILD_MEMBER_UPDATE', wireMember(guild, user))
  act.log(guild, Audit.MemberUpdate, user.id, { changes: changesOf(before, logged()) })
  act.log(guild, Audit.MemberRoleUpdate, user.id, {
    changes: Object.entries(moved)
      .filter(([, list]) => list.length > 0)
      .map(([key, list]) => ({ key, new_value: list.map(({ id, name }) => ({ id, name })) })),
  })
}

/** Gives or takes one role. If that changes nothing, there is no event and no entry in the log. */
export function grantRole(act: Act, guild: SimGuild, user: SimUser, role: SimRole, held: boolean): void {
  const { roles } = memberOf(guild, user.id)
  checkGrant(act, guild, role)
  if (roles.includes(role.id) === held) return
  updateMember(act, guild, user, { roles: held ? [...roles, role.id] : roles.filter((id) => id !== role.id) })
}
