// A server's roles. Each change checks its actor and tells the Gateway.
import { ApiError } from '../errors.ts'
import { LIMITS } from '../rules/rules.ts'
import { type Act, Audit, changesOf } from './act.ts'
import type { SimGuild, SimRole } from './state.ts'
import { wireRole } from './wire.ts'

export type RoleChange = Partial<Omit<SimRole, 'id'>>

const given = (change: RoleChange): RoleChange =>
  Object.fromEntries(Object.entries(change).filter(([, value]) => value !== undefined))

export function createRole(act: Act, guild: SimGuild, fields: RoleChange, position: number): SimRole {
  act.need(guild, 'ManageRoles')
  act.needBits(guild, BigInt(fields.permissions ?? 0))
  if (guild.roles.length >= LIMITS.rolesPerGuild) throw new ApiError(30005)
  const role = {
    id: act.world.nextId(),
    name: 'new role',
    permissions: '0',
    mentionable: false,
    color: 0,
    ...given(fields),
  }
  guild.roles.splice(Math.max(1, position), 0, role)
  act.world.dispatchIn(guild, 'GUILD_ROLE_CREATE', { role: wireRole(guild, role) })
  act.log(guild, Audit.RoleCreate, role.id, {
    changes: changesOf({}, { name: role.name, permissions: role.permissions }),
  })
  return role
}

export function updateRole(act: Act, guild: SimGuild, role: SimRole, change: RoleChange): void {
  act.need(guild, 'ManageRoles')
  act.needAboveRole(guild, role)
  act.needBits(guild, BigInt(change.permissions ?? 0) & ~BigInt(role.permissions))
  const before = { ...role }
  Object.assign(role, given(change))
  act.world.dispatchIn(guild, 'GUILD_ROLE_UPDATE', { role: wireRole(guild, role) })
  act.log(guild, Audit.RoleUpdate, role.id, { changes: changesOf(before, { ...role }) })
}

/** Puts a role just below another. Every role whose position changes is announced. */
export function moveRole(act: Act, guild: SimGuild, role: SimRole, above: SimRole): void {
  if (role.id === guild.id || above.id === guild.id || role === above) throw new ApiError(50028)
  const before = guild.roles
  guild.roles = before.filter((other) => other !== role)
  guild.roles.splice(guild.roles.indexOf(above), 0, role)
  for (const [position, moved] of guild.roles.entries())
    if (before[position] !== moved)
      act.world.dispatchIn(guild, 'GUILD_ROLE_UPDATE', { role: wireRole(guild, moved) })
}

/** Members lose the role and channels its overwrites, with no event but the role's own. */
export function deleteRole(act: Act, guild: SimGuild, role: SimRole): void {
  act.need(guild, 'ManageRoles')
  if (role.id === guild.id || (role.managed && act.by)) throw new ApiError(50028)
  act.needAboveRole(guild, role)
  guild.roles = guild.roles.filter((other) => other !== role)
  for (const member of Object.values(guild.members))
    member.roles = member.roles.filter((id) => id !== role.id)
  for (const channel of act.world.channels.values())
    channel.overwrites = channel.overwrites.filter(({ id }) => id !== role.id)
  act.world.dispatchIn(guild, 'GUILD_ROLE_DELETE', { role_id: role.id })
  act.log(guild, Audit.RoleDelete, role.id, { changes: changesOf({ name: role.name }, {}) })
}
