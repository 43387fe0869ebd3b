import type { VNode } from 'preact'
import type { JobView } from '../../protocol.ts'
import { countdown, formatTime, useTicking } from '../clock.ts'
import { usePage } from '../context.ts'

const VERBS: Record<string, string> = { paused: 'resume', stopped: 'start', failed: 'restart' }

function Countdown({ at }: { at: number }): VNode {
  return (
    <span class="countdown" role="timer" title={formatTime(at, 'S')}>
      {useTicking(() => countdown(at - Date.now()))}
    </span>
  )
}

export function Job({ job }: { job: JobView }): VNode {
  const { view, act } = usePage()
  const [kind, id] = job.scope.split(':')
  const name = [...view.guilds, ...view.people].find((known) => known.id === id)?.name
  const where = name ? (kind === 'user' ? `${name}'s DMs` : name) : job.scope
  const title = job.label || job.type
  return (
    <li class="job">
      <b title={title}>{title}</b>
      {job.nextRunAt !== null && <Countdown at={job.nextRunAt} />}
      <div class="facts">
        <span class={`status ${job.status}`}>{job.status}</span>
        <span class="about" title={job.id}>
          {job.type} · {where}
        </span>
        {[VERBS[job.status] ?? 'pause', 'kill'].map((verb, index) => (
          <button
            key={index}
            type="button"
            class="link"
            aria-label={`${verb} ${title}`}
            onClick={() => act({ type: 'control', job: job.id, verb })}
          >
            {verb}
          </button>
        ))}
      </div>
      {job.reason && <p>{job.reason}</p>}
    </li>
  )
}
