import type { Hono } from 'hono'
import { ApiError } from '../errors.ts'
import type { BotLink } from '../interactions/bot-link.ts'
import type { Responses } from '../interactions/responses.ts'
import type { Listeners } from '../listeners.ts'
import type { Field } from '../rules/form.ts'
import type { Upload } from '../rules/message-form.ts'
import { ids } from '../world/default-world.ts'
import type { Messages } from '../world/messages.ts'
import type { SimGuild, SimMessage } from '../world/state.ts'
import type { World } from '../world/world.ts'

/** What `GET /gateway/bot` answers. */
export interface GatewayInfo {
  url: string
  shards: number
  session_start_limit: { total: number; remaining: number; reset_after: number; max_concurrency: number }
}

/** Routes get the body already parsed, as their environment. */
export type Routes = Hono<{ Bindings: { body: Field; uploads: Upload[] } }>

export interface Parts {
  world: World
  messages: Messages
  responses: Responses
  link: BotLink
  accepted: Listeners<[SimMessage]>
  gateway: () => GatewayInfo
}

export const noContent = (): Response => new Response(null, { status: 204 })

/** A server that the bot is in. */
export function botGuild(world: World, id: string, code: 10004 | 50001 = 10004): SimGuild {
  const guild = world.guilds.get(id)
  if (!guild?.members[ids.bot]) throw new ApiError(code)
  return guild
}
