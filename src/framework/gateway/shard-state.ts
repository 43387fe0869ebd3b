import { CogworkError } from '../core/errors.ts'
import type { Ending, ShardPlan } from './protocol.ts'

const FORMAT = 1

export interface Session {
  id: string
  url: string
  botId: string
  /** The resume point: everything up to it is stored, here or further on, or was not wanted. */
  seq: number
}

/** What a shard keeps across restarts, in one row. */
export interface ShardState {
  format: typeof FORMAT
  /** Unset until the shard is first started. */
  plan?: ShardPlan
  /** A digest of the settings that `session` and `halt` belong to. */
  settingsKey?: string
  session?: Session
  halt?: Ending
  /** The Discord that `identifies` were sent to. A simulator's do not count against the real one, or another. */
  apiUrl?: string
  /** When each Identify of the last day was sent. */
  identifies: number[]
}

export function loadState(kv: SyncKvStorage): ShardState {
  const state = kv.get<ShardState>('state') ?? { format: FORMAT, identifies: [] }
  if (state.format === FORMAT) return state
  throw new CogworkError(
    'newer-format',
    "The Gateway's state was written by a newer Cogwork. Deploy that version.",
  )
}

export function saveState(kv: SyncKvStorage, state: ShardState): void {
  kv.put('state', state)
}

/** The servers that the bot is in, as far as one shard knows. */
export class Roster {
  readonly #kv: SyncKvStorage
  #botId: string | undefined
  #guilds: Set<string>

  constructor(kv: SyncKvStorage) {
    const stored = kv.get<{ botId?: string; guilds: Set<string> }>('roster')
    this.#kv = kv
    this.#botId = stored?.botId
    this.#guilds = stored?.guilds ?? new Set()
  }

  /** Whether this shard has had a session before. */
  get known(): boolean {
    return this.#botId !== undefined
  }

  has(guildId: string): boolean {
    return this.#guilds.has(guildId)
  }

  set(guildId: string, present: boolean): void {
    if (present) this.#guilds.add(guildId)
    else this.#guilds.delete(guildId)
    this.#save()
  }

  /** Takes READY's list, and says how it differs. Another bot's list is no evidence of leaving. */
  replace(botId: string, guildIds: string[]): { added: string[]; missing: string[] } {
    const before = botId === this.#botId ? this.#guilds : new Set<string>()
    this.#botId = botId
    this.#guilds = new Set(guildIds)
    this.#save()
    return {
      added: guildIds.filter((id) => !before.has(id)),
      missing: [...before].filter((id) => !this.#guilds.has(id)),
    }
  }

  #save(): void {
    this.#kv.put('roster', { botId: this.#botId, guilds: this.#guilds })
  }
}
