import { useEffect, useState } from 'preact/hooks'
import type { Outcome } from '../../protocol.ts'
import { usePage } from '../context.ts'
import { post } from '../server.ts'
import { autocompletion, choose, type Draft, read, type Suggestion, suggest } from './draft.ts'

const TYPING_PAUSE_MS = 120

export interface Offer {
  title: string
  items: Suggestion[]
  note?: string
  /** They come from the bot, and a person may type something else. */
  open?: boolean
  /** They answer earlier text. */
  stale?: boolean
}

/** The suggestions for a draft, the bot's autocomplete included. */
export function useSuggestions(draft: Draft): Offer {
  const { view, seat } = usePage()
  const [answer, setAnswer] = useState<Outcome & { key: string; field: string }>()
  const { target, current } = read(draft, view)
  const question = autocompletion(draft, view)
  const key = JSON.stringify([seat, question])
  const field = JSON.stringify([seat, target?.path, current?.option.name])
  useEffect(() => {
    if (!question) return setAnswer(undefined)
    const superseded = new AbortController()
    const timer = setTimeout(async () => {
      const outcome = await post(seat, question, superseded.signal)
      if (!superseded.signal.aborted) setAnswer({ ...outcome, key, field })
    }, TYPING_PAUSE_MS)
    return () => {
      clearTimeout(timer)
      superseded.abort()
    }
  }, [key])

  if (!question || !current) return suggest(draft, view)
  const known = answer?.field === field ? answer : undefined
  const items = (known?.choices ?? []).map((choice) => choose(draft, view, current, choice))
  const note = known ? (known.error ?? 'No options match') : 'Loading options…'
  return {
    title: 'Options',
    items,
    note: items.length > 0 ? undefined : note,
    open: true,
    stale: answer?.key !== key,
  }
}
