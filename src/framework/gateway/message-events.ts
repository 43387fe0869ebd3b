import type {
  APIEmoji,
  GatewayMessageCreateDispatchData,
  GatewayMessageDeleteBulkDispatchData,
  GatewayMessageDeleteDispatchData,
  GatewayMessageReactionAddDispatchData,
  GatewayMessageReactionRemoveAllDispatchData,
  GatewayMessageReactionRemoveDispatchData,
  GatewayMessageReactionRemoveEmojiDispatchData,
  GatewayMessageUpdateDispatchData,
} from 'discord-api-types/v10'
import { ClientEvent } from './client-events.ts'

interface InChannel {
  channel_id: string
}
interface OnAMessage extends InChannel {
  message_id: string
}

/** A message was sent, edited or deleted. */
export class OnMessageBase<Data extends InChannel = InChannel> extends ClientEvent<Data> {
  static type = 'discord.message'
  static intents: readonly string[] = ['GUILD_MESSAGES', 'DIRECT_MESSAGES']

  /** The channel, thread or DM of the message. */
  get channelId(): string {
    return this.data.channel_id
  }
}

/** A message was sent. In a server its text is empty without the MESSAGE_CONTENT intent. */
export class OnMessage extends OnMessageBase<GatewayMessageCreateDispatchData> {
  static type = 'discord.message.create'

  /** The new message. */
  get message(): GatewayMessageCreateDispatchData {
    return this.data
  }
}

/** A message was edited, pinned or given a link preview. The earlier text is not known. */
export class OnMessageEdit extends OnMessageBase<GatewayMessageUpdateDispatchData> {
  static type = 'discord.message.edit'

  /** The message as it is now. */
  get message(): GatewayMessageUpdateDispatchData {
    return this.data
  }
}

/** A message was deleted. Its text and author are not known. */
export class OnMessageDelete extends OnMessageBase<GatewayMessageDeleteDispatchData> {
  static type = 'discord.message.delete'

  /** The id that the message had. */
  get messageId(): string {
    return this.data.id
  }
}

/** Several messages were deleted at once. Only their ids are known. */
export class OnBulkMessageDelete extends OnMessageBase<GatewayMessageDeleteBulkDispatchData> {
  static type = 'discord.message.bulk_delete'
  static intents: readonly string[] = ['GUILD_MESSAGES']

  /** The ids that the messages had. */
  get messageIds(): string[] {
    return this.data.ids
  }
}

/** A message's reactions changed. */
export class OnReactionBase<Data extends OnAMessage = OnAMessage> extends ClientEvent<Data> {
  static type = 'discord.reaction'
  static intents: readonly string[] = ['GUILD_MESSAGE_REACTIONS', 'DIRECT_MESSAGE_REACTIONS']

  /** The channel, thread or DM of the message. */
  get channelId(): string {
    return this.data.channel_id
  }

  /** The message whose reactions changed. */
  get messageId(): string {
    return this.data.message_id
  }
}

/** Someone reacted to a message. */
export class OnReactionAdd extends OnReactionBase<GatewayMessageReactionAddDispatchData> {
  static type = 'discord.reaction.add'

  /** Who reacted. */
  get userId(): string {
    return this.data.user_id
  }

  /** A Unicode emoji is in `name`. A server's own has an `id` too. */
  get emoji(): APIEmoji {
    return this.data.emoji
  }
}

/** One person's reaction was removed. */
export class OnReactionRemove extends OnReactionBase<GatewayMessageReactionRemoveDispatchData> {
  static type = 'discord.reaction.remove'

  /** Whose reaction it was. A moderator may have removed it. */
  get userId(): string {
    return this.data.user_id
  }

  /** A Unicode emoji is in `name`. A server's own has an `id` too. */
  get emoji(): APIEmoji {
    return this.data.emoji
  }
}

/** Every reaction was removed from a message. */
export class OnReactionClear extends OnReactionBase<GatewayMessageReactionRemoveAllDispatchData> {
  static type = 'discord.reaction.clear'
}

/** Every reaction with one emoji was removed from a message. */
export class OnReactionClearEmoji extends OnReactionBase<GatewayMessageReactionRemoveEmojiDispatchData> {
  static type = 'discord.reaction.clear_emoji'

  /** A Unicode emoji is in `name`. A server's own has an `id` too. */
  get emoji(): APIEmoji {
    return this.data.emoji
  }
}
