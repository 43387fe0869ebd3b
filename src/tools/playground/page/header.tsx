import type { VNode } from 'preact'
import { Avatar } from './avatar.tsx'
import { usePage } from './context.ts'

export function Header(): VNode {
  const { view, act } = usePage()
  const { channel } = view
  return (
    <header class="bar">
      {channel.guildId ? (
        <span class="hash" aria-hidden="true">
          #
        </span>
      ) : (
        <Avatar id={view.bot.id} size="small" />
      )}
      <h1>{channel.name}</h1>
      <span class="topic">A local Discord, with your bot on workerd</span>
      {channel.guildId && (
        <button type="button" class="quiet" onClick={() => act({ type: 'join' })}>
          Add a member
        </button>
      )}
    </header>
  )
}
