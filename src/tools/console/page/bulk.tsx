import type { VNode } from 'preact'
import { useContext, useEffect, useState } from 'preact/hooks'
import type { BulkPage, BulkPlan, BulkVerb } from '../../../framework/operator/protocol.ts'
import { Answer, Dialog } from './card.tsx'
import { type Asked, ask, number, Refresh } from './server.ts'

export const ACTIONS: Record<BulkVerb, string> = {
  start: 'Retry',
  pause: 'Pause',
  resume: 'Resume',
  kill: 'Kill',
}

const EFFECTS: Record<BulkVerb, string> = {
  start: 'Failed and stopped jobs start again. A failed run goes on from its error.',
  pause: 'Jobs that are going are frozen where they are.',
  resume: 'Paused jobs go on.',
  kill: 'Live and failed jobs end for good. This cannot be undone.',
}

interface Progress extends Omit<BulkPage, 'cursor'> {
  over: boolean
  error?: string
}

/** Says how many jobs the filter finds, and acts on those alone once the person agrees. */
export function Bulk({ verb, query, onClose }: { verb: BulkVerb; query: string; onClose(): void }): VNode {
  const { refresh } = useContext(Refresh)
  const [plan, setPlan] = useState<Asked<BulkPlan>>({})
  const [progress, setProgress] = useState<Progress>()
  const path = `/api/bulk/${verb}?${query || 'all=true'}`
  useEffect(() => {
    ask<BulkPlan>(path).then(
      (value) => setPlan({ value }),
      ({ message }: Error) => setPlan({ error: message }),
    )
  }, [path])

  async function act(first: string): Promise<void> {
    let now: Progress = { done: 0, refused: [], over: false }
    try {
      for (let cursor: string | null = first; cursor; ) {
        setProgress(now)
        const page: BulkPage = await ask(path, { cursor })
        now = { ...now, done: now.done + page.done, refused: [...now.refused, ...page.refused] }
        cursor = page.cursor
      }
    } catch (error) {
      now.error = (error as Error).message
    }
    setProgress({ ...now, over: true })
    refresh()
  }

  return (
    <Dialog title={`${ACTIONS[verb]} all that match`} onClose={onClose}>
      <Answer asked={plan}>
        {({ count, cursor }) => (
          <>
            <p>{EFFECTS[verb]}</p>
            <p class="dim">
              Filter: {[...new URLSearchParams(query)].map((pair) => pair.join(' ')).join(', ') || 'none'}
            </p>
            {progress && (
              <progress aria-label="Progress" max={count} value={progress.done + progress.refused.length} />
            )}
            <p role="status">
              {progress
                ? `${number(progress.done)} done, ${progress.refused.length} refused${progress.over ? '.' : '…'}`
                : count === 0 && 'No job matches that this applies to.'}
            </p>
            {progress?.error && (
              <p class="problem" role="alert">
                {progress.error}
              </p>
            )}
            {progress?.refused.map(({ id, message }) => (
              <p key={id} class="problem">
                {id}: {message}
              </p>
            ))}
            {count > 0 && !progress && (
              <button
                type="button"
                class={`button ${verb === 'kill' ? 'danger' : 'primary'}`}
                onClick={() => act(cursor)}
              >
                {ACTIONS[verb]} {number(count)} {count === 1 ? 'job' : 'jobs'}
              </button>
            )}
          </>
        )}
      </Answer>
    </Dialog>
  )
}
