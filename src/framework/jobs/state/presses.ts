// Uses of the buttons, selects and modals that answer to a job's run.

import { PermanentError } from '../../core/errors.ts'
import { checksum } from '../../core/ids.ts'
import { jsonBytes } from '../../core/json.ts'
import type { Scope } from '../../core/scope.ts'
import { userScope } from '../../core/scope.ts'
import { noteDone, wasDone } from './recent.ts'
import type { Activation, ComponentAnswer, ComponentRule, JobRecord, KeptAnswer } from './record.ts'

const UNTAKEN = { answers: 5000, bytes: 2 * 1024 * 1024 }
/** Answers that a wait has turned down are kept, up to this many, for the run's later waits. */
const DECLINED_KEPT = 100

export interface Press {
  interactionId: string
  customId: string
  scope: Scope
  submitted: boolean
  answer: ComponentAnswer
}

export type PressVerdict = { refusal: string } | { modal?: ComponentRule['modal'] }

export const OVER = { refusal: 'That is no longer waiting for an answer.' }

/** It names the run too, so that a button of an earlier run does not answer a later one. */
export function componentIdOf(jobId: string, { key }: Activation, name: string): string {
  if (!/^[\w.-]{1,60}$/.test(name)) {
    throw new PermanentError("A component's name is up to 60 letters, digits, dots, dashes and underscores.")
  }
  return `job:${jobId}:${checksum(key)}:${name}`
}

/** Inside the job's object: keeps the answer for the run's waits, or says why not. */
export function acceptPress(job: JobRecord | undefined, press: Press): PressVerdict {
  const { answer, scope } = press
  const active = job?.active
  if (job && wasDone(job, press.interactionId)) return {}
  if (!job || !active || !Object.hasOwn(active.components, answer.name)) return OVER
  const rule = active.components[answer.name] as ComponentRule
  const askedByDm = rule.userId !== undefined && scope === userScope(rule.userId)
  const reachable = job.scope === scope || job.scope === 'app' || askedByDm
  if (!reachable || componentIdOf(job.id, active, answer.name) !== press.customId) return OVER
  if (rule.userId !== undefined && rule.userId !== answer.userId)
    return { refusal: 'That is for someone else to answer.' }
  if (rule.modal && !press.submitted) return { modal: rule.modal }
  if (press.submitted && !rule.modal) return OVER
  const kept = { answer, at: Date.now(), bytes: jsonBytes(answer) }
  const bytes = active.answers.reduce((sum, other) => sum + other.bytes, kept.bytes)
  if (active.answers.length >= UNTAKEN.answers || bytes > UNTAKEN.bytes) {
    return { refusal: 'There are too many answers waiting. Try again later.' }
  }
  active.answers.push(kept)
  active.woken = true
  noteDone(job, press.interactionId)
  return {}
}

export function takeAnswer({ answers }: Activation, kept: KeptAnswer): void {
  answers.splice(answers.indexOf(kept), 1)
}

/** Call it when a wait for these components has turned down all of their answers. */
export function trimDeclinedAnswers(activation: Activation, names: string[]): void {
  const declined = activation.answers.filter(({ answer }) => names.includes(answer.name))
  const surplus = new Set(declined.slice(0, -DECLINED_KEPT))
  if (surplus.size > 0) activation.answers = activation.answers.filter((kept) => !surplus.has(kept))
}
