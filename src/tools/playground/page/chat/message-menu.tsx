import type { VNode } from 'preact'
import type { SimMessage } from '../../../simulator/world/state.ts'
import type { Action } from '../../protocol.ts'
import { usePage } from '../context.ts'
import { Menu } from './menu.tsx'

const EMOJI = ['👍', '❤️', '🎉', '👀', '✅', '⭐']

/** Reactions, context-menu commands and deletion. */
export function MessageMenu({ message: { id: message, author, visibleTo } }: { message: SimMessage }): VNode {
  const { view, act } = usePage()
  const apps = view.commands.filter(({ type }) => type !== 1)
  return (
    <Menu class="more" label="Message actions" face="⋯">
      {(close) => {
        const item = (text: string, action: Action, note?: string): VNode => {
          const choose = (): void => {
            close()
            void act(action)
          }
          return (
            <button type="button" role="menuitem" class={action.type} onClick={choose}>
              {text}
              {note && <small>{note}</small>}
            </button>
          )
        }
        return (
          <>
            {!visibleTo && (
              <div class="emoji">{EMOJI.map((emoji) => item(emoji, { type: 'react', message, emoji }))}</div>
            )}
            {apps.map(({ name, type }) =>
              type === 2
                ? item(name, { type: 'user-command', message, name }, 'App, on the author')
                : item(name, { type: 'message-command', message, name }, 'App, on this message'),
            )}
            {(author.id === view.me.id || visibleTo || view.canManageMessages) &&
              item('Delete message', { type: 'delete', message })}
          </>
        )
      }}
    </Menu>
  )
}
