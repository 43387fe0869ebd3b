import type { VNode } from 'preact'
import { formatTime } from '../../../pages/parts/clock.ts'
import type { Component } from '../../../simulator/components.ts'
import { Flag } from '../../../simulator/rules/rules.ts'
import type { SimMessage } from '../../../simulator/world/state.ts'
import { Avatar, Name } from '../avatar.tsx'
import { usePage } from '../context.ts'
import { MessageComponent } from './components.tsx'
import { Embed } from './embed.tsx'
import { Attachments } from './media.tsx'
import { MessageMenu } from './message-menu.tsx'
import { RichText } from './rich-text.tsx'

const SLASH_COMMAND_REPLY = 20

/** The line above a message that says what it answers. */
function Origin({ message }: { message: SimMessage }): VNode | null {
  const { commandName, interaction_metadata, referenced_message: replied } = message
  const user = commandName ? interaction_metadata?.user : replied?.author
  if (!user) return null
  return (
    <div class="origin">
      <Avatar id={user.id} size="tiny" />
      <Name id={user.id} />{' '}
      {commandName ? (
        <span>
          used <span class="mention">{(message.type === SLASH_COMMAND_REPLY ? '/' : '') + commandName}</span>
        </span>
      ) : (
        <RichText text={replied?.content.split('\n')[0] ?? ''} />
      )}
    </div>
  )
}

function Reactions({ message }: { message: SimMessage }): VNode | null {
  const { view, act } = usePage()
  const reactions = Object.entries(message.reactors)
  if (reactions.length === 0) return null
  return (
    <div class="row">
      {reactions.map(([emoji, users]) => (
        <button
          key={emoji}
          type="button"
          class="reaction"
          aria-pressed={users.includes(view.me.id)}
          onClick={() => act({ type: 'react', message: message.id, emoji })}
        >
          {emoji.replace(/^(\w+):\d+$/, ':$1:')} {users.length}
        </button>
      ))}
    </div>
  )
}

/** The way into the thread that was started from a message. */
function ThreadLink({ message }: { message: SimMessage }): VNode | null {
  const { view, move } = usePage()
  const channel = view.channels.find(({ id }) => id === message.id && id !== message.channel_id)
  if (!channel?.thread) return null
  const { replies } = channel.thread
  return (
    <button type="button" class="file" onClick={() => move({ channel: channel.id })}>
      <b>{channel.name}</b>{' '}
      <span class="link">
        {replies} {replies === 1 ? 'message' : 'messages'} ›
      </span>
    </button>
  )
}

/** `follows` leaves out the heading, as for the later messages in one person's run. */
export function Message({ message, follows }: { message: SimMessage; follows: boolean }): VNode {
  const { view, act } = usePage()
  const { id, author, pinged, sentAt, flags = 0 } = message
  if (message.via === 'system')
    return (
      <article class="message notice">
        <span>
          <Name id={author.id} /> pinned a message to this channel.
        </span>
      </article>
    )
  const marks = [message.pinned && 'Pinned', flags & Flag.Published && 'Published'].filter(Boolean)
  const today = new Date(sentAt).toDateString() === new Date().toDateString()
  const pingsMe =
    pinged.everyone ||
    pinged.users.includes(view.me.id) ||
    pinged.roles.some((role) => view.myRoles.includes(role))
  return (
    <article
      class={`message ${follows ? 'follows' : ''} ${pingsMe ? 'pinged' : ''} ${message.visibleTo ? 'ephemeral' : ''}`}
    >
      <Origin message={message} />
      {!follows && (
        <header>
          <Avatar id={author.id} />
          <Name id={author.id} />
          {author.bot && <span class="tag">APP</span>}
          <time dateTime={message.timestamp} title={formatTime(sentAt, 'S')}>
            {formatTime(sentAt, today ? 't' : 's')}
          </time>
        </header>
      )}
      {flags & Flag.Loading ? <div class="thinking">{view.bot.name} is thinking…</div> : null}
      {message.content && (
        <RichText text={message.content}>
          {message.edited_timestamp && <span class="edited"> (edited)</span>}
        </RichText>
      )}
      {flags & Flag.SuppressEmbeds
        ? null
        : message.embeds.map((embed, index) => <Embed key={index} embed={embed} message={message} />)}
      <Attachments message={message} />
      {(message.components as Component[] | undefined)?.map((item, index) => (
        <MessageComponent key={index} item={item} message={message} />
      ))}
      <ThreadLink message={message} />
      <Reactions message={message} />
      {marks.length > 0 && <footer>{marks.join(' • ')}</footer>}
      {message.visibleTo && (
        <footer>
          Only you can see this •{' '}
          <button type="button" class="link" onClick={() => act({ type: 'delete', message: id })}>
            Dismiss message
          </button>
        </footer>
      )}
      <MessageMenu message={message} />
    </article>
  )
}
