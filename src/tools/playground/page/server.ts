import { useEffect, useState } from 'preact/hooks'
import type { Action, BotView, ChatView, Outcome, Seat } from '../protocol.ts'

export async function post(seat: Seat, action: Action, signal?: AbortSignal): Promise<Outcome> {
  try {
    const body = JSON.stringify({ ...action, ...seat })
    const response = await fetch('/act', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
      signal,
    })
    return await response.json()
  } catch {
    return { error: 'The playground cannot be reached. Is npm start still running?' }
  }
}

function useVisible(): boolean {
  const [visible, setVisible] = useState(true)
  useEffect(() => {
    const update = (): void => setVisible(!document.hidden)
    document.addEventListener('visibilitychange', update)
    return () => document.removeEventListener('visibilitychange', update)
  }, [])
  return visible
}

/** The server's views for a seat, kept up to date. */
export function useViews({ user, channel }: Seat): { chat?: ChatView; bot?: BotView; offline: boolean } {
  const [chat, setChat] = useState<ChatView>()
  const [bot, setBot] = useState<BotView>()
  const [offline, setOffline] = useState(false)
  // A browser allows six connections to a host, which forgotten tabs would use up.
  const visible = useVisible()
  useEffect(() => {
    if (!visible) return undefined
    const source = new EventSource(`/views?${new URLSearchParams({ user, channel })}`)
    source.addEventListener('chat', (event) => setChat(JSON.parse(event.data)))
    source.addEventListener('bot', (event) => setBot(JSON.parse(event.data)))
    source.onopen = () => setOffline(false)
    source.onerror = () => setOffline(true)
    return () => source.close()
  }, [user, channel, visible])
  return { chat, bot, offline }
}
