import { refuse } from '../errors.ts'
import { EVERYONE, ids } from './default-world.ts'
import { bits, type PermissionName } from './permissions.ts'
import type { CommandOverride, SimChannel, SimGuild, SimRole, SimUser } from './state.ts'
import { wireChannel, wireGuildCreate, wireMember, wireRole, wireUser } from './wire.ts'
import type { World } from './world.ts'

/** Looks at the world and changes it. Things are given by id or name; a server left out is the first one. */
export class Setup {
  readonly #world: World

  constructor(world: World) {
    this.#world = world
  }

  get users(): SimUser[] {
    return [...this.#world.users.values()]
  }

  get guilds(): SimGuild[] {
    return [...this.#world.guilds.values()]
  }

  get channels(): SimChannel[] {
    return [...this.#world.channels.values()]
  }

  user(user: string): SimUser {
    return this.#world.user(user)
  }

  channel(channel: string): SimChannel {
    return this.#world.channel(channel)
  }

  /** A person's DM with the bot. */
  dm(user: string): SimChannel {
    return this.#world.dm(this.user(user))
  }

  /** What someone may do in a channel. */
  access(user: string, channel: string): { view: boolean; send: boolean } {
    const [{ id }, place] = [this.user(user), this.channel(channel)]
    return { view: this.#world.canView(id, place), send: this.#world.canSend(id, place) }
  }

  /** A new person, in no server yet. */
  addUser(name: string, displayName = name): SimUser {
    const user = { id: this.#world.nextId(), name, displayName, dmsOpen: true, installed: false }
    this.#world.users.set(user.id, user)
    this.#world.changed.emit()
    return user
  }

  /** Someone joins a server. An unknown name is a new person; `bot` adds the bot. */
  join(name: string, options: { guild?: string; roles?: string[] } = {}): SimUser {
    const world = this.#world
    const guild = world.guild(options.guild)
    const user =
      world.users.get(name === 'bot' ? ids.bot : name) ??
      this.users.find((known) => known.name === name) ??
      this.addUser(name)
    guild.members[user.id] = {
      roles: (options.roles ?? []).map((role) => world.role(guild, role).id),
      joinedAt: world.now(),
    }
    if (user.id === ids.bot) world.dispatch('GUILD_CREATE', wireGuildCreate(world, guild))
    else this.#dispatch(guild, 'GUILD_MEMBER_ADD', wireMember(guild, user))
    return user
  }

  /** Someone leaves a server; `bot` removes the bot. */
  leave(name: string, guildRef?: string): void {
    const [guild, user] = [this.#world.guild(guildRef), this.user(name)]
    delete guild.members[user.id]
    if (user.id === ids.bot) this.#world.dispatch('GUILD_DELETE', { id: guild.id })
    else this.#dispatch(guild, 'GUILD_MEMBER_REMOVE', { user: wireUser(user) })
  }

  /** A new server with no channels, whose members are the default people and, unless `bot` is false, the bot. */
  addGuild(name: string, options: { bot?: boolean } = {}): SimGuild {
    const id = this.#world.nextId()
    const people = [ids.member, ids.member2, ids.moderator, ids.admin, ids.owner]
    const guild: SimGuild = {
      id,
      name,
      ownerId: ids.admin,
      roles: [
        { id, name: '@everyone', permissions: String(bits(...EVERYONE)), mentionable: false, color: 0 },
      ],
      members: Object.fromEntries(people.map((user) => [user, { roles: [], joinedAt: this.#world.now() }])),
    }
    this.#world.guilds.set(id, guild)
    if (options.bot !== false) this.join('bot', { guild: id })
    return guild
  }

  addRole(
    name: string,
    options: { guild?: string; permissions?: PermissionName[]; mentionable?: boolean } = {},
  ): SimRole {
    const guild = this.#world.guild(options.guild)
    const role = {
      id: this.#world.nextId(),
      name,
      permissions: String(bits(...(options.permissions ?? []))),
      mentionable: options.mentionable ?? false,
      color: 0,
    }
    guild.roles.push(role)
    this.#dispatch(guild, 'GUILD_ROLE_CREATE', { role: wireRole(guild, role) })
    return role
  }

  /** Replaces a member's roles. */
  setRoles(name: string, roles: string[], guildRef?: string): void {
    const [guild, user] = [this.#world.guild(guildRef), this.user(name)]
    guild.members[user.id] = {
      joinedAt: this.#world.now(),
      ...guild.members[user.id],
      roles: roles.map((role) => this.#world.role(guild, role).id),
    }
    this.#dispatch(guild, 'GUILD_MEMBER_UPDATE', wireMember(guild, user))
  }

  /** A text channel, a channel of another `type`, or with `parent` a thread. */
  addChannel(name: string, options: { guild?: string; type?: number; parent?: string } = {}): SimChannel {
    const parent = options.parent === undefined ? undefined : this.channel(options.parent)
    const channel: SimChannel = {
      id: this.#world.nextId(),
      name,
      type: options.type ?? (parent ? 11 : 0),
      guildId: this.#world.guild(parent?.guildId ?? options.guild).id,
      overwrites: [],
      ...(parent && { thread: { parentId: parent.id, archived: false, locked: false } }),
    }
    this.#world.channels.set(channel.id, channel)
    this.#announce(channel, 'CREATE')
    return channel
  }

  /** Deletes a channel and its threads. Their messages stay in the record. */
  deleteChannel(ref: string): void {
    const channel = this.channel(ref)
    for (const { id, thread } of this.channels)
      if (id === channel.id || thread?.parentId === channel.id) this.#world.channels.delete(id)
    this.#announce(channel, 'DELETE')
  }

  /** Replaces the overwrite of a person, a role, `everyone` or `bot` in a channel. */
  overwrite(ref: string, target: string, rule: { allow?: PermissionName[]; deny?: PermissionName[] }): void {
    const channel = this.channel(ref)
    const role = this.#world
      .guildOf(channel)
      ?.roles.find(({ id, name }) => [id, name, name.replace('@', '')].includes(target))
    const { id } = role ?? this.user(target)
    channel.overwrites = channel.overwrites.filter((overwrite) => overwrite.id !== id)
    channel.overwrites.push({
      id,
      type: role ? 0 : 1,
      allow: String(bits(...(rule.allow ?? []))),
      deny: String(bits(...(rule.deny ?? []))),
    })
    this.#announce(channel, 'UPDATE')
  }

  /** Replaces a server's Integrations settings for one command or, with `app`, for all. */
  overrideCommand(name: string, permissions: CommandOverride[], guildRef?: string): void {
    const guild = this.#world.guild(guildRef)
    const command = this.#world.commands.find(
      (known) => known.name === name && (known.guild_id ?? guild.id) === guild.id,
    )
    const id = name === 'app' ? ids.bot : (command?.id ?? refuse(`There is no command "${name}".`))
    guild.commandOverrides = { ...guild.commandOverrides, [id]: permissions }
    if (permissions.length === 0) delete guild.commandOverrides[id]
    this.#dispatch(guild, 'APPLICATION_COMMAND_PERMISSIONS_UPDATE', {
      id,
      application_id: ids.bot,
      permissions,
    })
  }

  /** Stops the bot from posting in a channel; a thread is archived and locked. `false` opens it again. */
  closeChannel(ref: string, closed = true): void {
    const channel = this.channel(ref)
    if (channel.thread) {
      Object.assign(channel.thread, { archived: closed, locked: closed })
      this.#announce(channel, 'UPDATE')
    } else this.overwrite(ref, 'bot', { deny: closed ? ['SendMessages', 'SendMessagesInThreads'] : [] })
  }

  closeDms(user: string, closed = true): void {
    this.user(user).dmsOpen = !closed
    this.#world.changed.emit()
  }

  /** Adds the app to a person's account, so that its commands work where the bot is absent. */
  install(user: string, installed = true): void {
    this.user(user).installed = installed
    this.#world.changed.emit()
  }

  #announce(channel: SimChannel, change: string): void {
    this.#dispatch(
      this.#world.guildOf(channel),
      `${channel.thread ? 'THREAD' : 'CHANNEL'}_${change}`,
      wireChannel(this.#world, channel),
    )
  }

  #dispatch(guild: SimGuild | undefined, name: string, data: object): void {
    if (guild?.members[ids.bot]) this.#world.dispatch(name, { ...data, guild_id: guild.id })
    else this.#world.changed.emit()
  }
}
