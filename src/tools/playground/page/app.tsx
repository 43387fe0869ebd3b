import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Outcome, Seat } from '../protocol.ts'
import { MessageList } from './chat/message-list.tsx'
import { ModalForm } from './chat/modal-form.tsx'
import { Composer } from './composer/composer.tsx'
import { type Page, PageContext } from './context.ts'
import { Header } from './header.tsx'
import { Panel } from './panel/panel.tsx'
import { post, useViews } from './server.ts'
import { Sidebar } from './sidebar.tsx'

function seatInAddress(): Seat {
  const query = new URLSearchParams(location.search)
  return { user: query.get('user') ?? '', channel: query.get('channel') ?? '' }
}

export function App(): VNode {
  const [wanted, setWanted] = useState(seatInAddress)
  const { chat: view, bot, offline } = useViews(wanted)
  const [error, setError] = useState<string>()
  const [modal, setModal] = useState<Outcome['modal']>()
  const [offered, setOffered] = useState<{ text: string }>()
  if (!view || !bot)
    return <p class="loading">{offline ? 'The playground cannot be reached.' : 'Connecting…'}</p>

  const seat = { user: view.me.id, channel: view.channel.guildId ? view.channel.id : 'dm' }
  const page: Page = {
    view,
    seat,
    async act(action) {
      setError(undefined)
      const outcome = await post(seat, action)
      if (outcome.error) setError(outcome.error)
      if (outcome.modal) setModal(outcome.modal)
      return !outcome.error
    },
    move(change) {
      const next = { ...seat, ...change }
      history.replaceState(null, '', `?${new URLSearchParams(next)}`)
      setWanted(next)
      setError(undefined)
    },
    compose: (text) => setOffered({ text }),
  }
  return (
    <PageContext.Provider value={page}>
      <Sidebar />
      <main class="chat">
        <Header />
        {offline && (
          <p class="banner" role="alert">
            The dev server is not answering. This page reconnects when it is back.
          </p>
        )}
        <MessageList key={`${seat.user} ${seat.channel}`} />
        {error && (
          <p class="failure" role="alert">
            <span>{error}</span>
            <button type="button" class="link" onClick={() => setError(undefined)}>
              Dismiss
            </button>
          </p>
        )}
        <Composer offered={offered} />
      </main>
      <Panel bot={offline ? { ...bot, runtime: 'unreachable' } : bot} />
      {modal && <ModalForm key={modal.token} modal={modal} onClose={() => setModal(undefined)} />}
    </PageContext.Provider>
  )
}
