import { UserError } from './errors.ts'
import { LIMITS } from './limits.ts'

/** Why the manager refused. */
export type JobErrorCode =
  | 'not-found'
  | 'denied'
  | 'wrong-state'
  | 'owner-quota'
  | 'scope-quota'
  | 'over-budget'
  | 'runaway'
  | 'deadlock'
  | 'invalid'

/** The manager refused an operation. The message may be shown to a person. */
export class JobError extends UserError {
  name = 'JobError'
  /** Why the manager refused. */
  declare readonly code: JobErrorCode

  constructor(code: JobErrorCode, message: string) {
    super(message, { code })
  }
}

/** The same answer whether the job is missing or behind a wall. */
export const notFound = (): JobError => new JobError('not-found', 'There is no such job here.')

export function refuseLongChain(depth: number): void {
  if (depth <= LIMITS.chainDepth) return
  throw new JobError(
    'runaway',
    `A chain of jobs and events may be ${LIMITS.chainDepth} long without a pause.`,
  )
}
