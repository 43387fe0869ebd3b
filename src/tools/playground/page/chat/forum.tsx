import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { formatTime } from '../../../pages/parts/clock.ts'
import { flatten, mediaOf } from '../../../simulator/components.ts'
import type { ChannelView } from '../../protocol.ts'
import { Name } from '../avatar.tsx'
import { usePage } from '../context.ts'
import { isPicture, Picture } from './media.tsx'
import { RichText } from './rich-text.tsx'

/** A thread's tags and state. */
export function Tags({ channel: { tags, thread } }: { channel: ChannelView }): VNode {
  return (
    <div class="pills">
      {tags.map(({ id, name }) => (
        <span key={id} class="pill">
          {name}
        </span>
      ))}
      {thread?.archived && <span class="pill warn">Archived</span>}
      {thread?.locked && <span class="pill warn">Locked</span>}
    </div>
  )
}

function Post({ channel }: { channel: ChannelView }): VNode {
  const { view, move } = usePage()
  const first = view.messages.find(({ id }) => id === channel.id)
  const [embed, parts] = [first?.embeds[0], flatten(first?.components)]
  const text =
    first?.content || embed?.description || embed?.title || parts.find(({ content }) => content)?.content
  const picture = (
    embed?.image ??
    embed?.thumbnail ??
    parts.flatMap(mediaOf)[0] ??
    first?.attachments.find(isPicture)
  )?.url
  const { replies = 0, lastAt } = channel.thread ?? {}
  return (
    <li class="post">
      <div>
        <Tags channel={channel} />
        <button type="button" class="title" onClick={() => move({ channel: channel.id })}>
          {channel.name}
        </button>
        {first && (
          <div class="excerpt">
            <Name id={first.author.id} />
            <RichText text={text?.split('\n')[0] ?? ''} />
          </div>
        )}
        <small>
          {replies} {replies === 1 ? 'reply' : 'replies'}
          {lastAt && ` • ${formatTime(lastAt, 's')}`}
        </small>
      </div>
      {first && picture && <Picture size="thumbnail" url={picture} message={first} />}
    </li>
  )
}

function NewPost({ onClose }: { onClose(): void }): VNode {
  const { view, act } = usePage()
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault()
    const form = new FormData(event.target as HTMLFormElement)
    const [title, text, tags] = [
      String(form.get('title')),
      String(form.get('text')),
      form.getAll('tag').map(String),
    ]
    if (await act({ type: 'post', title, text, tags })) onClose()
  }
  return (
    <form class="field" onSubmit={submit}>
      <input
        name="title"
        aria-label="Title"
        placeholder="Title"
        required
        maxLength={100}
        autocomplete="off"
      />
      <textarea
        name="text"
        aria-label="First message"
        placeholder="First message"
        required
        maxLength={2000}
        rows={3}
      />
      <div class="row">
        {view.channel.tags.map(({ id, name }) => (
          <label key={id} class="quiet">
            <input type="checkbox" name="tag" value={id} /> {name}
          </label>
        ))}
        <button type="button" class="button secondary" onClick={onClose}>
          Cancel
        </button>
        <button type="submit" class="button primary">
          Post
        </button>
      </div>
    </form>
  )
}

/** A forum's posts, the most lately active first. */
export function Forum(): VNode {
  const { view } = usePage()
  const [writing, setWriting] = useState(false)
  const posts = view.channels
    .filter(({ thread }) => thread?.parentId === view.channel.id)
    .sort((a, b) => (b.thread?.lastAt ?? 0) - (a.thread?.lastAt ?? 0))
  return (
    <div class="forum">
      {writing ? (
        <NewPost onClose={() => setWriting(false)} />
      ) : (
        <button
          type="button"
          class="button primary"
          disabled={!view.canSend}
          onClick={() => setWriting(true)}
        >
          New post
        </button>
      )}
      {posts.length === 0 && <p class="dim">No posts yet.</p>}
      <ul aria-label="Posts">
        {posts.map((channel) => (
          <Post key={channel.id} channel={channel} />
        ))}
      </ul>
    </div>
  )
}
