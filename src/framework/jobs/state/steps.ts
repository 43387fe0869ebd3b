// A run's journal as people see it.

import { type Actor, atLeast } from '../../core/levels.ts'
import type { RunStep } from '../../core/step.ts'
import type { CallRecord } from './calls.ts'
import type { Activation, JobRecord } from './record.ts'

const ERROR_CHARS = 300

/** In the order of the code, with all that the operator may see. */
export function allSteps(run: Activation, going: boolean): RunStep[] {
  const step = (
    { place, kind, name, target, startedAt }: CallRecord,
    rest: Pick<RunStep, 'state' | 'tries'> & Partial<RunStep>,
  ): [number, RunStep] => [
    place,
    {
      ...{ kind, name, target, startedAt: startedAt || null, endedAt: null, nextAt: null },
      ...rest,
      error: rest.error?.slice(0, ERROR_CHARS).toWellFormed(),
    },
  ]
  const { dropped = [] } = run
  const pending = run.pending.filter(({ call }) => !dropped.some((entry) => entry.call === call))
  return [
    ...[...run.journal, ...dropped].map((entry) =>
      step(entry, {
        state: entry.error ? 'failed' : 'done',
        endedAt: entry.at || null,
        tries: entry.tries ?? 1,
        error: entry.error?.message,
      }),
    ),
    ...pending.map((effect) =>
      step(effect, {
        state: !going ? 'failed' : effect.attempts > 0 || effect.notBefore > 0 ? 'retrying' : 'running',
        nextAt: (going && effect.notBefore) || null,
        tries: effect.attempts,
        error: effect.lastError,
      }),
    ),
    ...run.waits
      .filter(({ dormant }) => going && !dormant)
      .map((wait) =>
        step(wait, { state: 'waiting', nextAt: wait.deadline, tries: 1, error: wait.lastError }),
      ),
  ]
    .sort(([a], [b]) => a - b)
    .map(([, shown]) => shown)
}

/** The steps of the run that is under way, or else of the one that failed. */
export function stepsOf(job: JobRecord, { level }: Actor): RunStep[] {
  const run = job.active ?? job.failure
  // A name or an error can hold text from the job's code, which only moderators are shown elsewhere.
  const manages = atLeast(level, 'HIGH')
  return (run ? allSteps(run, run === job.active) : (job.failedSteps ?? [])).map((step) => ({
    ...step,
    name: manages ? step.name : (step.name.split(' ')[0] ?? ''),
    target: level === 'SYSTEM' ? step.target : undefined,
    error: manages ? step.error : undefined,
  }))
}
