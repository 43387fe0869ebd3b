import { createContext } from 'preact'
import { useContext, useEffect, useState } from 'preact/hooks'

/** A GET, or with a body a POST. A refusal is thrown with its reason. */
export async function ask<T>(path: string, body?: object): Promise<T> {
  const post = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  }
  const response = await fetch(path, post).catch(() => {
    throw new Error('The console cannot be reached. Is "cogwork console" still running?')
  })
  const answer = await response.json()
  if (!response.ok) throw new Error(answer.error)
  return answer
}

/** Every look costs some of the plan, so the page asks again only on a refresh. `round` is the time of the last. */
export const Refresh = createContext({ round: 0, refresh(): void {} })

export interface Asked<T> {
  value?: T
  error?: string
}

/** The last answer stays on show until the next has come. */
export function useAsked<T>(path: string): Asked<T> {
  const { round } = useContext(Refresh)
  const [asked, setAsked] = useState<Asked<T>>({})
  useEffect(() => {
    let wanted = round >= 0
    ask<T>(path).then(
      (value) => wanted && setAsked({ value }),
      ({ message }: Error) => wanted && setAsked({ error: message }),
    )
    return () => {
      wanted = false
    }
  }, [path, round])
  return asked
}

export const number = (value: number): string => value.toLocaleString()
