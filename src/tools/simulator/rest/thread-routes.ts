import { ChannelType, isForum } from '../channel-types.ts'
import { ApiError } from '../errors.ts'
import { readThread } from '../rules/channel-form.ts'
import { Field } from '../rules/form.ts'
import { Flag } from '../rules/rules.ts'
import { ids } from '../world/default-world.ts'
import { memberOf } from '../world/members.ts'
import { has } from '../world/permissions.ts'
import type { SimChannel } from '../world/state.ts'
import {
  asThread,
  createThread,
  isThread,
  joinThread,
  leaveThread,
  publicThreadType,
  type Thread,
} from '../world/threads.ts'
import { wireChannel, wireMember, wireThreadMember } from '../world/wire.ts'
import { wireMessage } from '../world/wire-message.ts'
import { compareIds, timeOf } from '../world/world.ts'
import {
  asBot,
  botGuild,
  findMessage,
  hasIntent,
  idIn,
  limitOf,
  noContent,
  type Parts,
  pageOfIds,
  type Query,
  type Routes,
  visibleChannel,
} from './context.ts'
import { readPost } from './message-routes.ts'

const archivedAt = ({ id, thread }: Thread): number => thread.archivedAt ?? timeOf(id)
const newestFirst = (a: Thread, b: Thread): number => compareIds(b.id, a.id)

function startRoutes(app: Routes, parts: Parts): void {
  const { world, messages, accepted } = parts
  const created = (channel: Thread, more: object = {}): Response =>
    Response.json(
      { ...wireChannel(world, channel), member: wireThreadMember(channel, ids.bot), ...more },
      { status: 201 },
    )

  app.post('/channels/:channel/messages/:message/threads', (c) => {
    const [parent, message] = findMessage(parts, c.req.param())
    if (isForum(parent) || parent.thread) throw new ApiError(50024)
    if (world.channels.has(message.id)) throw new ApiError(160004)
    const name = c.env.body.at('name').required().text(100, 1)
    const thread = createThread(asBot(world, c.env), parent, {
      ...readThread(c.env.body),
      id: message.id,
      name,
      type: publicThreadType(parent),
    })
    messages.setFlags(message, (message.flags ?? 0) | Flag.HasThread)
    return created(thread)
  })

  app.post('/channels/:channel/threads', async (c) => {
    const { body, uploads } = c.env
    const [act, parent] = [asBot(world, c.env), visibleChannel(world, c.req.param('channel'))]
    const fields = { ...readThread(body), name: body.at('name').required().text(100, 1) }
    if (!isForum(parent)) {
      const asked = body.at('type').oneOf<number>([10, 11, 12]) ?? ChannelType.PrivateThread
      const type = asked === ChannelType.PublicThread ? publicThreadType(parent) : asked
      return created(createThread(act, parent, { ...fields, type }))
    }
    // This route takes no nonce, so a request that is sent again makes a second post.
    const draft = readPost(world, parent, body.at('message').required(), uploads)
    const post = createThread(act, parent, { tags: [], ...fields, type: ChannelType.PublicThread })
    const message = messages.create(post, ids.bot, draft, { id: post.id, via: 'rest' })
    await Promise.all(accepted.emit(message))
    return created(post, { message: wireMessage(world, message) })
  })
}

