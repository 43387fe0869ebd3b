import { ApiError } from '../errors.ts'
import type { Field } from '../rules/form.ts'
import { readMessage } from '../rules/message-form.ts'
import { Flag } from '../rules/rules.ts'
import { ids } from '../world/default-world.ts'
import { has, type PermissionName } from '../world/permissions.ts'
import type { SimChannel, SimMessage } from '../world/state.ts'
import { wireChannel, wireMessage } from '../world/wire.ts'
import { noContent, type Parts, type Routes } from './context.ts'

const WITHOUT_TEXT = [4, 14, 15, 16]

export function channelRoutes(app: Routes, { world, messages, accepted }: Parts): void {
  const may = (channel: SimChannel, permission: PermissionName): boolean =>
    has(world.permissions(ids.bot, channel), permission)
  const need = (channel: SimChannel, permission: PermissionName): void => {
    if (!may(channel, permission)) throw new ApiError(50013)
  }

  function open(id: string): SimChannel {
    const channel = world.channels.get(id)
    if (!channel) throw new ApiError(10003)
    if (!world.canView(ids.bot, channel)) throw new ApiError(50001)
    return channel
  }

  function find(params: { channel: string; message: string }, writing = false): [SimChannel, SimMessage] {
    const channel = open(params.channel)
    const message = messages.get(channel.id, params.message)
    if (message.visibleTo) throw new ApiError(10008)
    if (writing && channel.thread?.archived) throw new ApiError(50083)
    return [channel, message]
  }

  function checkMayPost(channel: SimChannel): void {
    if (WITHOUT_TEXT.includes(channel.type)) throw new ApiError(50008)
    need(channel, channel.thread ? 'SendMessagesInThreads' : 'SendMessages')
    if (channel.thread?.locked && !may(channel, 'ManageThreads')) throw new ApiError(160005)
    const recipient = world.users.get(channel.recipients?.[0] ?? '')
    if (recipient && !recipient.installed && !world.sharesGuild(recipient.id)) throw new ApiError(50278)
    if (recipient && !recipient.dmsOpen) throw new ApiError(50007)
  }

  function reply(channel: SimChannel, reference: Field): Partial<SimMessage> {
    if (!reference.present) return {}
    if (!may(channel, 'ReadMessageHistory')) throw new ApiError(160002)
    const target = world.messages.get(reference.at('message_id').required().snowflake())
    if (!target || target.deleted || target.visibleTo || target.channel_id !== channel.id) {
      return reference.at('fail_if_not_exists').value === false
        ? {}
        : reference.fail('REPLIES_UNKNOWN_MESSAGE', 'Unknown message')
    }
    const { referenced_message, ...referenced } = wireMessage(target)
    return {
      type: 19,
      message_reference: { type: 0, channel_id: channel.id, message_id: target.id },
      referenced_message: referenced,
    }
  }

  app.get('/channels/:channel', (c) => Response.json(wireChannel(world, open(c.req.param('channel')))))

  app.post('/channels/:channel/typing', (c) => {
    checkMayPost(open(c.req.param('channel')))
    return noContent()
  })

  app.post('/channels/:channel/messages', async (c) => {
    const { body, uploads } = c.env
    const channel = open(c.req.param('channel'))
    checkMayPost(channel)
    const draft = readMessage(body, uploads)
    draft.flags &= ~Flag.Ephemeral
    if (uploads.length > 0) need(channel, 'AttachFiles')
    // Without Embed Links, Discord strips the embeds, and refuses a message that has nothing else.
    if (draft.embeds.length > 0 && !draft.content) need(channel, 'EmbedLinks')
    if (!may(channel, 'EmbedLinks')) draft.embeds = []
    const field = body.at('nonce')
    const nonce = typeof field.value === 'number' ? field.value : field.text(25) || undefined
    const earlier =
      nonce !== undefined && body.at('enforce_nonce').value === true && messages.withNonce(nonce)
    if (earlier) return Response.json(wireMessage(earlier))
    const message = messages.create(channel, ids.bot, draft, {
      via: 'rest',
      ...(nonce !== undefined && { nonce }),
      ...reply(channel, body.at('message_reference')),
    })
    await Promise.all(accepted.emit(message))
    return Response.json(wireMessage(message))
  })

  app.get('/channels/:channel/messages', (c) => {
    const channel = open(c.req.param('channel'))
    const { before, after, limit = '50' } = c.req.query()
    if (
      ![before ?? '0', after ?? '0', limit].every((text) => /^\d+$/.test(text)) ||
      +limit < 1 ||
      +limit > 100
    )
      throw new ApiError(50035)
    if (!may(channel, 'ReadMessageHistory')) return Response.json([])
    const found = [...world.messages.values()]
      .filter((message) => message.channel_id === channel.id && !message.deleted && !message.visibleTo)
      .filter(({ id }) => (!before || BigInt(id) < BigInt(before)) && (!after || BigInt(id) > BigInt(after)))
    return Response.json((after ? found.slice(0, +limit) : found.slice(-limit)).reverse().map(wireMessage))
  })

  app.get('/channels/:channel/messages/:message', (c) => {
    const [channel, message] = find(c.req.param())
    if (!may(channel, 'ReadMessageHistory')) throw new ApiError(50001)
    return Response.json(wireMessage(message))
  })

  app.patch('/channels/:channel/messages/:message', (c) => {
    const [, message] = find(c.req.param(), true)
    if (message.author.id !== ids.bot) throw new ApiError(50005)
    return Response.json(wireMessage(messages.edit(message, readMessage(c.env.body, c.env.uploads, message))))
  })

  app.delete('/channels/:channel/messages/:message', (c) => {
    const [channel, message] = find(c.req.param())
    if (message.author.id !== ids.bot && !channel.guildId) throw new ApiError(50003)
    if (message.author.id !== ids.bot) need(channel, 'ManageMessages')
    messages.delete(message)
    return noContent()
  })

  app.put('/channels/:channel/messages/:message/reactions/:emoji/@me', (c) => {
    const [channel, message] = find(c.req.param(), true)
    need(channel, 'ReadMessageHistory')
    if (!Object.hasOwn(message.reactors, c.req.param('emoji'))) need(channel, 'AddReactions')
    messages.react(message, ids.bot, c.req.param('emoji'), true)
    return noContent()
  })

  app.delete('/channels/:channel/messages/:message/reactions/:emoji/:user', (c) => {
    const [channel, message] = find(c.req.param(), true)
    const user = c.req.param('user').replace('@me', ids.bot)
    if (user !== ids.bot) need(channel, 'ManageMessages')
    messages.react(message, user, c.req.param('emoji'), false)
    return noContent()
  })
}
