// What a person may do in a server now, asked of Discord, for when there is no interaction to tell.

import type { APIGuild, APIGuildMember } from 'discord-api-types/v10'
import type { Services } from '../context/services.ts'
import { atLeast, type Level } from '../core/levels.ts'
import { guildScope } from '../core/scope.ts'
import { DiscordError } from '../discord/errors.ts'
import { channelMention, roleMention } from '../discord/format.ts'
import { hasPermission, Permission } from '../discord/permissions.ts'
import { permissionsIn } from './channel-rights.ts'
import { Directory } from './directory.ts'
import { levelIn, nameLevel } from './grants.ts'
import { isThread, lackingToPost, needsInvitation, type SeenChannel } from './posting.ts'

/** What a person must be allowed to do in a server, for a job to act for them. They must always be a member. */
export interface Needs {
  /** The least level. */
  level?: Level
  /** A channel or thread in which they may post. */
  channelId?: string
  /** Discord's permissions, in that channel or, without one, in the server. */
  permissions?: readonly (keyof typeof Permission)[]
  /** A role's id, or `everyone`, that they may ping in that channel. A deleted role needs nothing. */
  ping?: string
}

/** What a person lacks. */
export interface Lack {
  /** Goes after "You" or "Its owner", as in "cannot post in #news without Send Messages". */
  what: string
  /** When it passes by itself, as a timeout does. */
  until?: number
}

export type StandingServices = Pick<Services, 'rest' | 'db' | 'settings'>

const LEFT: Lack = { what: 'left the server' }

export const levelLack = (needed: Level): Lack => ({ what: `cannot do this without ${nameLevel(needed)}` })

const spaced = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').replace('Guild', 'Server')

/** What is lacking by permission bits alone. `mentionable` says whether anyone may ping the role. */
export function lackIn(
  needs: Needs,
  bits: string | bigint | undefined,
  channel: SeenChannel | undefined,
  mentionable: boolean,
): Lack | undefined {
  const where = channel ? ` in ${channelMention(channel.id)}` : ''
  const toPost = channel ? lackingToPost(bits, channel) : []
  if (toPost.length > 0) return { what: `cannot post${where} without ${toPost.join(' and ')}` }
  const others = (needs.permissions ?? []).filter((name) => !hasPermission(bits, Permission[name]))
  if (others.length > 0) return { what: `cannot do this${where} without ${others.map(spaced).join(' and ')}` }
  if (!needs.ping || mentionable || hasPermission(bits, Permission.MentionEveryone)) return undefined
  const role = needs.ping === 'everyone' ? '@everyone' : roleMention(needs.ping)
  return { what: `cannot ping ${role}${where} without Mention Everyone` }
}

/** One look at a server. Whatever it learns is kept for the next question, so make a new one for each occasion. */
export class Standing {
  readonly #runtime: StandingServices
  readonly #guildId: string
  readonly #directory: Directory

  constructor(runtime: StandingServices, guildId: string) {
    this.#runtime = runtime
    this.#guildId = guildId
    this.#directory = new Directory(runtime.rest, runtime.settings.applicationId)
  }

  /** The person's level, or undefined if they or the bot are not in the server. */
  async levelOf(userId: string): Promise<Level | undefined> {
    const [guild, member] = await Promise.all([this.#guild(), this.#directory.member(this.#guildId, userId)])
    return guild && member && this.#level(guild, member, userId)
  }

  /**
   * What the person lacks, or null for nothing. Undefined means that the bot cannot see the server or the channel,
   * and so can neither tell nor post.
   */
  async lackOf(userId: string, needs: Needs): Promise<Lack | null | undefined> {
    const directory = this.#directory
    const [guild, member, channel] = await Promise.all([
      this.#guild(),
      directory.member(this.#guildId, userId),
      needs.channelId === undefined ? undefined : directory.channel(this.#guildId, needs.channelId),
    ])
    if (!guild) return undefined
    if (!member) return LEFT
    if (needs.level && !atLeast(await this.#level(guild, member, userId), needs.level))
      return levelLack(needs.level)
    const parent =
      channel?.parent_id && isThread(channel) ? await directory.channel(guild.id, channel.parent_id) : channel
    if (needs.channelId !== undefined && !parent) return undefined

    const rights = { userId, roles: member.roles }
    const bits = permissionsIn(guild, rights, parent?.permission_overwrites ?? [], Date.now())
    const role = guild.roles.find(({ id }) => id === needs.ping)
    const lack = lackIn(needs, bits, channel, needs.ping !== 'everyone' && (role?.mentionable ?? true))
    if (lack) return lack
    if (channel && needsInvitation(bits, channel) && !(await directory.isInThread(channel.id, userId)))
      return {
        what: `cannot post in ${channelMention(channel.id)} without being added to that private thread`,
      }
    if (hasPermission(bits, Permission.Administrator)) return null
    if (member.pending) return { what: "cannot do this before accepting the server's rules" }
    const until = Date.parse(member.communication_disabled_until ?? '')
    return until > Date.now() ? { what: 'cannot do this while timed out', until } : null
  }

  #level(guild: APIGuild, { roles }: APIGuildMember, userId: string): Promise<Level> {
    const permissions = permissionsIn(guild, { userId, roles }, [], Date.now())
    return levelIn(this.#runtime, guildScope(guild.id), userId, { roles, permissions })
  }

  #guild(): Promise<APIGuild | undefined> {
    return this.#directory.guild(this.#guildId).catch((error: unknown) => {
      if (error instanceof DiscordError && (error.kind === 'gone' || error.kind === 'forbidden'))
        return undefined
      throw error
    })
  }
}
