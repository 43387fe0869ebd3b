import { ChannelType } from '../channel-types.ts'
import { SimulatorError } from '../errors.ts'
import type { Command } from '../interactions/command-line.ts'
import { Listeners } from '../listeners.ts'
import type { Rules } from '../rules/rules.ts'
import type { Upload } from '../rules/uploads.ts'
import type { Keys } from '../signing.ts'
import { ids, SECOND_EDITION, upgrade } from './default-world.ts'
import { bits, computePermissions, has } from './permissions.ts'
import type {
  InteractionState,
  SimChannel,
  SimGuild,
  SimMessage,
  SimRole,
  SimUser,
  Snapshot,
} from './state.ts'

const DISCORD_EPOCH_MS = 1_420_070_400_000n
const ONE_MINUTE_OF_IDS = 60_000n << 22n
const WHILE_TIMED_OUT = bits('ViewChannel', 'ReadMessageHistory')
const IN_DMS = bits(
  'ViewChannel',
  'SendMessages',
  'EmbedLinks',
  'AttachFiles',
  'AddReactions',
  'ReadMessageHistory',
  'MentionEveryone',
  'UseExternalEmojis',
  'UseApplicationCommands',
  'UseExternalApps',
)

/** When the thing with this id was made. */
export const timeOf = (id: string): number => Number((BigInt(id) >> 22n) + DISCORD_EPOCH_MS)

/** Orders snowflakes, oldest first. */
export const compareIds = (a: string, b: string): number =>
  a.length - b.length || Number(a > b) - Number(a < b)

const byId = <T extends { id: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [item.id, item]))

