import type { APIGuild, GatewayMessageCreateDispatchData } from 'discord-api-types/v10'
import { type MemberRights, permissionsIn } from '../../access/channel-rights.ts'
import type { Directory, GuildChannel } from '../../access/directory.ts'
import { PermanentError } from '../../core/errors.ts'
import { CHANNEL_KINDS } from '../../discord/channel-kinds.ts'
import { hasPermission, Permission } from '../../discord/permissions.ts'

export type TypedMessage = Pick<
  GatewayMessageCreateDispatchData,
  'id' | 'channel_id' | 'guild_id' | 'author' | 'member' | 'content' | 'attachments'
>

const THREADS: readonly number[] = CHANNEL_KINDS.thread
const PRIVATE_THREAD = 12

/** A channel as an interaction describes it, with the caller's and the bot's permissions there. */
export interface SeenChannel {
  channel: Omit<GuildChannel, 'permission_overwrites'> & { permissions: string; app_permissions: string }
  /** The channel whose settings apply: for a thread, its parent. */
  parent: GuildChannel
  thread: boolean
}

/** The server in which a command was typed, as its author and the bot see it. */
export class GuildView {
  readonly guild: APIGuild
  readonly member: MemberRights
  readonly #bot: MemberRights
  readonly #directory: Directory
  here!: SeenChannel

  private constructor(directory: Directory, guild: APIGuild, member: MemberRights, bot: MemberRights) {
    this.#directory = directory
    this.guild = guild
    this.member = member
    this.#bot = bot
  }

  static async of(
    directory: Directory,
    guildId: string,
    message: TypedMessage,
    botId: string,
  ): Promise<GuildView> {
    const [guild, bot] = await Promise.all([
      directory.guild(guildId),
      directory.botMember(guildId, botId),
      directory.channel(guildId, message.channel_id),
    ])
    const member = { roles: [], ...message.member, userId: message.author.id }
    const view = new GuildView(directory, guild, member, { ...bot, userId: botId })
    const here = await view.#describe(message.channel_id)
    if (!here) throw new PermanentError('The channel of a typed command is gone, or hidden from the bot.')
    view.here = here
    return view
  }

  /** A channel that Discord would let the author pick, or undefined. */
  async pick(channelId: string): Promise<SeenChannel | undefined> {
    if (channelId === this.here.channel.id) return this.here
    const seen = await this.#describe(channelId)
    if (!seen || !hasPermission(seen.channel.permissions, Permission.ViewChannel)) return undefined
    const { type, permissions } = seen.channel
    if (type !== PRIVATE_THREAD || hasPermission(permissions, Permission.ManageThreads)) return seen
    return (await this.#directory.isInThread(channelId, this.member.userId)) ? seen : undefined
  }

  /** Anyone's permissions in the channel of the command. */
  permissionsOf(member: MemberRights): string {
    return this.#permissions(member, this.here.parent)
  }

  async #describe(channelId: string): Promise<SeenChannel | undefined> {
    const found = await this.#directory.channel(this.guild.id, channelId)
    if (!found) return undefined
    const thread = THREADS.includes(found.type)
    const parent =
      thread && found.parent_id ? await this.#directory.channel(this.guild.id, found.parent_id) : found
    if (!parent) return undefined
    const { permission_overwrites: _, ...channel } = found
    const permissions = this.#permissions(this.member, parent)
    return {
      channel: { ...channel, permissions, app_permissions: this.#permissions(this.#bot, parent) },
      parent,
      thread,
    }
  }

  #permissions(member: MemberRights, channel: GuildChannel): string {
    return String(permissionsIn(this.guild, member, channel.permission_overwrites ?? [], Date.now()))
  }
}
