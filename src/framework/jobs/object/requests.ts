// What others ask of a job that exists. Permission is checked here, where the operation is carried out.

import { CogworkError, messageOf } from '../../core/errors.ts'
import { JobError, notFound } from '../../core/job-error.ts'
import { asJson } from '../../core/json.ts'
import { type Actor, atLeast } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import { auditEntry } from '../../db/audit.ts'
import { OnJobControlled } from '../../events/built-in.ts'
import type { PublicCall } from '../api/job.ts'
import type { AskRequest, ControlRequest } from '../api/job-stub.ts'
import type { JobEntry, JobServices } from '../api/services.ts'
import { adopt, labelOf, quietInstance, synchronously, validate } from '../run/instance.ts'
import { setData, setLabel, storableData } from '../state/content.ts'
import { applyVerb, type Control, proposeChange } from '../state/control.ts'
import { applyEdit, choose, tryAfresh } from '../state/edits.ts'
import { completeIfSpent, noteHalt, wrongState } from '../state/lifecycle.ts'
import { invalidateRow } from '../state/mirror.ts'
import { forgetNotices } from '../state/notices.ts'
import { announce, dequeue, enqueue, referenceTo } from '../state/outbox.ts'
import { decide, decideVerb } from '../state/permissions.ts'
import { noteDone, wasDone } from '../state/recent.ts'
import type { Choice, JobRecord } from '../state/record.ts'
import { applyTiming, extendChain } from '../state/schedule.ts'
import { clearOwner, doubtOwner, forgetLapse, handOver } from '../state/standing.ts'
import { isActive, isFinal, type JobStatus } from '../state/status.ts'
import { EMPOWERING, isStillVetted, refuseEarlyRun, type Vetting } from './rights.ts'

/** Reached only while D1 or the bus is down. */
const MAX_OUTBOX = 1500
/** What these verbs say of a run that is held over its code. */
const CHOICES: Partial<Record<Control['verb'], Choice>> = { resume: 'same', run: 'anew' }
const STARTING: Control['verb'][] = ['start', 'restart', 'run']
const HALTING: Control['verb'][] = ['pause', 'stop', 'kill']

export function requireReadable(job: JobRecord, actor: Actor): JobRecord {
  if (!decide(actor, { kind: 'read', target: job }).allowed) throw notFound()
  return job
}

function requireClass(runtime: Pick<JobServices, 'cogs'>, job: JobRecord): JobEntry {
  const entry = adopt(runtime, job)
  if (typeof entry === 'string') throw new JobError('wrong-state', `The job is held. ${entry}`)
  return entry
}

/** Notes who halted the job. A pause of a paused job counts from a higher level, so nobody can get in ahead of a moderator. */
function afterHalt(job: JobRecord, { actor, control }: ControlRequest, before: JobStatus, now: number): void {
  forgetLapse(job)
  const outranks = job.status !== 'killed' && !(job.haltedBy && atLeast(job.haltedBy.level, actor.level))
  if (actor.kind === 'job' || control.verb === 'modify' || (job.status === before && !outranks)) return
  noteHalt(job, actor, control.reason?.slice(0, 500).toWellFormed() ?? null, now)
}

function afterEmpowering(
  job: JobRecord,
  { actor, control }: ControlRequest,
  { owner }: Vetting,
  before: JobStatus,
  now: number,
): void {
  if (actor.kind !== 'job') forgetNotices(job)
  if (owner === 'lacking') handOver(job, actor.id, now)
  else if (owner === 'cleared') clearOwner(job, now)
  else if (control.verb !== 'run' || !isActive(before)) {
    if (control.verb !== 'modify') forgetLapse(job)
    doubtOwner(job, now)
  }
}

function apply(runtime: JobServices, job: JobRecord, request: ControlRequest, now: number): void {
  const { control, actor, depth } = request
  if (control.verb !== 'modify') {
    if (control.verb === 'run') refuseEarlyRun(runtime, job, request, now)
    if (STARTING.includes(control.verb)) extendChain(job, depth, now)
    adopt(runtime, job)
    const choice = CHOICES[control.verb]
    if (choice && choose(job, choice)) return
    if (control.verb === 'resume' && job.status === 'paused') tryAfresh(job)
    applyVerb(job, control, actor.id, now)
    return
  }
  const { jobClass } = requireClass(runtime, job)
  const { data, timing } = proposeChange(job, control.change, now)
  if (job.traits.events && timing.schedule) throw new JobError('invalid', 'An event job takes no schedule.')
  validate(runtime, jobClass, { ...job, data, timing })
  const { schedule } = timing
  if (schedule !== job.timing.schedule && schedule?.kind === 'once' && schedule.at <= now)
    extendChain(job, depth, now)
  const retimed = schedule !== job.timing.schedule
  setData(job, data)
  applyTiming(job, timing, now)
  applyEdit(job, { keys: Object.keys(control.change.data ?? {}), retimed, own: actor.id === job.id })
  setLabel(job, labelOf(runtime, jobClass, job))
  completeIfSpent(job, now)
}

