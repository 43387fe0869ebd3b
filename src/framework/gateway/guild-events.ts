import type {
  APIGuild,
  APIRole,
  GatewayChannelModifyDispatchData,
  GatewayGuildRoleCreateDispatchData,
  GatewayGuildRoleDeleteDispatchData,
  GatewayGuildRoleUpdateDispatchData,
  GatewayThreadCreateDispatchData,
  GatewayThreadDeleteDispatchData,
  GatewayThreadUpdateDispatchData,
} from 'discord-api-types/v10'
import { ClientEvent } from './client-events.ts'

/** A server as it arrives, less its lists of members, channels, emojis and the like, which can run to megabytes. */
export type GuildSummary = Omit<APIGuild, 'roles' | 'emojis' | 'stickers'> & { member_count?: number }

interface Identified {
  id: string
}

/** The bot joined or left a server, or the server changed. */
export class OnGuildBase<Data extends Identified = Identified> extends ClientEvent<Data> {
  static type = 'discord.guild'
  static intents: readonly string[] = ['GUILDS']
}

/** The bot was added to a server. */
export class OnGuildJoin extends OnGuildBase<GuildSummary> {
  static type = 'discord.guild.join'

  /** The server, without its lists of members, channels and roles. */
  get guild(): GuildSummary {
    return this.data
  }
}

/** A server that the bot was already in came into view: after an outage, and at each new session. */
export class OnGuildAvailable extends OnGuildBase<GuildSummary> {
  static type = 'discord.guild.available'

  /** The server, without its lists of members, channels and roles. */
  get guild(): GuildSummary {
    return this.data
  }
}

/** A server's settings changed. The earlier values are not known. */
export class OnGuildUpdate extends OnGuildBase<GuildSummary> {
  static type = 'discord.guild.update'

  /** The server as it is now, without its lists of members, channels and roles. */
  get guild(): GuildSummary {
    return this.data
  }
}

/** A server is in an outage. The bot is still in it. */
export class OnGuildUnavailable extends OnGuildBase<Identified> {
  static type = 'discord.guild.unavailable'
}

/** The bot left or was removed from a server, or the server was deleted. */
export class OnGuildRemove extends OnGuildBase<Identified> {
  static type = 'discord.guild.remove'
}

/** A role was created, changed or deleted. */
export class OnRoleBase<Data = unknown> extends ClientEvent<Data> {
  static type = 'discord.role'
  static intents: readonly string[] = ['GUILDS']
}

/** A role was created. */
export class OnRoleCreate extends OnRoleBase<GatewayGuildRoleCreateDispatchData> {
  static type = 'discord.role.create'

  /** The new role. */
  get role(): APIRole {
    return this.data.role
  }
}

/** A role changed. The earlier values are not known. */
export class OnRoleUpdate extends OnRoleBase<GatewayGuildRoleUpdateDispatchData> {
  static type = 'discord.role.update'

  /** The role as it is now. */
  get role(): APIRole {
    return this.data.role
  }
}

/** A role was deleted. Only its id is known. */
export class OnRoleDelete extends OnRoleBase<GatewayGuildRoleDeleteDispatchData> {
  static type = 'discord.role.delete'

  /** The id that the role had. */
  get roleId(): string {
    return this.data.role_id
  }
}

/** A server's channel was created, changed or deleted. */
export class OnChannelBase extends ClientEvent<GatewayChannelModifyDispatchData> {
  static type = 'discord.channel'
  static intents: readonly string[] = ['GUILDS']

  /** The channel as it is now or, if it was deleted, as it last was. */
  get channel(): GatewayChannelModifyDispatchData {
    return this.data
  }
}

/** A channel was created. */
export class OnChannelCreate extends OnChannelBase {
  static type = 'discord.channel.create'
}

/** A channel changed. The earlier values are not known. */
export class OnChannelUpdate extends OnChannelBase {
  static type = 'discord.channel.update'
}

/** A channel was deleted. */
export class OnChannelDelete extends OnChannelBase {
  static type = 'discord.channel.delete'
}

/** A thread was created, changed or deleted. */
export class OnThreadBase<Data extends Identified = Identified> extends ClientEvent<Data> {
  static type = 'discord.thread'
  static intents: readonly string[] = ['GUILDS']

  /** What Discord sent of the thread. */
  get thread(): Data {
    return this.data
  }
}

/** A thread was created (`newly_created`), or the bot was added to a private one. */
export class OnThreadCreate extends OnThreadBase<GatewayThreadCreateDispatchData> {
  static type = 'discord.thread.create'
}

/** A thread changed, or was archived or locked. The earlier values are not known. */
export class OnThreadUpdate extends OnThreadBase<GatewayThreadUpdateDispatchData> {
  static type = 'discord.thread.update'
}

/** A thread was deleted. Only its id, type and parent are known. */
export class OnThreadDelete extends OnThreadBase<GatewayThreadDeleteDispatchData> {
  static type = 'discord.thread.delete'
}
