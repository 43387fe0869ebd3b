import type { VNode } from 'preact'
import { formatTime } from '../../pages/parts/clock.ts'
import type { MemberView, ModerationVerb, ServerView } from '../protocol.ts'
import { Avatar, cssColor, Name } from './avatar.tsx'
import { Menu } from './chat/menu.tsx'
import { usePage } from './context.ts'

/** Every action is offered to everyone, so that Discord's refusals can be seen. */
function Member({ member }: { member: MemberView }): VNode {
  const { view, act } = usePage()
  const { id, roles, owner, pending, timeoutUntil } = member
  const name = view.people.find((person) => person.id === id)?.name
  const offered = view.roles.filter((role) => role.id !== view.channel.guildId).reverse()
  return (
    <li>
      <Avatar id={id} size="small" />
      <div>
        <Name id={id} />
        <div class="pills">
          {owner && <span class="pill">Server owner</span>}
          {offered
            .filter((role) => roles.includes(role.id))
            .map((role) => (
              <span key={role.id} class="pill" style={{ color: cssColor(role.color) }}>
                {role.name}
              </span>
            ))}
          {pending && <span class="pill warn">Pending</span>}
          {timeoutUntil && <span class="pill warn">Timed out until {formatTime(timeoutUntil, 't')}</span>}
        </div>
      </div>
      <Menu class="quiet" label={`Moderate ${name}`} face="⋯">
        {(close) => {
          const run = (verb: ModerationVerb, role?: string) => (): void => {
            close()
            void act({ type: 'moderate', verb, target: id, role })
          }
          const item = (text: string, verb: ModerationVerb): VNode => (
            <button type="button" role="menuitem" class="delete" onClick={run(verb)}>
              {text}
            </button>
          )
          return (
            <>
              {offered.map((role) => (
                <button
                  key={role.id}
                  type="button"
                  role="menuitemcheckbox"
                  aria-checked={roles.includes(role.id)}
                  onClick={run(roles.includes(role.id) ? 'take-role' : 'give-role', role.id)}
                >
                  {role.name}
                </button>
              ))}
              {timeoutUntil
                ? item('End the timeout', 'end-timeout')
                : item('Time out for a minute', 'timeout')}
              {item('Kick', 'kick')}
              {item('Ban', 'ban')}
            </>
          )
        }}
      </Menu>
    </li>
  )
}

export function Members({ server }: { server: ServerView }): VNode {
  const { act } = usePage()
  const absent = (target: string, text: string, verb: ModerationVerb, note?: string | null): VNode => (
    <li key={target}>
      <Avatar id={target} size="small" />
      <div>
        <Name id={target} />
        {note && <small>{note}</small>}
      </div>
      <button type="button" class="quiet" onClick={() => act({ type: 'moderate', verb, target })}>
        {text}
      </button>
    </li>
  )
  const section = (title: string, items: VNode[]): VNode | false =>
    items.length > 0 && (
      <section aria-label={title}>
        <h2>{title}</h2>
        <ul>{items}</ul>
      </section>
    )
  return (
    <div class="members">
      {section(
        'Members',
        server.members.map((member) => <Member key={member.id} member={member} />),
      )}
      {section(
        'Banned',
        server.bans.map(({ userId, reason }) => absent(userId, 'Unban', 'unban', reason)),
      )}
      {section(
        'Not in this server',
        server.outside.map((id) => absent(id, 'Join', 'rejoin')),
      )}
      {section(
        'Audit log',
        server.log.map(({ id, at, text, reason }) => (
          <li key={id}>
            <div>
              {text}
              <small>{[formatTime(at, 't'), reason].filter(Boolean).join(' • ')}</small>
            </div>
          </li>
        )),
      )}
    </div>
  )
}
