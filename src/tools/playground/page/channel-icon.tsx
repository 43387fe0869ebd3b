import type { VNode } from 'preact'
import { ChannelType } from '../../simulator/channel-types.ts'
import type { ChannelView } from '../protocol.ts'
import { Avatar } from './avatar.tsx'
import { usePage } from './context.ts'

const HASH = 'M8 3 6 17M14 3l-2 14M3.5 7.5h14M2.5 12.5h14'
const BUBBLE = 'M3 4h14v10H9l-4 3v-3H3z'
const SHAPES: Record<number, string> = {
  [ChannelType.Voice]: 'M3 8h3l4-4v12l-4-4H3zM13 7.5a4 4 0 0 1 0 5M15.5 5a7 7 0 0 1 0 10',
  [ChannelType.Announcement]: 'M3 8h4l10-4v12L7 12H3zM6 12l1 5h2.5l-1-4.4',
  [ChannelType.Forum]: 'M2 3h11v8H7l-3 3v-3H2zM16 7h2v8h-2v3l-3-3H9v-1',
  [ChannelType.PrivateThread]: 'M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3',
}

export function ChannelIcon({ channel }: { channel: ChannelView }): VNode {
  const { bot } = usePage().view
  if (!channel.guildId) return <Avatar id={bot.id} size="small" />
  return (
    <svg class="channel-icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={SHAPES[channel.type] ?? (channel.thread ? BUBBLE : HASH)} />
    </svg>
  )
}
