import type { Hono } from 'hono'
import { ApiError } from '../errors.ts'
import type { BotLink } from '../interactions/bot-link.ts'
import type { Responses } from '../interactions/responses.ts'
import type { Listeners } from '../listeners.ts'
import { Field } from '../rules/form.ts'
import type { Upload } from '../rules/uploads.ts'
import { Act } from '../world/act.ts'
import { ids } from '../world/default-world.ts'
import type { Messages } from '../world/messages.ts'
import type { SimChannel, SimGuild, SimMessage, SimUser } from '../world/state.ts'
import { compareIds, type World } from '../world/world.ts'
import type { RateLimits } from './rate-limits.ts'

/** What `GET /gateway/bot` answers. */
export interface GatewayInfo {
  url: string
  shards: number
  session_start_limit: { total: number; remaining: number; reset_after: number; max_concurrency: number }
}

/** A request's parsed body, its files and its `X-Audit-Log-Reason`. */
export interface Parsed {
  body: Field
  uploads: Upload[]
  reason: string | undefined
}

/** Routes get the request already parsed, as their environment. */
export type Routes = Hono<{ Bindings: Parsed }>

export interface Parts {
  world: World
  messages: Messages
  responses: Responses
  link: BotLink
  limits: RateLimits
  accepted: Listeners<[SimMessage]>
  gateway: () => GatewayInfo
}

export const noContent = (): Response => new Response(null, { status: 204 })

/** A server that the bot is in. */
export function botGuild(world: World, id: string): SimGuild {
  const guild = world.guilds.get(id)
  if (!guild?.members[ids.bot]) throw new ApiError(10004)
  return guild
}

/** The bot as the one who acts. */
export const asBot = (world: World, { reason }: Partial<Parsed> = {}): Act => new Act(world, ids.bot, reason)

export function knownUser(world: World, id: string): SimUser {
  const user = world.users.get(id)
  if (!user) throw new ApiError(10013)
  return user
}

/** A channel that the bot can see. */
export function visibleChannel(world: World, id: string): SimChannel {
  const channel = world.channels.get(id)
  if (!channel) throw new ApiError(10003)
  if (!world.canView(ids.bot, channel)) throw new ApiError(50001)
  return channel
}

/** A channel whose messages the bot can get at. */
export function readableChannel(world: World, id: string): SimChannel {
  const channel = visibleChannel(world, id)
  if (!world.canRead(ids.bot, channel)) throw new ApiError(50001)
  return channel
}

/** A message that the bot can get at. `writing` refuses one in an archived thread. */
export function findMessage(
  { world, messages }: Parts,
  params: { channel: string; message: string },
  writing = false,
): [SimChannel, SimMessage] {
  const channel = readableChannel(world, params.channel)
  const message = messages.get(channel.id, params.message)
  if (message.visibleTo) throw new ApiError(10008)
  if (writing && channel.thread?.archived) throw new ApiError(50083)
  return [channel, message]
}

/** Whether the application has a privileged intent, by either of its two flags. */
export const hasIntent = (world: World, intent: 'members' | 'content'): boolean =>
  (world.application.flags & (0b11 << (intent === 'members' ? 14 : 18))) !== 0

export type Query = Record<string, string | undefined>

/** A query's `limit`. */
export function limitOf({ limit }: Query, fallback: number, max: number, min = 1): number {
  return new Field(limit === undefined ? fallback : Number(limit), ['limit']).integer(min, max) ?? fallback
}

/** A snowflake in a query, or the empty string. */
export const idIn = (query: Query, key: string): string =>
  new Field(query[key], [key]).snowflake().replace(/^0+(?=\d)/, '')

/** The ids nearest to the query's `before` or `after`, lowest first. With neither, the lowest. */
export function pageOfIds(all: string[], query: Query, limit: number): string[] {
  const [before, after] = [idIn(query, 'before'), idIn(query, 'after')]
  const sorted = all.toSorted(compareIds)
  if (before) return sorted.filter((id) => compareIds(id, before) < 0).slice(-limit)
  return sorted.filter((id) => compareIds(id, after) > 0).slice(0, limit)
}
