// Picks out the dispatches after which somebody may have other rights than before.

import { checksum } from '../core/ids.ts'
import { guildScope, isScope } from '../core/scope.ts'
import type { Doubt } from '../jobs/upkeep/doubt-owners.ts'

const REMEMBERED = 10_000

interface Payload {
  id?: string
  guild_id?: string
  owner_id?: string
  user?: { id: string }
  roles?: unknown
  pending?: boolean
  communication_disabled_until?: string | null
  role?: { id: string; permissions: string; mentionable: boolean }
  permission_overwrites?: unknown
  thread_metadata?: { locked?: boolean }
}

export class RightsChanges {
  /** What each thing last granted, so that a new name, topic or position sets off no checks. */
  readonly #seen = new Map<string, string>()

  /** After a gap, what was last seen may not be what was last so. */
  forget(): void {
    this.#seen.clear()
  }

  read(type: string, data: unknown): Doubt | undefined {
    const { id, user, role, ...rest } = (data ?? {}) as Payload
    const scope = guildScope((type === 'GUILD_UPDATE' ? id : rest.guild_id) ?? '')
    if (!isScope(scope)) return undefined
    const ifChanged = (thing: string | undefined, grants: unknown[], doubt: Doubt): Doubt | undefined =>
      this.#differs(`${scope}/${thing}`, checksum(grants)) ? doubt : undefined
    const member = { scope, userId: user?.id }
    switch (type) {
      case 'GUILD_MEMBER_ADD':
      case 'GUILD_MEMBER_REMOVE':
      case 'GUILD_BAN_ADD':
        this.#seen.delete(`${scope}/${user?.id}`)
        return user && member
      case 'GUILD_MEMBER_UPDATE':
        return (
          user && ifChanged(user.id, [rest.roles, rest.pending, rest.communication_disabled_until], member)
        )
      case 'GUILD_ROLE_UPDATE':
        return ifChanged(role?.id, [role?.permissions, role?.mentionable], { scope })
      case 'GUILD_ROLE_DELETE':
        return { scope }
      case 'GUILD_UPDATE':
        return ifChanged('owner', [rest.owner_id], { scope })
      case 'CHANNEL_UPDATE':
      case 'THREAD_UPDATE':
        return ifChanged(id, [rest.permission_overwrites, rest.thread_metadata?.locked], {
          scope,
          channelId: id,
        })
      case 'THREAD_MEMBERS_UPDATE':
        return { scope, channelId: id }
      default:
        return undefined
    }
  }

  #differs(key: string, grants: string): boolean {
    if (this.#seen.get(key) === grants) return false
    if (this.#seen.size >= REMEMBERED) this.#seen.clear()
    this.#seen.set(key, grants)
    return true
  }
}
