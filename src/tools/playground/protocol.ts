// What passes between the playground's server and its page. Types only.

import type { CogReport } from '../../framework/core/load-report.ts'
import type { RunStep } from '../../framework/core/step.ts'
import type { Modal } from '../simulator/components.ts'
import type { Command } from '../simulator/interactions/command-line.ts'
import type { SimMessage } from '../simulator/world/state.ts'

/** Who is looking, and at which channel. `dm` is their DM with the bot. */
export interface Seat {
  user: string
  channel: string
}

export interface Named {
  id: string
  name: string
  color?: number
}

export interface Person extends Named {
  /** Such as `member` or `moderator`. */
  title: string
}

export interface ChannelView extends Named {
  type: number
  guildId?: string
  topic?: string
  slowmode?: number
  /** A forum's tags, or those that a post has. */
  tags: Named[]
  thread?: { parentId: string; archived: boolean; locked: boolean; replies: number; lastAt?: number }
  /** The ids of the latest messages from others. A forum has those of its posts. */
  incoming: { id: string; ping: boolean }[]
}

export interface MemberView {
  id: string
  /** Highest first. */
  roles: string[]
  owner: boolean
  pending: boolean
  /** Set while they are timed out. */
  timeoutUntil?: number
}

/** The server that the open channel is in, as its moderators see it. */
export interface ServerView {
  /** Highest rank first. */
  members: MemberView[]
  bans: { userId: string; reason: string | null }[]
  /** Who is neither a member nor banned. */
  outside: string[]
  /** The latest of the audit log, newest first, in words. */
  log: { id: string; at: number; text: string; reason?: string }[]
}

/** Discord as one person sees it. */
export interface ChatView {
  me: Person
  bot: Person
  /** Whom one can act as. */
  seats: Person[]
  people: Person[]
  guilds: Named[]
  roles: Named[]
  myRoles: string[]
  channels: ChannelView[]
  channel: ChannelView
  canSend: boolean
  canManageMessages: boolean
  server?: ServerView
  commands: Command[]
  /** For a forum, the first message of each post. */
  messages: SimMessage[]
}

export interface JobView {
  id: string
  type: string
  status: string
  label: string
  scope: string
  nextRunAt: number | null
  reason?: string | null
}

/** A line in the timeline of runs or in the event stream. */
export interface Entry {
  id: number
  at: number
  kind: string
  name: string
  detail: string
  tone: 'good' | 'bad' | 'warn' | 'plain'
}

/** What the bot is doing. */
export interface BotView {
  runtime: 'running' | 'restarting' | 'unreachable'
  problem?: string
  jobs: JobView[]
  moreJobs: boolean
  cogs: CogReport[]
  runs: Entry[]
  events: Entry[]
}

export interface Choice {
  name: string
  value: string | number
}

/** A file that the page has sent ahead of the action that uses it. */
export interface Staged {
  upload: string
  name: string
}

export type FieldValue = string | string[] | boolean | Staged[]

export type ModerationVerb =
  'timeout' | 'end-timeout' | 'kick' | 'ban' | 'unban' | 'rejoin' | 'give-role' | 'take-role'

export type Action =
  | { type: 'say'; text: string; files?: Staged[] }
  | { type: 'command'; line: string; options: Record<string, string>; files?: Staged[] }
  | { type: 'post'; title: string; text: string; tags: string[] }
  | { type: 'moderate'; verb: ModerationVerb; target: string; role?: string }
  | { type: 'autocomplete'; line: string; options: Record<string, string>; focus: string }
  | { type: 'click'; message: string; component: string }
  | { type: 'select'; message: string; component: string; values: string[] }
  | { type: 'submit'; token: string; fields: Record<string, FieldValue> }
  | { type: 'message-command' | 'user-command'; message: string; name: string }
  | { type: 'react'; message: string; emoji: string }
  | { type: 'delete'; message: string }
  | { type: 'join' }
  | { type: 'control'; job: string; verb: string }
  | { type: 'steps'; job: string }
  | { type: 'crash' }

export interface Outcome {
  error?: string
  choices?: Choice[]
  staged?: Staged
  steps?: RunStep[]
  modal?: Modal & { token: string }
}
