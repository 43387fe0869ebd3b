import type { Discord } from 'cogwork'
import type { APIGuild, APIGuildMember } from 'discord-api-types/v10'
import type { Subject, Undo } from '../timer.ts'

/** The server and the bot in it, as they are now. */
export interface Server {
  guild: APIGuild
  bot: APIGuildMember
}

export interface Taking extends Server {
  discord: Discord
  /** For the audit log. */
  reason: string
  /** No other timer has it, not even an earlier one of the same subject. */
  mark: string
  /** Stores parts of the undo, and gives all that is stored. Call it before changing anything. */
  record(parts: Undo): Promise<Undo>
}

export interface Undoing<S extends Subject> {
  discord: Discord
  guildId: string
  subject: S
  undo: Undo
  reason: string
  actedAt: number
}

export type Of<Kind extends Subject['kind']> = Subject & { kind: Kind }
