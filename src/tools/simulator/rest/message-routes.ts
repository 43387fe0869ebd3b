import type { APIMessage } from 'discord-api-types/v10'
import { ChannelType, holdsMessages } from '../channel-types.ts'
import { ApiError } from '../errors.ts'
import { type Field, invalid } from '../rules/form.ts'
import { type Draft, readMessage } from '../rules/message-form.ts'
import { Flag, LIMITS } from '../rules/rules.ts'
import type { Upload } from '../rules/uploads.ts'
import { Audit } from '../world/act.ts'
import { guildOfChannel } from '../world/channels.ts'
import { ids } from '../world/default-world.ts'
import type { SimChannel, SimMessage } from '../world/state.ts'
import { wireMessage } from '../world/wire-message.ts'
import { compareIds, timeOf, type World } from '../world/world.ts'
import {
  asBot,
  findMessage,
  hasIntent,
  idIn,
  limitOf,
  noContent,
  type Parts,
  type Query,
  type Routes,
  readableChannel,
} from './context.ts'

/** Reads a message that the bot sends with its own token, or with `previous` its edit. */
export function readPost(
  world: World,
  channel: SimChannel,
  body: Field,
  uploads: Upload[],
  previous?: SimMessage,
): Draft {
  const bot = asBot(world)
  const draft = readMessage(body, uploads, previous)
  draft.flags &= ~Flag.Ephemeral
  if (uploads.length > 0) bot.need(channel, 'AttachFiles')
  // Without Embed Links, Discord drops new embeds in silence, and refuses only a new message that has no text.
  if (!previous && draft.embeds.length > 0 && !draft.content) bot.need(channel, 'EmbedLinks')
  if (body.at('embeds').present && !bot.may(channel, 'EmbedLinks')) draft.embeds = []
  return draft
}

/** A message as a fetch shows it. Without the Message Content intent, other people's are blank. */
export function fetched(world: World, message: SimMessage): APIMessage {
  const wire = wireMessage(world, message)
  const concernsBot = [message.author, ...message.mentions].some(({ id }) => id === ids.bot)
  if (concernsBot || !message.guild_id || hasIntent(world, 'content')) return wire
  return { ...wire, content: '', embeds: [], attachments: [], components: [] }
}

/** The messages nearest to the query's `before`, `after` or `around`, or the latest. */
function pageOf(history: SimMessage[], query: Query): SimMessage[] {
  const limit = limitOf(query, 50, 100)
  const [key, second] = ['around', 'before', 'after'].filter((name) => idIn(query, name))
  if (second) invalid([second], 'MUTUALLY_EXCLUSIVE', 'Only one of around, before and after may be given.')
  if (!key) return history.slice(-limit)
  const anchor = idIn(query, key)
  const older = history.filter(({ id }) => compareIds(id, anchor) < 0)
  if (key === 'before') return older.slice(-limit)
  if (key === 'after') return history.filter(({ id }) => compareIds(id, anchor) > 0).slice(0, limit)
  const half = Math.floor(limit / 2)
  return history.slice(Math.max(0, older.length - half), older.length + limit - half)
}

