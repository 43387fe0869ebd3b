import { ApiError } from '../errors.ts'
import { invalid, lengthOf } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { ids } from './default-world.ts'
import { has, namesOf, type PermissionName, rankOf } from './permissions.ts'
import type { AuditEntry, SimChannel, SimGuild, SimRole } from './state.ts'
import type { World } from './world.ts'

/** Discord's numbers for what the audit log records. */
export const Audit = {
  ChannelCreate: 10,
  ChannelUpdate: 11,
  ChannelDelete: 12,
  OverwriteCreate: 13,
  OverwriteUpdate: 14,
  OverwriteDelete: 15,
  Kick: 20,
  Ban: 22,
  Unban: 23,
  MemberUpdate: 24,
  MemberRoleUpdate: 25,
  RoleCreate: 30,
  RoleUpdate: 31,
  RoleDelete: 32,
  MessageDelete: 72,
  MessageBulkDelete: 73,
  Pin: 74,
  Unpin: 75,
  ThreadCreate: 110,
  ThreadUpdate: 111,
  ThreadDelete: 112,
} as const

/** The keys whose values differ, as the audit log lists them. */
export function changesOf(
  before: Record<string, unknown>,
  after: Record<string, unknown>,
): NonNullable<AuditEntry['changes']> {
  return Object.keys({ ...before, ...after })
    .filter((key) => JSON.stringify(before[key] ?? null) !== JSON.stringify(after[key] ?? null))
    .map((key) => ({ key, old_value: before[key] ?? undefined, new_value: after[key] ?? undefined }))
}

const missing = (summary: string): ApiError => new ApiError(50013, { summary })

/**
 * Who changes something, and why. The bot and people pass the same checks.
 * With nobody named it is a test that sets the scene: nothing is checked, and the log names the server's owner.
 */
export class Act {
  readonly world: World
  readonly by: string | undefined
  readonly reason: string | undefined

  constructor(world: World, by?: string, reason?: string) {
    if (lengthOf(reason) > LIMITS.reasonChars)
      invalid(['reason'], 'BASE_TYPE_MAX_LENGTH', `Must be ${LIMITS.reasonChars} or fewer in length.`)
    this.world = world
    this.by = by
    this.reason = reason
  }

  may(place: SimChannel | SimGuild, ...names: PermissionName[]): boolean {
    return !this.by || has(this.world.permissions(this.by, place), ...names)
  }

  need(place: SimChannel | SimGuild, ...names: PermissionName[]): void {
    if (!this.may(place, ...names)) throw missing(`that needs ${names.join(' and ')}.`)
  }

  /** Nobody hands out, or denies, a permission that they do not hold. */
  needBits(place: SimChannel | SimGuild, wanted: bigint): void {
    const lacking = this.by ? wanted & ~this.world.permissions(this.by, place) : 0n
    if (lacking)
      throw missing(`that needs ${namesOf(lacking).join(' and ') || 'every permission that it changes'}.`)
  }

  outranks(guild: SimGuild, userId: string): boolean {
    return !this.by || !guild.members[userId] || rankOf(guild, this.by) > rankOf(guild, userId)
  }

  needAboveMember(guild: SimGuild, userId: string): void {
    if (!this.outranks(guild, userId))
      throw missing(`that needs a higher role than ${this.world.user(userId).displayName} has.`)
  }

  needAboveRole(guild: SimGuild, role: SimRole): void {
    if (this.by && rankOf(guild, this.by) <= guild.roles.indexOf(role))
      throw missing(`that needs a higher role than ${role.name}.`)
  }

  log(
    guild: SimGuild | undefined,
    type: number,
    targetId: string,
    more: Pick<AuditEntry, 'changes' | 'options'> = {},
  ): void {
    if (!guild || more.changes?.length === 0) return
    const { world, by = guild.ownerId, reason } = this
    const entry = { id: world.nextId(), action_type: type, user_id: by, target_id: targetId, reason, ...more }
    const stored: AuditEntry = JSON.parse(JSON.stringify(entry))
    guild.auditLog ??= []
    guild.auditLog.push(stored)
    if (has(world.permissions(ids.bot, guild), 'ViewAuditLog'))
      world.dispatchIn(guild, 'GUILD_AUDIT_LOG_ENTRY_CREATE', stored)
    else world.changed.emit()
  }
}
