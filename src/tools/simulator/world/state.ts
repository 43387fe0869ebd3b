import type { APIMessage, APIMessageInteractionMetadata } from 'discord-api-types/v10'
import type { Modal } from '../components.ts'
import type { Command } from '../interactions/command-line.ts'
import type { Upload } from '../rules/message-form.ts'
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
}

/** A role. `@everyone` has its server's id. */
export interface SimRole {
  id: string
  name: string
  permissions: string
  mentionable: boolean
  color: number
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
  members: Record<string, { roles: string[]; joinedAt: number }>
  /** By command id, or by the application's for all its commands. */
  commandOverrides?: Record<string, CommandOverride[]>
}

/** A server's channel or thread, a DM with the bot (type 1), or a group DM without it (type 3). */
export interface SimChannel {
  id: string
  name: string
  type: number
  guildId?: string
  overwrites: { id: string; type: 0 | 1; allow: string; deny: string }[]
  thread?: { parentId: string; archived: boolean; locked: boolean }
  recipients?: string[]
}

/** A message as Discord has it, and what only the simulator knows about it. */
export interface SimMessage extends APIMessage {
  guild_id?: string
  /** By the bot's token, by an interaction's, or typed by a person. */
  via: 'rest' | 'interaction' | 'chat'
  sentAt: number
  /** Who was really notified. */
  pinged: { users: string[]; roles: string[]; everyone: boolean }
  /** The one person who sees an ephemeral message. */
  visibleTo?: string
  /** The command that it answers, such as `remind add`. */
  commandName?: string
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
  originalId?: string
  followUpIds: string[]
  modal?: Modal
  choices?: { name: string; value: string | number }[]
}

/** The whole world as plain JSON. */
export interface Snapshot {
  format: 1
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
  }
  users: SimUser[]
  guilds: SimGuild[]
  channels: SimChannel[]
  commands: Command[]
  messages: SimMessage[]
  interactions: InteractionState[]
}