/** Sending, reading, editing, publishing and deleting messages. */
export function messageRoutes(app: Routes, parts: Parts): void {
  const { world, messages, accepted, limits } = parts
  const bot = asBot(world)

  function checkMayPost(channel: SimChannel): void {
    if (!holdsMessages(channel)) throw new ApiError(50008)
    bot.need(channel, channel.thread ? 'SendMessagesInThreads' : 'SendMessages')
    if (channel.thread?.locked && !bot.may(channel, 'ManageThreads')) throw new ApiError(160005)
    const recipient = world.users.get(channel.recipients?.[0] ?? '')
    if (recipient && !recipient.installed && !world.sharesGuild(recipient.id)) throw new ApiError(50278)
    if (recipient && !recipient.dmsOpen) throw new ApiError(50007)
  }

  function reply(channel: SimChannel, reference: Field): Partial<SimMessage> {
    if (!reference.present) return {}
    if (!bot.may(channel, 'ReadMessageHistory')) throw new ApiError(160002)
    const target = world.messages.get(reference.at('message_id').required().snowflake())
    if (!target || target.deleted || target.visibleTo || target.channel_id !== channel.id) {
      return reference.at('fail_if_not_exists').value === false
        ? {}
        : reference.fail('REPLIES_UNKNOWN_MESSAGE', 'Unknown message')
    }
    const { referenced_message, ...referenced } = wireMessage(world, target)
    return {
      type: 19,
      message_reference: { type: 0, channel_id: channel.id, message_id: target.id },
      referenced_message: referenced,
    }
  }

  app.post('/channels/:channel/typing', (c) => {
    checkMayPost(readableChannel(world, c.req.param('channel')))
    return noContent()
  })

  app.post('/channels/:channel/messages', async (c) => {
    const { body, uploads } = c.env
    const channel = readableChannel(world, c.req.param('channel'))
    checkMayPost(channel)
    const draft = readPost(world, channel, body, uploads)
    const field = body.at('nonce')
    const nonce = typeof field.value === 'number' ? field.value : field.text(25) || undefined
    const earlier =
      nonce !== undefined && body.at('enforce_nonce').value === true && messages.withNonce(nonce)
    if (earlier) return Response.json(wireMessage(world, earlier, true))
    const message = messages.create(channel, ids.bot, draft, {
      via: 'rest',
      tts: body.at('tts').boolean() === true && bot.may(channel, 'SendTTSMessages'),
      ...(nonce !== undefined && { nonce }),
      ...reply(channel, body.at('message_reference')),
    })
    await Promise.all(accepted.emit(message))
    return Response.json(wireMessage(world, message, true))
  })

  app.get('/channels/:channel/messages', (c) => {
    const channel = readableChannel(world, c.req.param('channel'))
    const history = bot.may(channel, 'ReadMessageHistory') ? messages.history(channel.id) : []
    return Response.json(
      pageOf(history, c.req.query())
        .reverse()
        .map((message) => fetched(world, message)),
    )
  })

  app.get('/channels/:channel/messages/:message', (c) => {
    const [channel, message] = findMessage(parts, c.req.param())
    if (!bot.may(channel, 'ReadMessageHistory')) throw new ApiError(50001)
    return Response.json(fetched(world, message))
  })

  app.patch('/channels/:channel/messages/:message', (c) => {
    const { body, uploads } = c.env
    const [channel, message] = findMessage(parts, c.req.param(), true)
    if (channel.thread?.locked && !bot.may(channel, 'ManageThreads')) throw new ApiError(160005)
    if (message.via === 'system') throw new ApiError(50021)
    if (message.author.id === ids.bot)
      messages.edit(message, readPost(world, channel, body, uploads, message))
    else {
      if (uploads.length > 0 || Object.keys(body.object()).some((key) => key !== 'flags'))
        throw new ApiError(50005)
      bot.need(channel, 'ManageMessages')
      const suppress = (body.at('flags').integer(0, 2 ** 31) ?? 0) & Flag.SuppressEmbeds
      messages.setFlags(message, ((message.flags ?? 0) & ~Flag.SuppressEmbeds) | suppress)
    }
    return Response.json(fetched(world, message))
  })

  app.post('/channels/:channel/messages/:message/crosspost', (c) => {
    const [channel, message] = findMessage(parts, c.req.param())
    if (channel.type !== ChannelType.Announcement) throw new ApiError(50024)
    bot.need(channel, 'SendMessages')
    if (message.author.id !== ids.bot) bot.need(channel, 'ManageMessages')
    if (message.type !== 0) throw new ApiError(50068)
    if ((message.flags ?? 0) & Flag.Published) throw new ApiError(40033)
    const limited = limits.spend(`publish ${channel.id}`, world.rules.publishLimit)
    if (limited) return limited
    messages.setFlags(message, (message.flags ?? 0) | Flag.Published)
    return Response.json(fetched(world, message))
  })

  app.delete('/channels/:channel/messages/:message', (c) => {
    const [channel, message] = findMessage(parts, c.req.param())
    if (message.author.id !== ids.bot) {
      const guild = guildOfChannel(world, channel)
      bot.need(channel, 'ManageMessages')
      asBot(world, c.env).log(guild, Audit.MessageDelete, message.author.id, {
        options: { channel_id: channel.id, count: '1' },
      })
    }
    messages.delete(message)
    return noContent()
  })

  app.post('/channels/:channel/messages/bulk-delete', (c) => {
    const [act, channel] = [asBot(world, c.env), readableChannel(world, c.req.param('channel'))]
    const guild = guildOfChannel(world, channel)
    act.need(channel, 'ManageMessages')
    const list = c.env.body.at('messages').required()
    const named = list.list(Number.POSITIVE_INFINITY).map((id) => id.snowflake())
    if (named.length < 2 || named.length > 100) throw new ApiError(50016)
    if (new Set(named).size < named.length)
      list.fail('SET_TYPE_ALREADY_CONTAINS_VALUE', 'The set already contains this value')
    if (named.some((id) => world.now() - timeOf(id) > LIMITS.bulkDeleteAgeMs)) throw new ApiError(50034)
    const doomed = messages.history(channel.id).filter(({ id }) => named.includes(id))
    messages.deleteMany(doomed)
    act.log(guild, Audit.MessageBulkDelete, channel.id, { options: { count: String(doomed.length) } })
    return noContent()
  })
}