function listRoutes(app: Routes, { world }: Parts): void {
  const bot = asBot(world)
  const visible = (): Thread[] =>
    [...world.channels.values()].filter(isThread).filter((channel) => world.canView(ids.bot, channel))

  function list(all: Thread[], limit: number): Response {
    const threads = all.slice(0, limit)
    return Response.json({
      threads: threads.map((channel) => wireChannel(world, channel)),
      members: threads.flatMap((channel) => wireThreadMember(channel, ids.bot) ?? []),
      has_more: all.length > limit,
    })
  }

  function archivedIn(parent: SimChannel, secret: boolean): Thread[] {
    if (!parent.guildId || parent.thread || (secret && parent.type !== ChannelType.Text))
      throw new ApiError(50024)
    if (!bot.may(parent, 'ReadMessageHistory')) throw new ApiError(50001)
    return visible()
      .filter(
        ({ type, thread }) =>
          thread.parentId === parent.id && thread.archived && secret === (type === ChannelType.PrivateThread),
      )
      .sort(newestFirst)
  }

  app.get('/guilds/:guild/threads/active', (c) => {
    const { id } = botGuild(world, c.req.param('guild'))
    const active = visible().filter(({ guildId, thread }) => guildId === id && !thread.archived)
    return list(active.sort(newestFirst), active.length)
  })

  for (const kind of ['public', 'private'] as const) {
    app.get(`/channels/:channel/threads/archived/${kind}`, (c) => {
      const parent = visibleChannel(world, c.req.param('channel'))
      if (kind === 'private') bot.need(parent, 'ManageThreads')
      const before = new Field(c.req.query('before'), ['before']).time() ?? Number.POSITIVE_INFINITY
      const threads = archivedIn(parent, kind === 'private').filter((channel) => archivedAt(channel) < before)
      return list(
        threads.sort((a, b) => archivedAt(b) - archivedAt(a)),
        limitOf(c.req.query(), 50, 100, 2),
      )
    })
  }

  app.get('/channels/:channel/users/@me/threads/archived/private', (c) => {
    const before = idIn(c.req.query(), 'before')
    const threads = archivedIn(visibleChannel(world, c.req.param('channel')), true).filter(
      ({ id, thread }) => thread.members?.[ids.bot] !== undefined && (!before || compareIds(id, before) < 0),
    )
    return list(threads, limitOf(c.req.query(), 50, 100, 2))
  })
}

function membershipRoutes(app: Routes, { world }: Parts): void {
  const bot = asBot(world)
  const open = (id: string): Thread => asThread(visibleChannel(world, id))

  function shown(channel: Thread, userId: string, query: Query): object {
    const member = wireThreadMember(channel, userId)
    if (!member) throw new ApiError(10007)
    if (!/^(?:true|1)$/i.test(query.with_member ?? '')) return member
    return { ...member, member: wireMember(world.guild(channel.guildId), world.user(userId)) }
  }

  app.get('/channels/:channel/thread-members', (c) => {
    const [channel, query] = [open(c.req.param('channel')), c.req.query()]
    if (!hasIntent(world, 'members')) throw new ApiError(50001)
    const page = pageOfIds(Object.keys(channel.thread.members ?? {}), query, limitOf(query, 100, 100))
    return Response.json(page.map((id) => shown(channel, id, query)))
  })

  app.get('/channels/:channel/thread-members/:user', (c) =>
    Response.json(
      shown(open(c.req.param('channel')), c.req.param('user').replace('@me', ids.bot), c.req.query()),
    ),
  )

  app.on(['PUT', 'DELETE'], '/channels/:channel/thread-members/:user', (c) => {
    const channel = open(c.req.param('channel'))
    const { thread } = channel
    const userId = c.req.param('user').replace('@me', ids.bot)
    const ownsIt = thread.ownerId === ids.bot && channel.type === ChannelType.PrivateThread
    if (thread.archived) throw new ApiError(50083)
    memberOf(world.guild(channel.guildId), userId)
    if (c.req.method === 'DELETE') {
      if (userId !== ids.bot && !ownsIt) bot.need(channel, 'ManageThreads')
      leaveThread(world, channel, userId)
      return noContent()
    }
    if (userId !== ids.bot) {
      bot.need(channel, 'SendMessagesInThreads')
      if (thread.invitable === false && !ownsIt) bot.need(channel, 'ManageThreads')
      if (!has(world.permissions(userId, channel), 'ViewChannel')) throw new ApiError(50001)
    }
    joinThread(world, channel, userId)
    return noContent()
  })
}

/** Starting and listing threads and forum posts, and who is in them. */
export function threadRoutes(app: Routes, parts: Parts): void {
  for (const add of [startRoutes, listRoutes, membershipRoutes]) add(app, parts)
}
