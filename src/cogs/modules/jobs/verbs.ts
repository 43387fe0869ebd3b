import { type JobStatus, LIVE_STATUSES } from 'cogwork'

export interface Verb {
  name: 'start' | 'stop' | 'pause' | 'resume' | 'restart' | 'run' | 'kill'
  description: string
  label: string
  done: string
  /** The jobs that it is suggested and has a button for. The job's own object decides what is possible. */
  suits: readonly JobStatus[]
  takesReason?: true
}

const ACTIVE = ['idle', 'running', 'waiting'] as const

/** Every job that can still run. */
export const UNFINISHED = [...LIVE_STATUSES, 'failed'] as const

export const VERBS: readonly Verb[] = [
  {
    name: 'start',
    description: 'Start a stopped job, or try a failed one again',
    label: 'Start',
    done: 'Started.',
    suits: ['initialized', 'stopped', 'failed'],
  },
  {
    name: 'stop',
    description: "End a job's current run and its schedule, until it is started",
    label: 'Stop',
    done: 'Stopped.',
    suits: [...ACTIVE, 'paused'],
    takesReason: true,
  },
  {
    name: 'pause',
    description: 'Freeze a job where it is, until it is resumed',
    label: 'Pause',
    done: 'Paused.',
    suits: ACTIVE,
    takesReason: true,
  },
  {
    name: 'resume',
    description: 'Let a paused job carry on',
    label: 'Resume',
    done: 'Resumed.',
    suits: ['paused'],
  },
  {
    name: 'restart',
    description: 'Stop a job and start it afresh',
    label: 'Restart',
    done: 'Restarted.',
    suits: [...ACTIVE, 'paused'],
  },
  {
    name: 'run',
    description: 'Run a job now. A repeat keeps its schedule, and a failed run is made again',
    label: 'Run now',
    done: 'A run is on its way.',
    suits: [...ACTIVE, 'failed'],
  },
  {
    name: 'kill',
    description: 'End a job for good',
    label: 'Kill',
    done: 'Killed.',
    suits: UNFINISHED,
    takesReason: true,
  },
]
