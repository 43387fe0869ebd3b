import type { APIMessage, APIMessageInteractionMetadata } from 'discord-api-types/v10'
import type { Modal } from '../components.ts'
import type { Command } from '../interactions/command-line.ts'
import type { Upload } from '../rules/uploads.ts'
import type { Keys } from '../signing.ts'

/** A person, or the bot. */
export interface SimUser {
  id: string
  /** The username, by which the simulator's methods also find them. */
  name: string
  displayName: string
  dmsOpen: boolean
  /** Whether they added the app to their own account. */
  installed: boolean
  /** Set it to have them pass for another app's bot. */
  bot?: boolean
}

/** A role. `@everyone` has its server's id. Its place in the server's `roles` is its rank, lowest first. */
export interface SimRole {
  id: string
  name: string
  permissions: string
  mentionable: boolean
  color: number
  /** Belongs to an integration, so nobody can give it or take it away. */
  managed?: boolean
}

/** Someone's place in a server. */
export interface SimMember {
  /** Role ids, without `@everyone`. */
  roles: string[]
  joinedAt: number
  nick?: string
  /** Has not yet passed membership screening. */
  pending?: boolean
  /** When their timeout ends. It stays set after that, as on Discord. */
  timeoutUntil?: number
}

/** An entry of a server's audit log, as Discord gives it. */
export interface AuditEntry {
  id: string
  /** One of Discord's `AuditLogEvent` numbers, such as 22 for a ban. */
  action_type: number
  user_id: string
  target_id: string
  /** From the `X-Audit-Log-Reason` header. */
  reason?: string
  changes?: { key: string; old_value?: unknown; new_value?: unknown }[]
  options?: Record<string, string>
}

/** Allows or denies a command to a role (type 1), a member (2) or a channel (3). */
export interface CommandOverride {
  id: string
  type: 1 | 2 | 3
  permission: boolean
}

/** A server. The bot is in it when it is among the members. */
export interface SimGuild {
  id: string
  name: string
  ownerId: string
  roles: SimRole[]
  /** By user id. */
  members: Record<string, SimMember>
  /** By user id. */
  bans?: Record<string, { reason: string | null }>
  /** Oldest first. */
  auditLog?: AuditEntry[]
  /** The server added the app's commands without its bot user. */
  commandsOnly?: boolean
  /** By command id, or by the application's for all its commands. */
  commandOverrides?: Record<string, CommandOverride[]>
}

/** What a channel allows and denies to a role (type 0) or a member (1), as bit sets. */
export interface Overwrite {
  id: string
  type: 0 | 1
  allow: string
  deny: string
}

/** What a thread or forum post has besides a channel's fields. */
export interface SimThread {
  parentId: string
  archived: boolean
  locked: boolean
  ownerId?: string
  /** When each member joined, by user id. */
  members?: Record<string, number>
  invitable?: boolean
  /** The ids of a forum post's tags. */
  tags?: string[]
  autoArchiveMinutes?: number
  /** The last activity. A thread without it never archives itself. */
  activeAt?: number
  /** When `archived` last changed. */
  archivedAt?: number
  /** How many messages were sent and deleted, a forum post's first one apart. */
  sent?: number
  deleted?: number
}

/** A server's channel or thread, a DM with the bot (type 1), or a group DM without it (type 3). */
export interface SimChannel {
  id: string
  name: string
  type: number
  guildId?: string
  overwrites: Overwrite[]
  thread?: SimThread
  topic?: string
  nsfw?: boolean
  /** The seconds that a person must wait between messages. */
  slowmode?: number
  flags?: number
  position?: number
  categoryId?: string
  /** The tags that a forum offers. */
  tags?: { id: string; name: string; moderated: boolean }[]
  lastMessageId?: string
  recipients?: string[]
}

/** A message as the bot or a person sent it, and what only the simulator knows about it. Later edits show in it. */
export interface SimMessage extends APIMessage {
  /** Its server. Undefined in a DM. */
  guild_id?: string
  /** By the bot's token, by an interaction's, typed by a person, or Discord's own notice of a pin. */
  via: 'rest' | 'interaction' | 'chat' | 'system'
  /** By the simulator's clock. */
  sentAt: number
  /** When it was pinned, by the simulator's clock. */
  pinnedAt?: number
  /** Who was really notified. */
  pinged: { users: string[]; roles: string[]; everyone: boolean }
  /** The one person who sees an ephemeral message. */
  visibleTo?: string
  /** The command that it answers, such as `remind add`. */
  commandName?: string
  /** Whether it has been deleted since. */
  deleted: boolean
  /** The attachments' contents, by attachment id. */
  files: Record<string, Upload>
  /** User ids by emoji. */
  reactors: Record<string, string[]>
}

/** What is remembered of an interaction. */
export interface InteractionState {
  id: string
  token: string
  type: number
  at: number
  userId: string
  channelId: string
  /** Whether the app is there only through the person's own install. */
  userOnly: boolean
  commandName?: string
  metadata: APIMessageInteractionMetadata
  /** The message whose component started it. */
  sourceId?: string
  focusedType?: number
  responseType?: number
  /** Why the token died unanswered. */
  failure?: string
  /** Its webhook answers 404. */
  dead?: boolean
  originalId?: string
  followUpIds: string[]
  modal?: Modal
  choices?: { name: string; value: string | number }[]
}

/** The whole world as plain JSON. */
export interface Snapshot {
  format: 1
  /** Which default world it grew from. Absent: the first. */
  edition?: number
  keys: Keys
  token: string
  lastId: string
  /** What `PATCH /applications/@me` can change. */
  application: {
    description: string
    flags: number
    interactions_endpoint_url: string | null
    event_webhooks_url?: string | null
    event_webhooks_status?: number
    event_webhooks_types?: string[]
    /** The installs that the app supports (0: servers, 1: people), and what "Add App" asks for. */
    integration_types_config?: Record<
      string,
      { oauth2_install_params?: { scopes: string[]; permissions: string } }
    >
  }
  users: SimUser[]
  guilds: SimGuild[]
  channels: SimChannel[]
  commands: Command[]
  messages: SimMessage[]
  interactions: InteractionState[]
  /** What people uploaded to commands and modals, by attachment id. */
  uploads?: Record<string, Upload>
}
