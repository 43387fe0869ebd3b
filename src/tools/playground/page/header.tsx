import type { VNode } from 'preact'
import { ChannelIcon } from './channel-icon.tsx'
import { usePage } from './context.ts'

export function Header({
  showMembers,
  onToggleMembers,
}: {
  showMembers: boolean
  onToggleMembers(): void
}): VNode {
  const { view, act, move } = usePage()
  const { channel } = view
  const parent = view.channels.find(({ id }) => id === channel.thread?.parentId)
  return (
    <header class="bar">
      {parent && (
        <button type="button" class="dim" onClick={() => move({ channel: parent.id })}>
          {parent.name} ›
        </button>
      )}
      <ChannelIcon channel={channel} />
      <h1>{channel.name}</h1>
      {channel.slowmode ? <span class="pill">Slowmode {channel.slowmode} s</span> : null}
      <span class="topic">{channel.topic ?? 'A local Discord, with your bot on workerd'}</span>
      {channel.guildId && (
        <>
          <button type="button" class="quiet" onClick={() => act({ type: 'join' })}>
            Add a member
          </button>
          <button type="button" class="quiet" aria-pressed={showMembers} onClick={onToggleMembers}>
            Members
          </button>
        </>
      )}
    </header>
  )
}
