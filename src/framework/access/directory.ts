import type { APIChannel, APIGuild, APIGuildMember, APIUser } from 'discord-api-types/v10'
import { guildScope } from '../core/scope.ts'
import { DiscordError } from '../discord/errors.ts'
import type { Rest } from '../discord/rest.ts'
import type { Override, Overwrite } from './channel-rights.ts'

const LIMITS = { keptMs: 60_000, guilds: 200 }

/** Dispatches after which what is known of their server may be wrong. The GUILDS intent brings them all. */
const CHANGES =
  /^(GUILD_(CREATE|UPDATE|DELETE|ROLE_|MEMBER_UPDATE)|CHANNEL_|THREAD_|APPLICATION_COMMAND_PERMISSIONS)/

export type GuildChannel = Pick<APIChannel, 'id' | 'type' | 'name'> & {
  guild_id?: string
  parent_id?: string | null
  nsfw?: boolean
  thread_metadata?: { locked?: boolean }
  permission_overwrites?: Overwrite[]
}

/** Looks up what an interaction would have carried. What decides permissions is kept briefly, until it changes. */
export class Directory {
  readonly #rest: Rest
  readonly #applicationId: string
  readonly #kept = new Map<string, { since: number; answers: Map<string, Promise<unknown>> }>()

  constructor(rest: Rest, applicationId: string) {
    this.#rest = rest
    this.#applicationId = applicationId
  }

  /** Takes each dispatch, in order, so that no command is judged by what an earlier event has changed. */
  notice(type: string, data: unknown): void {
    if (type === 'READY') this.#kept.clear()
    if (!CHANGES.test(type)) return
    const { guild_id: guildId, id } = (data ?? {}) as { guild_id?: string; id?: string }
    this.#kept.delete(guildId ?? id ?? '')
  }

  guild(guildId: string): Promise<APIGuild> {
    return this.#recall(guildId, `/guilds/${guildId}`)
  }

  /** A channel of this server, or undefined if it has none by that id which the bot can see. */
  async channel(guildId: string, channelId: string): Promise<GuildChannel | undefined> {
    const channel = await orMissing(this.#recall<GuildChannel>(guildId, `/channels/${channelId}`))
    return channel?.guild_id === guildId ? channel : undefined
  }

  botMember(guildId: string, botId: string): Promise<APIGuildMember> {
    return this.#recall(guildId, `/guilds/${guildId}/members/${botId}`)
  }

  /** The server's Integrations settings, for the app and for each command by id. */
  overrides(guildId: string): Promise<{ id: string; permissions: Override[] }[]> {
    return this.#recall(
      guildId,
      `/applications/${this.#applicationId}/guilds/${guildId}/commands/permissions`,
    )
  }

  /** The slash commands that Discord offers in the server. */
  async commands(guildId: string): Promise<{ id: string; name: string; type: number }[]> {
    const app = `/applications/${this.#applicationId}`
    const paths = [`${app}/guilds/${guildId}/commands`, `${app}/commands`]
    const lists = await Promise.all(
      paths.map((path) => this.#recall<{ id: string; name: string; type: number }[]>(guildId, path)),
    )
    return lists.flat().filter(({ type }) => type === 1)
  }

  member(guildId: string, userId: string): Promise<APIGuildMember | undefined> {
    return orMissing(this.#get(`/guilds/${guildId}/members/${userId}`, guildId))
  }

  user(userId: string): Promise<APIUser | undefined> {
    return orMissing(this.#get(`/users/${userId}`))
  }

  async isInThread(threadId: string, userId: string): Promise<boolean> {
    return (await orMissing(this.#get(`/channels/${threadId}/thread-members/${userId}`))) !== undefined
  }

  #recall<T>(guildId: string, path: string): Promise<T> {
    let kept = this.#kept.get(guildId)
    if (!kept || Date.now() - kept.since > LIMITS.keptMs) {
      if (this.#kept.size >= LIMITS.guilds) this.#kept.clear()
      kept = { since: Date.now(), answers: new Map() }
      this.#kept.set(guildId, kept)
    }
    const { answers } = kept
    const answer = answers.get(path) ?? this.#get(path, guildId)
    answers.set(path, answer)
    answer.catch(() => answers.delete(path))
    return answer as Promise<T>
  }

  #get<T>(path: string, guildId?: string): Promise<T> {
    return this.#rest.request<T>({ method: 'GET', path, scope: guildId ? guildScope(guildId) : 'app' })
  }
}

export async function orMissing<T>(lookUp: Promise<T>): Promise<T | undefined> {
  try {
    return await lookUp
  } catch (error) {
    if (error instanceof DiscordError && ['gone', 'forbidden', 'invalid'].includes(error.kind))
      return undefined
    throw error
  }
}
