import { ChannelFlag, ChannelType } from '../channel-types.ts'
import { refuse } from '../errors.ts'
import { type ChannelChange, createChannel, deleteChannel, setOverwrite, updateChannel } from './channels.ts'
import { EVERYONE, ids } from './default-world.ts'
import { bits, namesOf, type PermissionName } from './permissions.ts'
import { type ByHand, byHand, PeopleSetup } from './setup-people.ts'
import type { CommandOverride, SimChannel, SimGuild } from './state.ts'
import { createThread, isThread, joinThread, leaveThread, publicThreadType, updateThread } from './threads.ts'
import { installConfig } from './wire.ts'
import type { World } from './world.ts'

/** What can be set on a channel. */
export interface ChannelSettings {
  topic?: string
  /** Age-restricted. */
  nsfw?: boolean
  /** In seconds. 0 turns it off. */
  slowmode?: number
  /** The names of a forum's tags. */
  tags?: string[]
  /** Whether a forum refuses a post without a tag. */
  requireTag?: boolean
}

/** Looks at the world and changes it. Things are given by id or name; a server left out is Workshop. */
export class Setup extends PeopleSetup {
  readonly #world: World

  constructor(world: World) {
    super(world)
    this.#world = world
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

  /**
   * Presses "Add App" for a server. The bot user joins only if the application's `integration_types_config` has the `bot`
   * scope, which it lacks at first. Otherwise the server gets the commands alone, and the bot cannot post there.
   */
  addApp(guildRef: string): void {
    const guild = this.guild(guildRef)
    const config =
      installConfig(this.#world)[0] ??
      refuse("The application's integration_types_config allows no server install.")
    const { scopes = [], permissions = '0' } = config.oauth2_install_params ?? {}
    if (guild.members[ids.bot]) refuse(`The bot is already in ${guild.name}.`)
    if (scopes.includes('bot')) {
      const role = this.addRole(this.user('bot').displayName, {
        guild: guild.id,
        permissions: namesOf(BigInt(permissions)),
        managed: true,
        below: guild.roles[1]?.id,
      })
      this.join('bot', { guild: guild.id, roles: [role.id] })
    } else {
      guild.commandsOnly = true
      this.#world.changed.emit()
    }
  }

  /**
   * A text channel, a channel of another `type` (2 voice, 5 announcement, 15 forum), or with `parent` a thread, as in
   * `addChannel('secret', { parent: 'general', private: true, members: ['member2'] })`. Without `members`, a private
   * thread has `member` and the bot.
   */
  addChannel(
    name: string,
    options: ChannelSettings & {
      guild?: string
      type?: number
      parent?: string
      private?: boolean
      members?: string[]
    } = {},
  ): SimChannel {
    const { guild, type, slowmode } = options
    return byHand(this.#world, {}, (act) => {
      if (options.parent === undefined)
        return createChannel(act, this.guild(guild), name, { ...this.#fields(options), type: type ?? 0 })
      const parent = this.channel(options.parent)
      const kind = type ?? (options.private ? ChannelType.PrivateThread : publicThreadType(parent))
      const thread = createThread(act, parent, { name, slowmode, type: kind })
      const members = options.members ?? (kind === ChannelType.PrivateThread ? ['member', 'bot'] : [])
      for (const member of members) this.joinThread(thread.id, member)
      return thread
    })
  }

  /** Changes a channel's settings. `archived` and `locked` are for threads. */
  editChannel(
    ref: string,
    change: ChannelSettings & { name?: string; archived?: boolean; locked?: boolean },
    options: ByHand = {},
  ): void {
    const channel = this.channel(ref)
    const { name, slowmode, archived, locked } = change
    byHand(this.#world, options, (act) => {
      if (isThread(channel))
        updateThread(act, channel, JSON.parse(JSON.stringify({ name, slowmode, archived, locked })))
      else updateChannel(act, channel, { ...this.#fields(change, channel), ...(name && { name }) })
    })
  }

  /** Deletes a channel and its threads. Their messages stay in the record. */
  deleteChannel(ref: string): void {
    byHand(this.#world, {}, (act) => deleteChannel(act, this.channel(ref)))
  }

  /** Adds a person, or `bot`, to a thread. */
  joinThread(thread: string, user: string): void {
    byHand(this.#world, {}, () => joinThread(this.#world, this.channel(thread), this.user(user).id))
  }

  /** Removes a person, or `bot`, from a thread. */
  leaveThread(thread: string, user: string): void {
    byHand(this.#world, {}, () => leaveThread(this.#world, this.channel(thread), this.user(user).id))
  }

  /** Replaces the overwrite of a person, a role, `everyone` or `bot` in a channel. `null` removes it. */
  overwrite(
    ref: string,
    target: string,
    rule: { allow?: PermissionName[]; deny?: PermissionName[] } | null,
    options: ByHand = {},
  ): void {
    const channel = this.channel(ref)
    const role = this.#world
      .guildOf(channel)
      ?.roles.findLast(({ id, name }) => [id, name, name.replace('@', '')].includes(target))
    const { id } = role ?? this.user(target)
    const [allow, deny] = [String(bits(...(rule?.allow ?? []))), String(bits(...(rule?.deny ?? [])))]
    byHand(this.#world, options, (act) =>
      setOverwrite(act, channel, id, rule ? { type: role ? 0 : 1, allow, deny } : undefined),
    )
  }

  /** Replaces a server's Integrations settings for one command or, with `app`, for all. */
  overrideCommand(name: string, permissions: CommandOverride[], guildRef?: string): void {
    const guild = this.guild(guildRef)
    const command = this.#world.commands.find(
      (known) => known.name === name && (known.guild_id ?? guild.id) === guild.id,
    )
    const id = name === 'app' ? ids.bot : (command?.id ?? refuse(`There is no command "${name}".`))
    guild.commandOverrides = { ...guild.commandOverrides, [id]: permissions }
    if (permissions.length === 0) delete guild.commandOverrides[id]
    this.#world.dispatchIn(guild, 'APPLICATION_COMMAND_PERMISSIONS_UPDATE', {
      id,
      application_id: ids.bot,
      permissions,
    })
  }

  /** Stops the bot from posting in a channel; a thread is archived and locked. `false` opens it again. */
  closeChannel(ref: string, closed = true): void {
    if (this.channel(ref).thread) this.editChannel(ref, { archived: closed, locked: closed })
    else this.overwrite(ref, 'bot', { deny: closed ? ['SendMessages', 'SendMessagesInThreads'] : [] })
  }

  #fields({ topic, nsfw, slowmode, tags, requireTag }: ChannelSettings, channel?: SimChannel): ChannelChange {
    const others = (channel?.flags ?? 0) & ~ChannelFlag.RequireTag
    const fields = {
      topic,
      nsfw,
      slowmode,
      flags: requireTag === undefined ? undefined : others | (requireTag ? ChannelFlag.RequireTag : 0),
      tags: tags?.map(
        (name) =>
          channel?.tags?.find((tag) => tag.name === name) ?? {
            id: this.#world.nextId(),
            name,
            moderated: false,
          },
      ),
    }
    return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined))
  }
}
