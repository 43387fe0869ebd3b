import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { RunStep } from '../../../../framework/core/step.ts'
import { countdown, formatTime, useTicking } from '../../../pages/parts/clock.ts'
import { Timeline } from '../../../pages/parts/timeline.tsx'
import type { JobView } from '../../protocol.ts'
import { usePage } from '../context.ts'
import { post } from '../server.ts'

const VERBS: Record<string, string> = { paused: 'resume', stopped: 'start', failed: 'restart' }

function Countdown({ at }: { at: number }): VNode {
  return (
    <span class="countdown" role="timer" title={formatTime(at, 'S')}>
      {useTicking(() => countdown(at - Date.now()))}
    </span>
  )
}

const STEPS_EVERY_MS = 1000

function Steps({ id }: { id: string }): VNode | null {
  const { seat } = usePage()
  const [steps, setSteps] = useState<RunStep[]>()
  useEffect(() => {
    const look = async (): Promise<void> => setSteps((await post(seat, { type: 'steps', job: id })).steps)
    void look()
    const timer = setInterval(look, STEPS_EVERY_MS)
    return () => clearInterval(timer)
  }, [seat, id])
  return steps ? <Timeline steps={steps} /> : null
}

export function Job({ job }: { job: JobView }): VNode {
  const { view, act } = usePage()
  const [open, setOpen] = useState(false)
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
        <button
          type="button"
          class="link"
          aria-label={`steps of ${title}`}
          aria-expanded={open}
          onClick={() => setOpen(!open)}
        >
          steps
        </button>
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
      {open && <Steps id={job.id} />}
    </li>
  )
}
