// Which sessions get a dispatch, and how much of it. Kept apart from the bot's own tables, so that it can catch their mistakes.
import { GatewayIntentBits as Intent } from 'discord-api-types/v10'

export const KNOWN_INTENTS = Object.values(Intent).reduce<number>(
  (all, bit) => (typeof bit === 'number' ? all | bit : all),
  0,
)

/** The intent that a dispatch needs in a server, and in a DM. The first match counts; with none, it is always sent. */
const NEEDS: [name: RegExp, inGuild: number, inDm?: number][] = [
  [/^MESSAGE_REACTION_/, Intent.GuildMessageReactions, Intent.DirectMessageReactions],
  [/^MESSAGE_POLL_/, Intent.GuildMessagePolls, Intent.DirectMessagePolls],
  [/^MESSAGE_/, Intent.GuildMessages, Intent.DirectMessages],
  [/^TYPING_START$/, Intent.GuildMessageTyping, Intent.DirectMessageTyping],
  [/^CHANNEL_PINS_UPDATE$/, Intent.Guilds, Intent.DirectMessages],
  [/^(GUILD_MEMBER_|THREAD_MEMBERS_)/, Intent.GuildMembers],
  [/^GUILD_(BAN|AUDIT_LOG)_/, Intent.GuildModeration],
  [/^GUILD_(EMOJIS|STICKERS|SOUNDBOARD)_/, Intent.GuildExpressions],
  [/^(GUILD_INTEGRATIONS|INTEGRATION)_/, Intent.GuildIntegrations],
  [/^GUILD_SCHEDULED_EVENT_/, Intent.GuildScheduledEvents],
  [/^WEBHOOKS_/, Intent.GuildWebhooks],
  [/^INVITE_/, Intent.GuildInvites],
  [/^VOICE_(STATE|CHANNEL_EFFECT)_/, Intent.GuildVoiceStates],
  [/^PRESENCE_/, Intent.GuildPresences],
  [/^AUTO_MODERATION_RULE_/, Intent.AutoModerationConfiguration],
  [/^AUTO_MODERATION_ACTION_/, Intent.AutoModerationExecution],
  [/^(GUILD|CHANNEL|THREAD|STAGE_INSTANCE)_/, Intent.Guilds],
]

interface Payload {
  id?: string
  guild_id?: string
  user?: { id: string }
  author?: { id: string }
  mentions?: { id: string }[]
}

export interface Audience {
  botId: string
  intents: number
  shard: [id: number, count: number]
}

export function onShard(guildId: string | undefined, [id, count]: Audience['shard']): boolean {
  return (guildId ? Number((BigInt(guildId) >> 22n) % BigInt(count)) : 0) === id
}

/** The dispatch's data as this session sees it, or undefined if it is not sent there. */
export function viewOf(name: string, data: object, { botId, intents, shard }: Audience): object | undefined {
  const payload: Payload = data
  const guildId = /^GUILD_(CREATE|UPDATE|DELETE)$/.test(name) ? payload.id : payload.guild_id
  if (!onShard(guildId, shard)) return undefined
  const [, inGuild, inDm = inGuild] = NEEDS.find(([pattern]) => pattern.test(name)) ?? []
  const needed = guildId ? inGuild : inDm
  const aboutItself = name === 'GUILD_MEMBER_UPDATE' && payload.user?.id === botId
  if (needed && !(intents & needed) && !aboutItself) return undefined

  if (!/^MESSAGE_(CREATE|UPDATE)$/.test(name) || !guildId || intents & Intent.MessageContent) return data
  if ([payload.author, ...(payload.mentions ?? [])].some((user) => user?.id === botId)) return data
  return { ...data, content: '', embeds: [], attachments: [], components: [], poll: undefined }
}