/** Finds by id, by mention, or by name in any case. */
export function find<T extends { id: string; name: string; displayName?: string }>(
  items: Iterable<T>,
  ref: string,
  what: string,
): T {
  const key = ref
    .trim()
    .replace(/^<(?:@[!&]?|#)(\d+)>$/, '$1')
    .replace(/^[@#]/, '')
    .toLowerCase()
  const matches = [...items].filter(
    (item) =>
      item.id === key ||
      item.name.replace(/^@/, '').toLowerCase() === key ||
      item.displayName?.toLowerCase() === key,
  )
  const found = matches.find(({ id }) => !SECOND_EDITION.includes(id)) ?? matches[0]
  if (found) return found
  throw new SimulatorError('unknown', `There is no ${what} "${ref}".`)
}

/** The state that the parts of a simulator share. */
export class World {
  readonly keys: Keys
  readonly application: Snapshot['application']
  readonly users: Map<string, SimUser>
  readonly guilds: Map<string, SimGuild>
  readonly channels: Map<string, SimChannel>
  readonly messages: Map<string, SimMessage>
  readonly interactions: Map<string, InteractionState>
  readonly uploads: Record<string, Upload>
  readonly rules: Rules
  readonly now: () => number
  readonly dispatched = new Listeners<[name: string, data: Record<string, unknown>]>()
  readonly changed = new Listeners<[]>()
  /** Where the simulator is served, which is also where its attachments are. */
  origin = (): string => 'http://discord.invalid'
  token: string
  commands: Command[]
  #lastId: bigint

  constructor(snapshot: Snapshot, rules: Rules, now: () => number) {
    if (snapshot.format !== 1)
      throw new SimulatorError(
        'snapshot',
        'This is not a snapshot that this version can read. Start without it.',
      )
    const state = structuredClone(snapshot)
    upgrade(state)
    this.uploads = state.uploads ?? {}
    this.keys = state.keys
    this.token = state.token
    this.application = state.application
    this.users = byId(state.users)
    this.guilds = byId(state.guilds)
    this.channels = byId(state.channels)
    this.messages = byId(state.messages)
    this.interactions = new Map(state.interactions.map((interaction) => [interaction.token, interaction]))
    this.commands = state.commands
    this.#lastId = BigInt(state.lastId)
    this.rules = rules
    this.now = now
  }

  snapshot(): Snapshot {
    return structuredClone({
      format: 1,
      edition: 2,
      uploads: this.uploads,
      keys: this.keys,
      token: this.token,
      lastId: String(this.#lastId),
      application: this.application,
      users: [...this.users.values()],
      guilds: [...this.guilds.values()],
      channels: [...this.channels.values()],
      commands: this.commands,
      messages: [...this.messages.values()],
      interactions: [...this.interactions.values()].filter(
        ({ at }) => this.now() - at < this.rules.tokenLifetimeMs,
      ),
    })
  }

  /** A snowflake of the present time. Its random low bits keep apart simulators that take turns with one bot. */
  nextId(): string {
    const id =
      ((BigInt(Math.floor(this.now())) - DISCORD_EPOCH_MS) << 22n) |
      BigInt(Math.floor(Math.random() * 2 ** 21))
    // Ids rise, unless the clock was set back: then they follow the clock.
    const follows = id > this.#lastId || this.#lastId - id > ONE_MINUTE_OF_IDS
    this.#lastId = follows ? id : this.#lastId + 1n
    return String(this.#lastId)
  }

  dispatch(name: string, data: object): void {
    this.dispatched.emit(name, data as Record<string, unknown>)
    this.changed.emit()
  }

  /** Tells the bot of a change in a server, if it is there. */
  dispatchIn(guild: SimGuild | undefined, name: string, data: object): void {
    if (guild?.members[ids.bot]) this.dispatch(name, { ...data, guild_id: guild.id })
    else this.changed.emit()
  }

  user(ref: string): SimUser {
    return this.users.get(ref === 'bot' ? ids.bot : ref) ?? find(this.users.values(), ref, 'user')
  }

  guild(ref: string = ids.guild): SimGuild {
    return this.guilds.get(ref) ?? find(this.guilds.values(), ref, 'server')
  }

  channel(ref: string): SimChannel {
    return this.channels.get(ref) ?? find(this.channels.values(), ref, 'channel')
  }

  role(guild: SimGuild, ref: string): SimRole {
    return find(guild.roles, ref, `role in ${guild.name} called`)
  }

  guildOf(channel: SimChannel): SimGuild | undefined {
    return this.guilds.get(channel.guildId ?? '')
  }

  /** A person's DM with the bot, opened on first use. */
  dm(user: SimUser): SimChannel {
    const id = String(BigInt(user.id) + (1n << 61n))
    const channel = this.channels.get(id) ?? {
      id,
      name: `dm-${user.name}`,
      type: 1,
      overwrites: [],
      recipients: [user.id, ids.bot],
    }
    this.channels.set(id, channel)
    return channel
  }

  /** What someone holds in a channel, or in a server as a whole. A timeout leaves only reading. */
  permissions(userId: string, place: SimChannel | SimGuild): bigint {
    if ('roles' in place) return this.#held(place, userId, [])
    const guild = this.guildOf(place)
    if (!guild) return place.recipients?.includes(userId) ? IN_DMS : 0n
    return this.#held(guild, userId, (this.channels.get(place.thread?.parentId ?? '') ?? place).overwrites)
  }

  /** Why a member can do nothing but read for now, if so. */
  restraint(userId: string, guild: SimGuild | undefined): string | undefined {
    const member = guild?.members[userId]
    if (!guild || !member) return undefined
    if (member.pending) return 'they have not passed membership screening'
    return this.#timedOut(guild, userId) ? 'they are timed out' : undefined
  }

  canView(userId: string, channel: SimChannel): boolean {
    const held = this.permissions(userId, channel)
    const admitted =
      channel.type !== ChannelType.PrivateThread ||
      channel.thread?.members?.[userId] !== undefined ||
      has(held, 'ManageThreads')
    return admitted && has(held, 'ViewChannel')
  }

  /** Whether someone gets at a channel's messages. A voice channel's chat needs Connect too. */
  canRead(userId: string, channel: SimChannel): boolean {
    const voice = channel.type === ChannelType.Voice || channel.type === ChannelType.Stage
    return this.canView(userId, channel) && (!voice || has(this.permissions(userId, channel), 'Connect'))
  }

  canSend(userId: string, channel: SimChannel): boolean {
    const held = this.permissions(userId, channel)
    if (channel.thread?.locked && !has(held, 'ManageThreads')) return false
    if (!this.canRead(userId, channel) || this.restraint(userId, this.guildOf(channel))) return false
    return has(held, channel.thread ? 'SendMessagesInThreads' : 'SendMessages')
  }

  #timedOut(guild: SimGuild, userId: string): boolean {
    const until = guild.members[userId]?.timeoutUntil
    return (
      until !== undefined &&
      until > this.now() &&
      !has(computePermissions(guild, userId, []), 'Administrator')
    )
  }

  #held(guild: SimGuild, userId: string, overwrites: SimChannel['overwrites']): bigint {
    const held = computePermissions(guild, userId, overwrites)
    return this.#timedOut(guild, userId) ? held & WHILE_TIMED_OUT : held
  }

  sharesGuild(userId: string): boolean {
    return [...this.guilds.values()].some(({ members }) => members[userId] && members[ids.bot])
  }
}
