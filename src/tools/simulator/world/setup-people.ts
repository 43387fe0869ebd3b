import { asPerson, refuse } from '../errors.ts'
import { Act } from './act.ts'
import { ids } from './default-world.ts'
import { Lookup } from './lookup.ts'
import { addMember, ban, grantRole, kick, removeMember, unban, updateMember } from './members.ts'
import { bits, type PermissionName } from './permissions.ts'
import { createRole, deleteRole, moveRole, updateRole } from './roles.ts'
import type { SimGuild, SimRole, SimUser } from './state.ts'
import { installConfig } from './wire.ts'
import type { World } from './world.ts'

/** Who changes the world by hand, where and why. */
export interface ByHand {
  /** A person, who needs the permission and the rank. Default: nothing is checked, and the log names the server's owner. */
  by?: string
  /** For the audit log. */
  reason?: string
  /** Default: Workshop. */
  guild?: string
}

/** Makes a change as the person in `by`, and turns Discord's refusal into a `SimulatorError`. */
export function byHand<T>(world: World, { by, reason }: ByHand, change: (act: Act) => T): T {
  const user = by === undefined ? undefined : world.user(by)
  return asPerson(user?.displayName ?? 'that', () => change(new Act(world, user?.id, reason)))
}

/** Changes people, members and roles. Each change sends its Gateway event. */
export class PeopleSetup extends Lookup {
  readonly #world: World

  constructor(world: World) {
    super(world)
    this.#world = world
  }

  /** A new person, in no server yet. */
  addUser(name: string, displayName = name): SimUser {
    const user = { id: this.#world.nextId(), name, displayName, dmsOpen: true, installed: false }
    this.#world.users.set(user.id, user)
    this.#world.changed.emit()
    return user
  }

  /**
   * Someone joins a server, or joins again without their old roles. An unknown name is a new person. `bot` adds the bot,
   * with its own role. Someone who is `pending` can only read until `passScreening`. Someone who is banned is refused.
   */
  join(name: string, options: { guild?: string; roles?: string[]; pending?: boolean } = {}): SimUser {
    const world = this.#world
    const guild = world.guild(options.guild)
    const user =
      world.users.get(name === 'bot' ? ids.bot : name) ??
      this.users.find((known) => known.name === name) ??
      this.addUser(name)
    if (guild.bans?.[user.id]) refuse(`${user.displayName} is banned from ${guild.name}.`)
    const own = user.id === ids.bot && guild.roles.some(({ id }) => id === ids.botRole) ? [ids.botRole] : []
    const roles = options.roles?.map((role) => world.role(guild, role).id) ?? own
    addMember(world, guild, user, { roles, ...(options.pending && { pending: true }) })
    return user
  }

  /** Someone leaves a server; `bot` removes the app from it. */
  leave(name: string, guildRef?: string): void {
    removeMember(this.#world, this.guild(guildRef), this.user(name))
  }

  /** A `pending` member accepts the server's rules. */
  passScreening(name: string, guild?: string): void {
    this.#onMember(name, { guild }, (...target) => updateMember(...target, { pending: false }))
  }

  /** Times a member out for so many milliseconds, up to 28 days. 0 ends the timeout. */
  timeout(name: string, ms: number, options: ByHand = {}): void {
    const timeoutUntil = ms > 0 ? this.#world.now() + ms : null
    this.#onMember(name, options, (...target) => updateMember(...target, { timeoutUntil }))
  }

  /** Removes a member, who can join again. */
  kick(name: string, options: ByHand = {}): void {
    this.#onMember(name, options, kick)
  }

  /** Bans someone, member or not, as in `ban('member', { by: 'moderator', reason: 'spam' })`. */
  ban(name: string, options: ByHand = {}): void {
    this.#onMember(name, options, ban)
  }

  /** Lifts a ban. That does not bring the person back: `join` does. */
  unban(name: string, options: ByHand = {}): void {
    this.#onMember(name, options, unban)
  }

  /** Replaces a member's roles. */
  setRoles(name: string, roles: string[], guildRef?: string): void {
    this.#onMember(name, { guild: guildRef }, (act, guild, user) => {
      guild.members[user.id] ??= { roles: [], joinedAt: this.#world.now() }
      updateMember(act, guild, user, { roles: roles.map((role) => this.role(role, guildRef).id) })
    })
  }

  /** Gives a member one more role. */
  giveRole(name: string, role: string, options: ByHand = {}): void {
    this.#onMember(name, options, (...target) => grantRole(...target, this.role(role, options.guild), true))
  }

  /** Takes one role from a member. */
  takeRole(name: string, role: string, options: ByHand = {}): void {
    this.#onMember(name, options, (...target) => grantRole(...target, this.role(role, options.guild), false))
  }

  /** A new role, above all others or just `below` one. The bot can give only roles below its own, `Bots`. */
  addRole(
    name: string,
    options: {
      guild?: string
      permissions?: PermissionName[]
      mentionable?: boolean
      managed?: boolean
      below?: string
    } = {},
  ): SimRole {
    const { mentionable, managed, below, permissions = [] } = options
    const guild = this.guild(options.guild)
    const position = below ? guild.roles.indexOf(this.role(below, guild.id)) : guild.roles.length
    const fields = { name, mentionable, managed, permissions: String(bits(...permissions)) }
    return byHand(this.#world, {}, (act) => createRole(act, guild, fields, position))
  }

  /** Changes a role or `everyone`, as in `editRole('Bots', { revoke: ['BanMembers'] })`. `below` moves it under another. */
  editRole(
    ref: string,
    change: {
      guild?: string
      name?: string
      grant?: PermissionName[]
      revoke?: PermissionName[]
      mentionable?: boolean
      below?: string
    },
  ): void {
    const { name, mentionable, below, grant = [], revoke = [] } = change
    const [guild, role] = [this.guild(change.guild), this.role(ref, change.guild)]
    const permissions = String((BigInt(role.permissions) | bits(...grant)) & ~bits(...revoke))
    byHand(this.#world, {}, (act) => {
      if (below) moveRole(act, guild, role, this.role(below, guild.id))
      updateRole(act, guild, role, { name, mentionable, permissions })
    })
  }

  /** Deletes a role. Its members lose it, and channels lose its overwrites. */
  deleteRole(ref: string, options: ByHand = {}): void {
    byHand(this.#world, options, (act) =>
      deleteRole(act, this.guild(options.guild), this.role(ref, options.guild)),
    )
  }

  /** A person stops taking DMs from the bot. `false` opens them again. */
  closeDms(user: string, closed = true): void {
    this.user(user).dmsOpen = !closed
    this.#world.changed.emit()
  }

  /** Adds the app to a person's account, so that its commands work where the bot is absent. */
  install(user: string, installed = true): void {
    if (installed && !installConfig(this.#world)[1])
      refuse("The application's integration_types_config allows no user install.")
    this.user(user).installed = installed
    this.#world.changed.emit()
  }

  #onMember(name: string, options: ByHand, change: (act: Act, guild: SimGuild, user: SimUser) => void): void {
    byHand(this.#world, options, (act) => change(act, this.guild(options.guild), this.user(name)))
  }
}
