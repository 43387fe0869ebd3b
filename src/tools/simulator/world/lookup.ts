import { namesOf, type PermissionName } from './permissions.ts'
import type { AuditEntry, SimChannel, SimGuild, SimMember, SimRole, SimUser } from './state.ts'
import { archiveIdleThreads } from './threads.ts'
import type { World } from './world.ts'

/** Looks at the world. Things are given by id or name; a server left out is Workshop. */
export class Lookup {
  readonly #world: World

  constructor(world: World) {
    this.#world = world
  }

  /** Every person, and the bot. */
  get users(): SimUser[] {
    return [...this.#world.users.values()]
  }

  /** Every server, with or without the bot. */
  get guilds(): SimGuild[] {
    return [...this.#world.guilds.values()]
  }

  /** Every channel, thread and DM. */
  get channels(): SimChannel[] {
    archiveIdleThreads(this.#world)
    return [...this.#world.channels.values()]
  }

  /** A person, or `bot`. */
  user(user: string): SimUser {
    return this.#world.user(user)
  }

  /** A server. */
  guild(guild?: string): SimGuild {
    return this.#world.guild(guild)
  }

  /** A role, or `everyone`. */
  role(role: string, guild?: string): SimRole {
    return this.#world.role(this.guild(guild), role)
  }

  /** Someone's roles, timeout and screening in a server. Undefined if they are not in it. */
  member(user: string, guild?: string): SimMember | undefined {
    return this.guild(guild).members[this.user(user).id]
  }

  /** A channel or thread. */
  channel(channel: string): SimChannel {
    archiveIdleThreads(this.#world)
    return this.#world.channel(channel)
  }

  /** A channel's threads or a forum's posts, oldest first, archived ones included. */
  threads(channel: string): SimChannel[] {
    const { id } = this.channel(channel)
    return this.channels.filter(({ thread }) => thread?.parentId === id)
  }

  /** A person's DM with the bot. */
  dm(user: string): SimChannel {
    return this.#world.dm(this.user(user))
  }

  /** Whether someone can read a channel, and post in it. */
  access(user: string, channel: string): { view: boolean; send: boolean } {
    const [{ id }, place] = [this.user(user), this.#world.channel(channel)]
    return { view: this.#world.canRead(id, place), send: this.#world.canSend(id, place) }
  }

  /** The permissions that someone holds in a channel, after roles, overwrites and any timeout. */
  permissions(user: string, channel: string): PermissionName[] {
    return namesOf(this.#world.permissions(this.user(user).id, this.channel(channel)))
  }

  /** Who is banned from a server, and why. */
  bans(guild?: string): { userId: string; reason: string | null }[] {
    return Object.entries(this.guild(guild).bans ?? {}).map(([userId, { reason }]) => ({ userId, reason }))
  }

  /** A server's audit log, oldest first. Changes made through `world` are in it too. */
  auditLog(guild?: string): AuditEntry[] {
    return [...(this.guild(guild).auditLog ?? [])]
  }
}