/** Whether the request would make a failed job count against its quota again. */
export function revives(job: JobRecord, { actor, control }: ControlRequest): boolean {
  if (job.status !== 'failed' || !job.quota || !STARTING.includes(control.verb)) return false
  return decideVerb(actor, job, control.verb, job.traits.rules?.controlLevel).allowed
}

/**
 * Carries out a control operation, unless `vetting` refuses it or a quota is `full`, and queues its audit entry.
 * Returns the refusal, to be thrown once that is stored.
 */
export function control(
  runtime: JobServices,
  job: JobRecord,
  request: ControlRequest,
  vetting: Vetting,
  full?: JobError,
): Error | undefined {
  const { actor, key, depth } = request
  const { verb } = request.control
  adopt(runtime, job)
  const verdict = decideVerb(actor, job, verb, job.traits.rules?.controlLevel)
  const hidden = !verdict.allowed && verdict.hidden
  if (!hidden && wasDone(job, key)) return undefined
  if (job.outbox.length >= MAX_OUTBOX) {
    return hidden
      ? notFound()
      : new CogworkError('busy', 'The job has too much to report. Try later.', { retryable: true })
  }
  const reported = job.outbox.length
  let refusal: Error | undefined
  try {
    if (!verdict.allowed) throw new JobError('denied', verdict.reason)
    if (vetting.refusal) throw vetting.refusal
    if (full) throw full
    if (!isStillVetted(runtime, job, request, vetting))
      return new CogworkError('busy', 'The job has just been changed. Try again.', { retryable: true })
    const [before, now] = [job.status, Date.now()]
    apply(runtime, job, request, now)
    if (HALTING.includes(verb)) afterHalt(job, request, before, now)
    if (EMPOWERING.includes(verb)) afterEmpowering(job, request, vetting, before, now)
    noteDone(job, key)
    invalidateRow(job)
  } catch (error) {
    if (!(error instanceof CogworkError)) throw error
    refusal = error
  }
  const foreign = hidden && actor.scope !== job.scope
  const action = {
    operation: verb,
    allowed: !refusal,
    detail: refusal ? messageOf(refusal) : ('reason' in request.control && request.control.reason) || null,
  }
  const where = foreign ? {} : { scope: job.scope, jobType: job.type }
  const entry = auditEntry(key, actor, { ...action, ...where, target: job.id })
  // The operation is reported ahead of what it caused.
  const caused = dequeue(job, (_, index) => index >= reported)
  enqueue(job, { kind: 'audit', entry })
  if (!foreign) {
    const data = {
      ...action,
      detail: entry.detail,
      job: referenceTo(job),
      actor: { kind: actor.kind, id: actor.id },
    }
    announce(job, new OnJobControlled(data), entry.id, depth)
  }
  for (const item of caused) if (item.kind === 'event') item.envelope.depth = depth + 1
  enqueue(job, ...caused)
  return hidden ? notFound() : refusal
}

/** Calls one of `methods`, or with `userId` one of `publicMethods`, and keeps its changes to `data`. */
export function invoke(
  runtime: JobServices,
  job: JobRecord,
  key: string,
  name: string,
  args: unknown[],
  userId?: string,
): unknown {
  const done = wasDone(job, key)
  if (done) return done.value
  const { jobClass } = requireClass(runtime, job)
  const instance = synchronously('The constructor', () => quietInstance(runtime, jobClass, job))
  const table = userId === undefined ? instance.methods : instance.publicMethods
  const given = userId === undefined ? args : [{ userId, status: job.status } satisfies PublicCall, ...args]
  const method: unknown = Object.hasOwn(table, name) && Reflect.get(table, name)
  if (typeof method !== 'function') throw new JobError('invalid', `${job.type} has no public method ${name}.`)
  const result = synchronously(`The method ${name}`, () => method.apply(instance, given))
  const value = asJson(result, `The result of ${name}`, LIMITS.resultBytes)
  const data = storableData(instance.data)
  if (JSON.stringify(data) === JSON.stringify(job.data)) return value
  if (isFinal(job.status)) throw wrongState(job, 'change')
  setData(job, data)
  setLabel(job, labelOf(runtime, jobClass, job))
  noteDone(job, key, value)
  return value
}

/** Anyone in the job's scope may call its `publicMethods`, so only the wall and the class are checked. */
export function ask(runtime: JobServices, job: JobRecord, request: AskRequest): unknown {
  const { userId, scope, type, key, name, args } = request
  if (job.type !== type || (scope !== null && scope !== job.scope)) throw notFound()
  return invoke(runtime, job, key, name, args, userId)
}
