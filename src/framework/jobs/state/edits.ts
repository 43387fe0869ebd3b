// What a change from outside does to the run that is under way. It applies to all that the run has yet to do.

import { recheckHold } from './binding.ts'
import { forgetRefusals, isStuck } from './journal.ts'
import { moveTo } from './lifecycle.ts'
import type { Activation, Choice, JobRecord } from './record.ts'
import { uncountRun } from './schedule.ts'
import { isActive } from './status.ts'
import { repeats } from './timing.ts'
import { dropActivation, keepFailure } from './work.ts'

/** The data that a hook starts from: the job's, as it is now. */
export function dataFor(job: JobRecord, { task, data, ownEdits = [] }: Activation): object {
  if (task.formerData) return data
  if (ownEdits.length === 0) return job.data
  return { ...job.data, ...Object.fromEntries(ownEdits.map((key) => [key, Reflect.get(data, key)])) }
}

/** Makes a run that is stuck try again at once, from before whatever it was refused. */
export function tryAfresh({ active }: JobRecord): void {
  if (!active || !isStuck(active)) return
  forgetRefusals(active)
  for (const effect of active.pending) if (effect.attempts > 0) effect.notBefore = 0
  Object.assign(active, { notBefore: 0, woken: true })
}

/**
 * A run that was stuck when its job got a new time gives way to that time. A one-off takes along what it has done.
 * Says whether it did.
 */
export function yieldToNewTime(job: JobRecord): boolean {
  const { active } = job
  if (!active?.retimed) return false
  active.retimed = undefined
  if (!isStuck(active)) return false
  dropActivation(job)
  if (isActive(job.status)) moveTo(job, 'idle')
  uncountRun(job)
  if (!repeats(job.timing)) keepFailure(job, { ...active, pending: [], waits: [] })
  return true
}

export interface Edit {
  /** The keys of `data` that it gave. */
  keys: string[]
  retimed: boolean
  /** The job made it itself. */
  own: boolean
}

/** Call it once the job's data and timing have been modified. */
export function applyEdit(job: JobRecord, { keys, retimed, own }: Edit): void {
  const { active } = job
  if (!active || active.task.formerData) return
  const others = (active.ownEdits ?? []).filter((key) => !keys.includes(key))
  active.ownEdits = own ? [...others, ...keys] : others
  if (own) return
  const { task } = active
  if (retimed && task.hook === 'onRun' && !task.manual && isStuck(active)) active.retimed = true
  // While it runs, an effect may be about to succeed.
  if (job.status !== 'running' && yieldToNewTime(job)) return
  tryAfresh(job)
  recheckHold(job)
  active.woken = true
}

/** Takes an operator's choice for a run that is held over its code. Says whether there is such a run. */
export function choose(job: JobRecord, choice: Choice): boolean {
  const { active } = job
  if (!active?.unclear || job.status === 'paused') return false
  active.unclear = { choice }
  recheckHold(job)
  return true
}
