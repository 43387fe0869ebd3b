import { Fragment, type VNode } from 'preact'
import { useContext, useState } from 'preact/hooks'
import type { RunStep } from '../../../framework/core/step.ts'
import type { BulkVerb } from '../../../framework/operator/protocol.ts'
import { formatTime } from '../../pages/parts/clock.ts'
import { Timeline } from '../../pages/parts/timeline.tsx'
import { ACTIONS } from './bulk.tsx'
import { Answer, Dialog } from './card.tsx'
import { ask, Refresh, useAsked } from './server.ts'

export interface JobView {
  id: string
  type: string
  label: string
  scope: string
  status: string
  ownerId: string | null
  nextRunAt: number | null
  reason: string | null
  held: string | null
}

interface Details extends JobView {
  steps: RunStep[]
  data: object
  history: { startedAt: number; hook: string; outcome: string; error?: string }[]
}

/** Those that need a person come first. */
export const STATUSES = [
  'failed',
  'held',
  'paused',
  'stopped',
  'running',
  'waiting',
  'idle',
  'initialized',
  'completed',
  'killed',
]

const VERBS: Record<string, BulkVerb[]> = {
  failed: ['start', 'kill'],
  stopped: ['start', 'kill'],
  paused: ['resume', 'kill'],
  completed: [],
  killed: [],
}

export const Status = ({ status, held }: Pick<JobView, 'status' | 'held'>): VNode => (
  <span class={`status ${held ? 'paused' : status}`}>{held ? 'held' : status}</span>
)

function Actions({ id, status }: JobView): VNode {
  const { refresh } = useContext(Refresh)
  const [error, setError] = useState<string>()
  async function act(verb: BulkVerb): Promise<void> {
    if (verb === 'kill' && !confirm('End this job for good?')) return
    setError(
      await ask(`/api/jobs/${id}/${verb}`, {}).then(
        () => undefined,
        ({ message }: Error) => message,
      ),
    )
    refresh()
  }
  return (
    <div class="row">
      {(VERBS[status] ?? ['pause', 'kill']).map((verb, at) => (
        <button
          key={at}
          type="button"
          class={verb === 'kill' ? 'button' : 'button primary'}
          onClick={() => act(verb)}
        >
          {ACTIONS[verb]}
        </button>
      ))}
      {error && (
        <p class="problem" role="alert">
          {error}
        </p>
      )}
    </div>
  )
}

export function JobDialog({ id, onClose }: { id: string; onClose(): void }): VNode {
  const asked = useAsked<Details>(`/api/jobs/${id}`)
  return (
    <Dialog title={asked.value?.label || asked.value?.type || id} side onClose={onClose}>
      <Answer asked={asked}>
        {(job) => {
          const { type, scope, ownerId, nextRunAt, held, reason } = job
          const facts = {
            Id: id,
            Type: type,
            Scope: scope,
            Owner: ownerId,
            'Next run': nextRunAt && formatTime(nextRunAt, 'S'),
            Reason: held ?? reason,
          }
          return (
            <>
              <dl>
                <dt>Status</dt>
                <dd>
                  <Status {...job} />
                </dd>
                {Object.entries(facts).map(
                  ([name, value]) =>
                    value && (
                      <Fragment key={name}>
                        <dt>{name}</dt>
                        <dd>{value}</dd>
                      </Fragment>
                    ),
                )}
              </dl>
              <Actions {...job} />
              <h3>Steps</h3>
              <Timeline steps={job.steps} />
              {job.history.length > 0 && <h3>Recent runs</h3>}
              {job.history.toReversed().map(({ startedAt, hook, outcome, error }, at) => (
                <p key={at} class="run">
                  <span class="dim">{formatTime(startedAt, 'S')}</span> {hook} {outcome}
                  {error && `: ${error}`}
                </p>
              ))}
              <details>
                <summary>Data</summary>
                <pre>{JSON.stringify(job.data, null, 2)}</pre>
              </details>
            </>
          )
        }}
      </Answer>
    </Dialog>
  )
}
