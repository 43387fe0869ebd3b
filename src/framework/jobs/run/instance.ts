// A job's class, found for its record and asked questions outside any run.

import { CogworkError, messageOf, PermanentError } from '../../core/errors.ts'
import type { Actor } from '../../core/levels.ts'
import { unseal } from '../../events/event.ts'
import { redact } from '../../telemetry/log.ts'
import type { AnyJob, EventJob, JobClass, JobHost } from '../api/job.ts'
import type { JobCaller, JobEntry, JobServices } from '../api/services.ts'
import { bind } from '../state/binding.ts'
import { setData, storableData } from '../state/content.ts'
import type { EventCheck } from '../state/inbox.ts'
import type { JobRecord } from '../state/record.ts'

const LABEL_LENGTH = 200

/** Brings the record up to date with its class. Returns the reason if there is no class that can take it. */
export function adopt(runtime: Pick<JobServices, 'cogs'>, job: JobRecord): JobEntry | string {
  const entry = runtime.cogs.jobs.get(job.type)
  if (!entry) return `No loaded cog has the job type ${job.type}. It was in the ${job.cog} cog.`
  const { jobClass } = entry
  if (job.dataVersion > jobClass.version) {
    return `Its data is of version ${job.dataVersion}, and the deployed class knows only ${jobClass.version}.`
  }
  if (job.dataVersion < jobClass.version) {
    const runs = [job.active, job.failure].filter((run) => run !== null)
    try {
      const upgrade = ({ data }: { data: object }): object =>
        storableData(jobClass.upgrade?.(structuredClone(data) as never, job.dataVersion))
      const upgraded = runs.map(upgrade)
      setData(job, upgrade(job))
      for (const [index, run] of runs.entries()) Object.assign(run, { data: upgraded[index] })
    } catch (error) {
      return `Its data cannot be upgraded from version ${job.dataVersion}: ${redact(messageOf(error)).slice(0, 300)}`
    }
  }
  bind(job, { dataVersion: jobClass.version, traits: entry.traits, cog: entry.cog.name })
  return entry
}

export function callerFor(
  runtime: JobServices,
  job: JobRecord,
): Pick<JobCaller, 'runtime' | 'scope' | 'ownerId' | 'actor'> {
  const { id, level, scope, ownerId } = job
  return { runtime, scope, ownerId, actor: async (): Promise<Actor> => ({ kind: 'job', id, level, scope }) }
}

function outsideRun(): never {
  throw new PermanentError(
    'Only hooks can have effects. validate, label, checkEvent and methods are synchronous.',
  )
}

/** An instance that can read its job but do nothing. */
export function quietInstance(runtime: JobServices, jobClass: JobClass, job: JobRecord): AnyJob {
  const host: JobHost = {
    ...callerFor(runtime, job),
    record: job,
    data: structuredClone(job.data),
    unloaded: new Set(),
    depth: 0,
    effects: { perform: outsideRun, read: outsideRun, until: outsideRun },
    waiter: { id: job.id, guarding: outsideRun, waitForEvent: outsideRun },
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
export function labelOf(runtime: JobServices, jobClass: JobClass, job: JobRecord): string {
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
export function validate(runtime: JobServices, jobClass: JobClass, job: JobRecord): void {
  synchronously('validate', () => quietInstance(runtime, jobClass, job).validate?.())
}

/** A `checkEvent` that throws is logged, and counts as a no. */
export function eventCheck(runtime: JobServices, entry: JobEntry | string, job: JobRecord): EventCheck {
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
