import type {
  APIUser,
  GatewayGuildBanModifyDispatchData,
  GatewayGuildMemberAddDispatchData,
  GatewayGuildMemberRemoveDispatchData,
  GatewayGuildMemberUpdateDispatchData,
  GatewayVoiceStateUpdateDispatchData,
} from 'discord-api-types/v10'
import { ClientEvent } from './client-events.ts'

interface AboutUser {
  user: APIUser
}

/** A member joined, changed or left. */
export class OnMemberBase<Data extends AboutUser = AboutUser> extends ClientEvent<Data> {
  static type = 'discord.member'
  static intents: readonly string[] = ['GUILD_MEMBERS']

  /** The member's account. */
  get user(): APIUser {
    return this.data.user
  }
}

/** Someone joined a server. */
export class OnMemberJoin extends OnMemberBase<GatewayGuildMemberAddDispatchData> {
  static type = 'discord.member.join'

  /** Their membership: roles, nickname and when they joined. */
  get member(): GatewayGuildMemberAddDispatchData {
    return this.data
  }
}

/** A member's roles, nickname or timeout changed. The earlier values are not known. */
export class OnMemberUpdate extends OnMemberBase<GatewayGuildMemberUpdateDispatchData> {
  static type = 'discord.member.update'

  /** Their membership as it is now. */
  get member(): GatewayGuildMemberUpdateDispatchData {
    return this.data
  }
}

/** A member left, or was kicked or banned. Discord does not say which. */
export class OnMemberRemove extends OnMemberBase<GatewayGuildMemberRemoveDispatchData> {
  static type = 'discord.member.remove'
}

/** Someone was banned or unbanned. */
export class OnBanBase extends ClientEvent<GatewayGuildBanModifyDispatchData> {
  static type = 'discord.ban'
  static intents: readonly string[] = ['GUILD_MODERATION']

  /** Who was banned or unbanned. Discord does not say by whom. */
  get user(): APIUser {
    return this.data.user
  }
}

/** Someone was banned from a server. */
export class OnMemberBan extends OnBanBase {
  static type = 'discord.ban.add'
}

/** A ban was lifted. */
export class OnMemberUnban extends OnBanBase {
  static type = 'discord.ban.remove'
}

/** Someone joined, left or changed state in a voice channel. The earlier channel is not known. */
export class OnVoiceStateUpdate extends ClientEvent<GatewayVoiceStateUpdateDispatchData> {
  static type = 'discord.voice.update'
  static intents: readonly string[] = ['GUILD_VOICE_STATES']

  /** Their voice state now. `channel_id` is null when they have left. */
  get state(): GatewayVoiceStateUpdateDispatchData {
    return this.data
  }
}
