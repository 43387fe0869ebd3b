import type { VNode } from 'preact'
import { useRef } from 'preact/hooks'
import { isForum } from '../../simulator/channel-types.ts'
import type { ChannelView, ChatView } from '../protocol.ts'
import { Avatar, cssColor } from './avatar.tsx'
import { ChannelIcon } from './channel-icon.tsx'
import { usePage } from './context.ts'

/** Each channel, and under it its threads. A forum lists its own posts, so only the open one is here. */
function listed({ channels, channel: open }: ChatView, guildId: string | undefined): ChannelView[] {
  return channels
    .filter((channel) => channel.guildId === guildId && !channel.thread)
    .flatMap((parent) => [
      parent,
      ...channels.filter(
        ({ id, thread }) => thread?.parentId === parent.id && (id === open.id || !isForum(parent)),
      ),
    ])
}

/** Gives a channel's messages that came since this person last had it open, or since they first saw it listed. */
function useUnread({
  me,
  channels,
  channel: open,
}: ChatView): (channel: ChannelView) => ChannelView['incoming'] {
  const read = useRef(new Map<string, bigint>()).current
  for (const { id, incoming } of channels) {
    if (id === open.id || !read.has(me.id + id)) read.set(me.id + id, BigInt(incoming.at(-1)?.id ?? 0))
  }
  return ({ id, incoming }) => incoming.filter((message) => BigInt(message.id) > (read.get(me.id + id) ?? 0n))
}

export function Sidebar(): VNode {
  const { view, move } = usePage()
  const unreadIn = useUnread(view)
  const link = (channel: ChannelView): VNode => {
    const unread = unreadIn(channel)
    const pings = unread.filter(({ ping }) => ping).length
    return (
      <button
        key={channel.id}
        type="button"
        class={`channel ${unread.length > 0 ? 'unread' : ''} ${channel.thread ? 'thread' : ''} ${channel.thread?.archived ? 'archived' : ''}`}
        aria-current={channel.id === view.channel.id ? 'page' : undefined}
        onClick={() => move({ channel: channel.guildId ? channel.id : 'dm' })}
      >
        <ChannelIcon channel={channel} />
        <span class="name">{channel.name}</span>
        {pings > 0 && <span class="badge">{pings}</span>}
      </button>
    )
  }
  return (
    <div class="sidebar">
      <div class="bar brand">
        <Avatar id={view.bot.id} size="small" />
        Playground
      </div>
      <nav aria-label="Channels">
        {[...view.guilds, { id: undefined, name: 'Direct messages' }].map(({ id, name }) => (
          <section key={name}>
            <h2>{name}</h2>
            {listed(view, id).map(link)}
          </section>
        ))}
      </nav>
      <fieldset class="seats">
        <legend>Act as</legend>
        {view.seats.map(({ id, name, title, color }) => (
          <label key={id}>
            <input
              type="radio"
              name="seat"
              defaultChecked={id === view.me.id}
              onChange={() => move({ user: id })}
            />
            <Avatar id={id} size="small" />
            <span class="name" style={{ color: cssColor(color) }}>
              {name}
            </span>
            <small>{title}</small>
          </label>
        ))}
      </fieldset>
    </div>
  )
}
