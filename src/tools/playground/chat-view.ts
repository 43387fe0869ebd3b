import { isForum } from '../simulator/channel-types.ts'
import type { Simulator } from '../simulator/simulator.ts'
import { ids } from '../simulator/world/default-world.ts'
import type { SimChannel, SimMessage, SimUser } from '../simulator/world/state.ts'
import type { ChannelView, ChatView, Person, Seat } from './protocol.ts'
import { serverView } from './server-view.ts'

const LIMITS = { messages: 200, incoming: 20 }

const TITLES: Record<string, string> = {
  [ids.member]: 'member',
  [ids.moderator]: 'moderator',
  [ids.admin]: 'admin',
  [ids.admin2]: 'deputy',
  [ids.member2]: 'second member',
  [ids.owner]: 'bot owner',
}

export const canSee = (message: SimMessage, userId: string): boolean =>
  !message.deleted && (message.visibleTo ?? userId) === userId

/** What this person may see. A channel that they cannot open gives way to one that they can. */
export function chatView(sim: Simulator, seat: Seat): ChatView {
  const { world } = sim
  const me = world.users.find(({ id }) => id === seat.user) ?? world.user(ids.member)
  const dm = world.dm(me.id)
  const guilds = world.guilds.filter(({ members }) => members[me.id] && members[ids.bot])
  const open = world.channels.filter(
    ({ id, guildId }) => guilds.some((guild) => guild.id === guildId) && world.access(me.id, id).view,
  )
  const current = seat.channel === 'dm' ? dm : (open.find(({ id }) => id === seat.channel) ?? open[0] ?? dm)
  const guild = guilds.find(({ id }) => id === current.guildId)
  const seen = Map.groupBy(
    sim.messages({ where: (message) => canSee(message, me.id) }),
    (message) => message.channel_id,
  )

  const person = ({ id, displayName }: SimUser): Person => ({
    id,
    name: displayName,
    title: TITLES[id] ?? 'member',
    color: guild?.roles.findLast((role) => role.color && guild.members[id]?.roles.includes(role.id))?.color,
  })
  const bot = person(world.user(ids.bot))
  const postsIn = (forum: SimChannel): SimChannel[] =>
    open.filter(({ thread }) => thread?.parentId === forum.id)
  const messagesIn = (place: SimChannel): SimMessage[] =>
    isForum(place)
      ? postsIn(place)
          .flatMap(messagesIn)
          .sort((a, b) => a.sentAt - b.sentAt)
      : (seen.get(place.id) ?? [])
  const channel = (place: SimChannel): ChannelView => {
    const { id, name, type, guildId, topic, slowmode, thread } = place
    const messages = messagesIn(place)
    const offered = open.find((other) => other.id === thread?.parentId)?.tags ?? []
    return {
      id,
      name: guildId ? name : bot.name,
      type,
      guildId,
      topic,
      slowmode,
      tags: place.tags ?? offered.filter((tag) => thread?.tags?.includes(tag.id)),
      thread: thread && {
        parentId: thread.parentId,
        archived: thread.archived,
        locked: thread.locked,
        replies: messages.filter((message) => message.id !== id).length,
        lastAt: messages.at(-1)?.sentAt,
      },
      incoming: messages
        .filter(({ author }) => author.id !== me.id)
        .slice(-LIMITS.incoming)
        .map(({ id, pinged }) => ({ id, ping: !guildId || pinged.everyone || pinged.users.includes(me.id) })),
    }
  }
  return {
    me: person(me),
    bot,
    seats: Object.keys(TITLES).map((id) => person(world.user(id))),
    people: world.users.map(person),
    guilds: guilds.map(({ id, name }) => ({ id, name })),
    roles: (guild?.roles ?? []).map(({ id, name, color }) => ({ id, name: name.replace(/^@/, ''), color })),
    myRoles: guild?.members[me.id]?.roles ?? [],
    channels: [...open, dm].map(channel),
    channel: channel(current),
    canSend: world.access(me.id, current.id).send,
    canManageMessages: world.permissions(me.id, current.id).includes('ManageMessages'),
    server: guild && serverView(sim, guild),
    commands: sim.commands({ user: me.id, channel: current.id }),
    // A file's content is fetched when it is opened.
    messages: messagesIn(current)
      .filter((message) => !isForum(current) || message.id === message.channel_id)
      .slice(-LIMITS.messages)
      .map((message) => ({ ...message, files: {} })),
  }
}
