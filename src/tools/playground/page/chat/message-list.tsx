import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { parseLine } from '../../../simulator/interactions/command-line.ts'
import type { SimMessage } from '../../../simulator/world/state.ts'
import { usePage } from '../context.ts'
import { Tags } from './forum.tsx'
import { Message } from './message.tsx'

const RUN_MS = 60_000
const EXAMPLES = ['/remind add when:10s text:tea', '/help', '/ping']

const follows = (message: SimMessage, previous: SimMessage | undefined): boolean =>
  previous?.author.id === message.author.id &&
  message.sentAt - previous.sentAt < RUN_MS &&
  ![message, previous].some(({ via }) => via === 'interaction' || via === 'system') &&
  !message.referenced_message

function Welcome(): VNode {
  const { view, compose } = usePage()
  const { channel } = view
  if (channel.thread)
    return (
      <div class="welcome">
        <h2>{channel.name}</h2>
        <Tags channel={channel} />
      </div>
    )
  return (
    <div class="welcome">
      <h2>{channel.guildId ? `Welcome to #${channel.name}` : `Your DM with ${channel.name}`}</h2>
      <p>
        Type <kbd>/</kbd> for the bot's commands. Start a job, crash the runtime, and watch the job carry on.
      </p>
      <div class="row">
        {EXAMPLES.filter((line) => parseLine(line, view.commands)).map((line) => (
          <button key={line} type="button" class="quiet example" onClick={() => compose(line)}>
            {line}
          </button>
        ))}
      </div>
    </div>
  )
}

export function MessageList(): VNode {
  const { messages, me } = usePage().view
  const list = useRef<HTMLDivElement>(null)
  const last = messages.at(-1)
  const myLatest = last && (last.interaction_metadata?.user ?? last.author).id === me.id ? last.id : undefined
  // The list is laid out from the bottom, so it follows new messages unless scrolled away. One's own bring it back.
  useLayoutEffect(() => {
    if (myLatest) list.current?.scrollTo({ top: 0 })
  }, [myLatest])
  return (
    <div class="messages" ref={list}>
      <div role="log" aria-label="Messages">
        <Welcome />
        {messages.map((message, index) => (
          <Message key={message.id} message={message} follows={follows(message, messages[index - 1])} />
        ))}
      </div>
    </div>
  )
}
