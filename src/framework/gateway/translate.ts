// Turns Discord's dispatches into events, and says whose they are.
import { guildScope, isScope, type Scope, userScope } from '../core/scope.ts'
import type { BaseEvent, EventClass } from '../events/event.ts'
import * as on from './events.ts'

/** The class of each dispatch. GUILD_CREATE and GUILD_DELETE each have several, chosen in `translate`. */
export const DISPATCH_CLASSES: Readonly<Record<string, EventClass>> = {
  MESSAGE_CREATE: on.OnMessage,
  MESSAGE_UPDATE: on.OnMessageEdit,
  MESSAGE_DELETE: on.OnMessageDelete,
  MESSAGE_DELETE_BULK: on.OnBulkMessageDelete,
  MESSAGE_REACTION_ADD: on.OnReactionAdd,
  MESSAGE_REACTION_REMOVE: on.OnReactionRemove,
  MESSAGE_REACTION_REMOVE_ALL: on.OnReactionClear,
  MESSAGE_REACTION_REMOVE_EMOJI: on.OnReactionClearEmoji,
  GUILD_MEMBER_ADD: on.OnMemberJoin,
  GUILD_MEMBER_UPDATE: on.OnMemberUpdate,
  GUILD_MEMBER_REMOVE: on.OnMemberRemove,
  GUILD_BAN_ADD: on.OnMemberBan,
  GUILD_BAN_REMOVE: on.OnMemberUnban,
  GUILD_ROLE_CREATE: on.OnRoleCreate,
  GUILD_ROLE_UPDATE: on.OnRoleUpdate,
  GUILD_ROLE_DELETE: on.OnRoleDelete,
  CHANNEL_CREATE: on.OnChannelCreate,
  CHANNEL_UPDATE: on.OnChannelUpdate,
  CHANNEL_DELETE: on.OnChannelDelete,
  THREAD_CREATE: on.OnThreadCreate,
  THREAD_UPDATE: on.OnThreadUpdate,
  THREAD_DELETE: on.OnThreadDelete,
  VOICE_STATE_UPDATE: on.OnVoiceStateUpdate,
}

/** These carry a token, which must not be stored or handed to listeners. */
const WITHHELD = ['INTERACTION_CREATE', 'VOICE_SERVER_UPDATE']

const GUILD_LISTS = new Set(
  `members presences voice_states channels threads roles emojis stickers stage_instances
   guild_scheduled_events soundboard_sounds`.split(/\s+/),
)

/** The fields that say where an event happened and who caused it. */
export interface Payload {
  id?: string
  guild_id?: string | null
  channel_id?: string | null
  user_id?: string
  author?: { id: string }
  unavailable?: boolean
}

/** A DM's events may name only the channel, and then its user has to be looked up. */
export type Route = { scope: Scope } | { dmChannelId: string; userId: string | undefined }

export interface Translated {
  event: BaseEvent
  route: Route
  self: boolean
}

export interface Viewpoint {
  botId: string
  isMember(guildId: string): boolean
}

export function summarizeGuild(guild: object): on.GuildSummary {
  return Object.fromEntries(Object.entries(guild).filter(([key]) => !GUILD_LISTS.has(key))) as on.GuildSummary
}

export function translate(type: string, data: unknown, view: Viewpoint): Translated | undefined {
  if (WITHHELD.includes(type)) return undefined
  const payload = (data ?? {}) as Payload
  const aboutGuild = /^GUILD_(CREATE|UPDATE|DELETE)$/.test(type)
  const guildId = aboutGuild ? payload.id : payload.guild_id
  if (guildId && !isScope(guildScope(guildId))) return undefined

  const eventClass = Object.hasOwn(DISPATCH_CLASSES, type) ? DISPATCH_CLASSES[type] : undefined
  let event: BaseEvent
  if (aboutGuild && guildId) event = guildEvent(type, { ...payload, id: guildId }, view)
  else event = eventClass ? new eventClass(payload as never) : new on.OnRawEvent({ type, payload: data })

  const actorId = payload.author?.id ?? payload.user_id
  const isBot = actorId === view.botId
  const userId = isBot ? undefined : actorId
  let route: Route = { scope: userId ? userScope(userId) : 'app' }
  if (guildId) route = { scope: guildScope(guildId) }
  else if (payload.channel_id) route = { dmChannelId: payload.channel_id, userId }
  return { event, route, self: isBot && /^(MESSAGE|TYPING)_/.test(type) }
}

function guildEvent(type: string, guild: Payload & { id: string }, view: Viewpoint): BaseEvent {
  const { id } = guild
  if (guild.unavailable) return new on.OnGuildUnavailable({ id })
  if (type === 'GUILD_DELETE') return new on.OnGuildRemove({ id })
  if (type === 'GUILD_UPDATE') return new on.OnGuildUpdate(summarizeGuild(guild))
  return new (view.isMember(id) ? on.OnGuildAvailable : on.OnGuildJoin)(summarizeGuild(guild))
}
