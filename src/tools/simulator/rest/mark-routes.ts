import { ApiError } from '../errors.ts'
import { Field } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { Audit } from '../world/act.ts'
import { ids } from '../world/default-world.ts'
import type { SimMessage } from '../world/state.ts'
import { iso, wireUser } from '../world/wire.ts'
import {
  asBot,
  findMessage,
  limitOf,
  noContent,
  type Parts,
  pageOfIds,
  type Routes,
  readableChannel,
} from './context.ts'
import { fetched } from './message-routes.ts'

const REACTIONS = '/channels/:channel/messages/:message/reactions'

/** The marks that go on a message: pins and reactions. */
export function markRoutes(app: Routes, parts: Parts): void {
  const { world, messages } = parts
  const bot = asBot(world)

  /** The latest first. */
  function pinsOf(channelId: string): SimMessage[] {
    const channel = readableChannel(world, channelId)
    if (!bot.may(channel, 'ReadMessageHistory')) return []
    return messages
      .history(channel.id)
      .filter(({ pinned }) => pinned)
      .sort((a, b) => (b.pinnedAt ?? 0) - (a.pinnedAt ?? 0))
  }

  app.get('/channels/:channel/pins', (c) =>
    Response.json(
      pinsOf(c.req.param('channel'))
        .slice(0, 50)
        .map((message) => fetched(world, message)),
    ),
  )

  app.get('/channels/:channel/messages/pins', (c) => {
    const limit = limitOf(c.req.query(), 50, 50)
    const before = new Field(c.req.query('before'), ['before']).time() ?? Number.POSITIVE_INFINITY
    const pins = pinsOf(c.req.param('channel')).filter(({ pinnedAt = 0 }) => pinnedAt < before)
    return Response.json({
      items: pins
        .slice(0, limit)
        .map((message) => ({ pinned_at: iso(message.pinnedAt ?? 0), message: fetched(world, message) })),
      has_more: pins.length > limit,
    })
  })

  for (const path of [
    '/channels/:channel/messages/pins/:message',
    '/channels/:channel/pins/:message',
  ] as const) {
    app.on(['PUT', 'DELETE'], path, (c) => {
      const [channel, message] = findMessage(parts, c.req.param(), true)
      const [act, pinned] = [asBot(world, c.env), c.req.method === 'PUT']
      if (channel.guildId) act.need(channel, 'PinMessages')
      if (message.via === 'system') throw new ApiError(50021)
      if (message.pinned === pinned) return noContent()
      if (
        pinned &&
        messages.history(channel.id).filter((other) => other.pinned).length >= LIMITS.pinsPerChannel
      )
        throw new ApiError(30003)
      messages.pin(message, ids.bot, pinned)
      act.log(world.guildOf(channel), pinned ? Audit.Pin : Audit.Unpin, message.author.id, {
        options: { channel_id: channel.id, message_id: message.id },
      })
      return noContent()
    })
  }

  app.get(`${REACTIONS}/:emoji`, (c) => {
    const [, { reactors }] = findMessage(parts, c.req.param())
    const [emoji, query] = [c.req.param('emoji'), c.req.query()]
    // Nobody here makes super reactions, which are type 1.
    const users = Object.hasOwn(reactors, emoji) && query.type !== '1' ? (reactors[emoji] ?? []) : []
    return Response.json(
      pageOfIds(users, query, limitOf(query, 25, 100)).map((id) => wireUser(world.user(id))),
    )
  })

  app.put(`${REACTIONS}/:emoji/@me`, (c) => {
    const [channel, message] = findMessage(parts, c.req.param(), true)
    bot.need(channel, 'ReadMessageHistory')
    if (!Object.hasOwn(message.reactors, c.req.param('emoji'))) bot.need(channel, 'AddReactions')
    messages.react(message, ids.bot, c.req.param('emoji'), true)
    return noContent()
  })

  app.delete(`${REACTIONS}/:emoji/:user`, (c) => {
    const [channel, message] = findMessage(parts, c.req.param(), true)
    const user = c.req.param('user').replace('@me', ids.bot)
    if (user !== ids.bot) bot.need(channel, 'ManageMessages')
    messages.react(message, user, c.req.param('emoji'), false)
    return noContent()
  })

  app.delete(`${REACTIONS}/:emoji?`, (c) => {
    const [channel, message] = findMessage(parts, c.req.param(), true)
    if (!channel.guildId) throw new ApiError(50003)
    bot.need(channel, 'ManageMessages')
    messages.clearReactions(message, c.req.param('emoji'))
    return noContent()
  })
}
