import { SimulatorError } from '../errors.ts'
import type { Command } from '../interactions/command-line.ts'
import { Listeners } from '../listeners.ts'
import type { Rules } from '../rules/rules.ts'
import type { Keys } from '../signing.ts'
import { ids } from './default-world.ts'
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

const byId = <T extends { id: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [item.id, item]))

/** Finds by id, by mention, or by name in any case. */
function find<T extends { id: string; name: string; displayName?: string }>(
  items: Iterable<T>,
  ref: string,
  what: string,
): T {
  const key = ref
    .trim()
    .replace(/^<(?:@[!&]?|#)(\d+)>$/, '$1')
    .replace(/^[@#]/, '')
    .toLowerCase()
  for (const item of items) {
    if (
      item.id === key ||
      item.name.replace(/^@/, '').toLowerCase() === key ||
      item.displayName?.toLowerCase() === key
    )
      return item
  }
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
  readonly rules: Rules
  readonly now: () => number
  readonly dispatched = new Listeners<[name: string, data: Record<string, unknown>]>()
  readonly changed = new Listeners<[]>()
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
    this.#lastId = id > this.#lastId ? id : this.#lastId + 1n
    return String(this.#lastId)
  }

  dispatch(name: string, data: object): void {
    this.dispatched.emit(name, data as Record<string, unknown>)
    this.changed.emit()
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

  permissions(userId: string, channel: SimChannel): bigint {
    const guild = this.guildOf(channel)
    if (!guild) return channel.recipients?.includes(userId) ? IN_DMS : 0n
    return computePermissions(
      guild,
      userId,
      (this.channels.get(channel.thread?.parentId ?? '') ?? channel).overwrites,
    )
  }

  canView(userId: string, channel: SimChannel): boolean {
    return has(this.permissions(userId, channel), 'ViewChannel')
  }

  canSend(userId: string, channel: SimChannel): boolean {
    const held = this.permissions(userId, channel)
    if (channel.thread?.locked && !has(held, 'ManageThreads')) return false
    return has(held, 'ViewChannel', channel.thread ? 'SendMessagesInThreads' : 'SendMessages')
  }

  sharesGuild(userId: string): boolean {
    return [...this.guilds.values()].some(({ members }) => members[userId] && members[ids.bot])
  }
}
