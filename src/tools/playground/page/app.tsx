import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { isForum } from '../../simulator/channel-types.ts'
import type { Outcome, Seat } from '../protocol.ts'
import { Forum } from './chat/forum.tsx'
import { MessageList } from './chat/message-list.tsx'
import { ModalForm } from './chat/modal-form.tsx'
import { Composer } from './composer/composer.tsx'
import { type Page, PageContext } from './context.ts'
import { Header } from './header.tsx'
import { Members } from './members.tsx'
import { Panel } from './panel/panel.tsx'
import { post, useViews } from './server.ts'
import { Sidebar } from './sidebar.tsx'

const WEB_PICTURES = 'web-pictures'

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
  const [showMembers, setShowMembers] = useState(false)
  const [webPictures, setWebPictures] = useState(() => sessionStorage.getItem(WEB_PICTURES) === 'true')
  if (!view || !bot)
    return <p class="loading">{offline ? 'The playground cannot be reached.' : 'Connecting…'}</p>

  const seat = { user: view.me.id, channel: view.channel.guildId ? view.channel.id : 'dm' }
  const forum = isForum(view.channel)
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
    fail: setError,
    webPictures,
    setWebPictures(on) {
      sessionStorage.setItem(WEB_PICTURES, String(on))
      setWebPictures(on)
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
        <Header showMembers={showMembers} onToggleMembers={() => setShowMembers(!showMembers)} />
        {offline && (
          <p class="banner" role="alert">
            The dev server is not answering. This page reconnects when it is back.
          </p>
        )}
        <div class="room">
          {forum ? <Forum key={seat.channel} /> : <MessageList key={`${seat.user} ${seat.channel}`} />}
          {showMembers && view.server && <Members server={view.server} />}
        </div>
        {error && (
          <p class="failure" role="alert">
            <span>{error}</span>
            <button type="button" class="link" onClick={() => setError(undefined)}>
              Dismiss
            </button>
          </p>
        )}
        {!forum && <Composer offered={offered} />}
      </main>
      <Panel bot={offline ? { ...bot, runtime: 'unreachable' } : bot} />
      {modal && <ModalForm key={modal.token} modal={modal} onClose={() => setModal(undefined)} />}
    </PageContext.Provider>
  )
}
