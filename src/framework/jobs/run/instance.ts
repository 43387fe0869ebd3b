// A job's class, found for its record and asked questions outside any run.
import { CogworkError, messageOf, PermanentError } from '../../core/errors.ts'
import { isRecord, storable } from '../../core/json.ts'
import type { Actor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import { unseal } from '../../events/event.ts'
import type { Caller } from '../../context/toolkit.ts'
import type { JobEntry } from '../../loader/catalog.ts'
import type { Runtime } from '../../runtime.ts'
import { redact } from '../../telemetry/log.ts'
import type { EventCheck } from '../state/inbox.ts'
import type { AnyJob, EventJob, JobClass, JobHost } from '../api/job.ts'
import type { JobRecord } from '../state/record.ts'

const LABEL_LENGTH = 200

export function storableData(data: unknown): object {
  if (!isRecord(data)) throw new CogworkError('not-storable', "The job's data must be an object.")
  return storable(data, "The job's data", LIMITS.jobDataBytes)
}

/** Brings the record up to date with its class. Returns the reason if there is no class that can take it. */
export function adopt(runtime: Runtime, job: JobRecord): JobEntry | string {
  const entry = runtime.cogs.jobs.get(job.type)
  if (!entry) return `No loaded cog has the job type ${job.type}. It was in the ${job.cog} cog.`
  const { jobClass } = entry
  if (job.dataVersion > jobClass.version) {
    return `Its data is of version ${job.dataVersion}, and the deployed class knows only ${jobClass.version}.`
  }
  if (job.dataVersion < jobClass.version) {
    const holders = [job, job.active, job.failure].filter((holder) => holder !== null)
    try {
      const upgrade = ({ data }: { data: object }): object =>
        storableData(jobClass.upgrade?.(structuredClone(data) as never, job.dataVersion))
      const upgraded = holders.map(upgrade)
      for (const [index, holder] of holders.entries()) Object.assign(holder, { data: upgraded[index] })
    } catch (error) {
      return `Its data cannot be upgraded from version ${job.dataVersion}: ${redact(messageOf(error)).slice(0, 300)}`
    }
  }
  Object.assign(job, { dataVersion: jobClass.version, traits: entry.traits, cog: entry.cog.name })
  return entry
}

export function callerFor(
  runtime: Runtime,
  job: JobRecord,
): Pick<Caller, 'runtime' | 'scope' | 'ownerId' | 'actor'> {
  const { id, level, scope, ownerId } = job
  return { runtime, scope, ownerId, actor: async (): Promise<Actor> => ({ kind: 'job', id, level, scope }) }
}

function outsideRun(): never {
  throw new PermanentError(
    'Only hooks can have effects. validate, label, checkEvent and methods are synchronous.',
  )
}

/** An instance that can read its job but do nothing. */
export function quietInstance(runtime: Runtime, jobClass: JobClass, job: JobRecord): AnyJob {
  const host: JobHost = {
    ...callerFor(runtime, job),
    record: job,
    data: structuredClone(job.data),
    unloaded: new Set(),
    depth: 0,
    effects: { perform: outsideRun, read: outsideRun, until: outsideRun },
    waiter: { id: job.id, awaitEnd: outsideRun, guarding: outsideRun, waitForEvent: outsideRun },
    get run(): never {
      return outsideRun()
    },
    ...{ step: outsideRun, sleep: outsideRun, block: outsideRun, output: outsideRun, intend: outsideRun },
    ...{ componentId: outsideRun, waitForComponent: outsideRun, changeTiming: outsideRun },
  }
  return new jobClass(host)
}

/** Calls an author's synchronous code for a caller in another object, who must not take a throw for an outage. */
export function synchronously<T>(what: string, code: () => T): T {
  let result: T
  try {
    result = code()
  } catch (error) {
    if (error instanceof CogworkError && !error.retryable) throw error
    throw new PermanentError(messageOf(error), { cause: error })
  }
  if (!(result instanceof Promise)) return result
  result.catch(() => {})
  throw new PermanentError(`${what} must be synchronous.`)
}

/** A label that cannot be made is left as it was. */
export function labelOf(runtime: Runtime, jobClass: JobClass, job: JobRecord): string {
  if (!jobClass.prototype.label) return ''
  try {
    const label = synchronously('label', () => quietInstance(runtime, jobClass, job).label?.())
    return String(label ?? '')
      .slice(0, LABEL_LENGTH)
      .toWellFormed()
  } catch {
    return job.label
  }
}

/** Throws whatever the class's `validate` does. */
export function validate(runtime: Runtime, jobClass: JobClass, job: JobRecord): void {
  synchronously('validate', () => quietInstance(runtime, jobClass, job).validate?.())
}

/** A `checkEvent` that throws is logged, and counts as a no. */
export function eventCheck(runtime: Runtime, entry: JobEntry | string, job: JobRecord): EventCheck {
  let instance: EventJob<object> | undefined
  return (envelope) => {
    if (typeof entry === 'string') return undefined
    try {
      const verdict = synchronously('checkEvent', () => {
        instance ??= quietInstance(runtime, entry.jobClass, job) as EventJob<object>
        if (!instance.checkEvent) return true
        return instance.checkEvent(unseal(structuredClone(envelope), runtime.cogs.eventClasses))
      })
      return Boolean(verdict)
    } catch (error) {
      const { cog, type: jobType, id: jobId, scope } = job
      void runtime.telemetry.record(
        { event: 'job.run', outcome: 'check-failed', cog, jobType, jobId, scope },
        error,
      )
      return false
    }
  }
}
