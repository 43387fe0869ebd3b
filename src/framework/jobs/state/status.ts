import { STAGE } from '../../db/job-rows.ts'

/** The statuses of a job that has not finished. */
export const LIVE_STATUSES = ['initialized', 'running', 'idle', 'waiting', 'paused', 'stopped'] as const
/** Every status. */
export const JOB_STATUSES = [...LIVE_STATUSES, 'completed', 'killed', 'failed'] as const

/** Where a job is in its life. `idle` is between runs, and `waiting` is in a sleep or a wait within one. */
export type JobStatus = (typeof JOB_STATUSES)[number]
export type FinalStatus = 'completed' | 'killed' | 'failed'

/** The state machine: where each status may lead. Every change of status is checked against it. */
export const TRANSITIONS: Record<JobStatus, readonly JobStatus[]> = {
  initialized: ['idle', 'completed', 'killed', 'failed'],
  idle: ['running', 'paused', 'stopped', 'completed', 'killed', 'failed'],
  running: ['idle', 'waiting', 'paused', 'stopped', 'completed', 'killed', 'failed'],
  waiting: ['running', 'idle', 'paused', 'stopped', 'killed', 'failed'],
  paused: ['idle', 'waiting', 'stopped', 'killed'],
  stopped: ['idle', 'completed', 'killed', 'failed'],
  completed: [],
  killed: [],
  failed: ['idle', 'killed'],
}

export function isFinal(status: JobStatus): status is FinalStatus {
  return status === 'completed' || status === 'killed' || status === 'failed'
}

/** Started, and neither paused nor stopped. */
export function isActive(status: JobStatus): boolean {
  return status === 'idle' || status === 'running' || status === 'waiting'
}

export function stageOf(status: JobStatus): number {
  if (status === 'failed') return STAGE.failed
  return isFinal(status) ? STAGE.ended : STAGE.live
}
