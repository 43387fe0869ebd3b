// What passes between the playground's server and its page. Types only.
import type { CogReport } from '../../framework/core/load-report.ts'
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
  /** The ids of the latest messages from others. */
  incoming: { id: string; ping: boolean }[]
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
  commands: Command[]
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

export type Action =
  | { type: 'say'; text: string }
  | { type: 'command'; line: string; options: Record<string, string> }
  | { type: 'autocomplete'; line: string; options: Record<string, string>; focus: string }
  | { type: 'click'; message: string; component: string }
  | { type: 'select'; message: string; component: string; values: string[] }
  | { type: 'submit'; token: string; fields: Record<string, string | string[]> }
  | { type: 'message-command' | 'user-command'; message: string; name: string }
  | { type: 'react'; message: string; emoji: string }
  | { type: 'delete'; message: string }
  | { type: 'join' }
  | { type: 'control'; job: string; verb: string }
  | { type: 'crash' }

export interface Outcome {
  error?: string
  choices?: Choice[]
  modal?: Modal & { token: string }
}
