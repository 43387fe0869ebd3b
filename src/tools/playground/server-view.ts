import type { AuditEntry, SimGuild, Simulator } from '../simulator/index.ts'
import { Audit } from '../simulator/world/act.ts'
import { rankOf } from '../simulator/world/permissions.ts'
import { timeOf } from '../simulator/world/world.ts'
import type { ServerView } from './protocol.ts'

const LIMITS = { members: 100, log: 30 }

const VERBS: Record<number, string> = {
  [Audit.ChannelCreate]: 'created',
  [Audit.ChannelDelete]: 'deleted',
  [Audit.OverwriteCreate]: 'changed permissions in',
  [Audit.OverwriteUpdate]: 'changed permissions in',
  [Audit.OverwriteDelete]: 'removed an overwrite in',
  [Audit.Kick]: 'kicked',
  [Audit.Ban]: 'banned',
  [Audit.Unban]: 'unbanned',
  [Audit.RoleCreate]: 'created',
  [Audit.RoleDelete]: 'deleted',
  [Audit.MessageDelete]: 'deleted a message by',
  [Audit.MessageBulkDelete]: 'deleted messages in',
  [Audit.Pin]: 'pinned a message by',
  [Audit.Unpin]: 'unpinned a message by',
  [Audit.ThreadCreate]: 'started',
  [Audit.ThreadDelete]: 'deleted',
}

function deed({ action_type, changes = [] }: AuditEntry, target: string): string {
  const verb = VERBS[action_type]
  if (verb) return `${verb} ${target}`
  return changes
    .map(({ key, new_value: value }) => {
      const roles = (): string => (value as { name: string }[]).map(({ name }) => name).join(', ')
      if (key === '$add') return `gave ${roles()} to ${target}`
      if (key === '$remove') return `took ${roles()} from ${target}`
      if (key === 'communication_disabled_until')
        return value ? `timed out ${target}` : `ended the timeout of ${target}`
      if (key === 'rate_limit_per_user') return `set slowmode in ${target} to ${value} s`
      return `changed ${key} of ${target}`
    })
    .join(' and ')
}

/** A server's members, bans and audit log. Every seat sees them all, so that one can check what the bot did. */
export function serverView(sim: Simulator, guild: SimGuild): ServerView {
  const { users, channels } = sim.world
  const nameOf = (id: string): string | undefined =>
    users.find((user) => user.id === id)?.displayName ??
    guild.roles.find((role) => role.id === id)?.name ??
    channels.find((channel) => channel.id === id)?.name.replace(/^/, '#')
  const formerName = ({ changes }: AuditEntry): unknown =>
    changes?.find(({ key }) => key === 'name')?.old_value
  return {
    members: Object.entries(guild.members)
      .sort(([a], [b]) => rankOf(guild, b) - rankOf(guild, a))
      .slice(0, LIMITS.members)
      .map(([id, { roles, pending = false, timeoutUntil = 0 }]) => ({
        id,
        roles: guild.roles
          .map((role) => role.id)
          .filter((role) => roles.includes(role))
          .reverse(),
        owner: id === guild.ownerId,
        pending,
        ...(timeoutUntil > sim.now() && { timeoutUntil }),
      })),
    bans: sim.world.bans(guild.id),
    outside: users
      .map(({ id }) => id)
      .filter((id) => !guild.members[id] && !guild.bans?.[id])
      .slice(0, LIMITS.members),
    log: sim.world
      .auditLog(guild.id)
      .slice(-LIMITS.log)
      .reverse()
      .map((entry) => ({
        id: entry.id,
        at: timeOf(entry.id),
        text: `${nameOf(entry.user_id)} ${deed(entry, nameOf(entry.target_id) ?? String(formerName(entry) ?? 'something deleted'))}`,
        reason: entry.reason,
      })),
  }
}
