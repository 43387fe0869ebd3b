import type { VNode } from 'preact'
import type { RunStep } from '../../../framework/core/step.ts'
import { countdown, formatTime } from './clock.ts'

function lengthOf(ms: number): string {
  return ms < 1000 ? `${ms} ms` : ms < 60_000 ? `${(ms / 1000).toFixed(1)} s` : countdown(ms)
}

function factsOf({ state, startedAt, endedAt, nextAt, tries }: RunStep): string {
  return [
    state,
    startedAt !== null && endedAt !== null && lengthOf(endedAt - startedAt),
    tries > 1 && `${tries} tries`,
    nextAt !== null && `${state === 'waiting' ? 'until' : 'again at'} ${formatTime(nextAt, 'S')}`,
  ]
    .filter(Boolean)
    .join(' · ')
}

/** A run's effects and waits, each with a bar for its share of the run's time so far. */
export function Timeline({ steps }: { steps: RunStep[] }): VNode {
  if (steps.length === 0) return <p class="timeline dim">No run is under way, and none has failed.</p>
  const endOf = ({ endedAt, startedAt, state }: RunStep): number =>
    endedAt ?? (state === 'failed' ? (startedAt ?? 0) : Math.max(Date.now(), startedAt ?? 0))
  const from = Math.min(...steps.map(({ startedAt }) => startedAt ?? Number.POSITIVE_INFINITY))
  const span = Math.max(1, ...steps.map((step) => endOf(step) - from))
  const share = (at: number): string => `${(100 * (at - from)) / span}%`
  return (
    <ol class="timeline" aria-label="Steps">
      {steps.map((step, index) => (
        <li key={index} class={step.state}>
          <b>{step.name}</b>
          <time>{step.startedAt !== null && formatTime(step.startedAt, 'T')}</time>
          {step.target && <code>{step.target}</code>}
          <span class="track">
            {step.startedAt !== null && (
              <i style={{ '--from': share(step.startedAt), '--to': share(endOf(step)) }} />
            )}
          </span>
          <span class="dim">{factsOf(step)}</span>
          {step.error && <span class="error">{step.error}</span>}
        </li>
      ))}
    </ol>
  )
}
