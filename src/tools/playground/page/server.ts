import { useEffect, useState } from 'preact/hooks'
import { LIMITS } from '../../simulator/rules/rules.ts'
import type { Action, BotView, ChatView, Outcome, Seat, Staged } from '../protocol.ts'

export const post = (seat: Seat, action: Action, signal?: AbortSignal): Promise<Outcome> =>
  send('/act', { ...action, ...seat }, signal)

async function send(path: string, data: object, signal?: AbortSignal): Promise<Outcome> {
  try {
    const body = JSON.stringify(data)
    const response = await fetch(path, {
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

/** Sends files ahead of the action that uses them. It stops at the first that is refused. */
export async function stage(files: Iterable<File>): Promise<{ staged: Staged[]; error?: string }> {
  const staged: Staged[] = []
  for (const file of files) {
    if (file.size > LIMITS.fileBytes) return { staged, error: `${file.name} is larger than 10 MiB.` }
    const address = await new Promise<string | undefined>((resolve) => {
      const reader = new FileReader()
      reader.onloadend = () => resolve(reader.result?.toString())
      reader.readAsDataURL(file)
    })
    if (address === undefined) return { staged, error: `${file.name} cannot be read.` }
    const outcome = await send('/upload', { name: file.name, base64: address.split(',')[1] ?? '' })
    if (!outcome.staged) return { staged, error: outcome.error }
    staged.push(outcome.staged)
  }
  return { staged }
}
