// An isolated listener, a batch listener and a scheduled function each become a job class.

import { DirectEffects } from '../context/direct-effects.ts'
import { CogworkError } from '../core/errors.ts'
import { LIMITS } from '../core/limits.ts'
import { type BaseEvent, unseal } from '../events/event.ts'
import { selectorOf } from '../events/match.ts'
import type { ListenerContext } from '../jobs/api/caller-context.ts'
import { CallerContext } from '../jobs/api/caller-context.ts'
import type { ScheduledJob } from '../jobs/api/job.ts'
import { hostOf, Job, type JobClass } from '../jobs/api/job.ts'
import type { JobEntry } from '../jobs/api/services.ts'
import { traitsOf } from '../jobs/api/traits.ts'
import { pickTiming } from '../jobs/state/timing.ts'
import { parseDuration } from '../time/index.ts'
import type { BatchRules, ListenerEntry } from './entries.ts'
import type { BatchOptions, Listener } from './listeners.ts'

type Call = (ctx: ListenerContext, events: BaseEvent[]) => unknown

export interface CompiledListener {
  entry?: ListenerEntry
  job?: Omit<JobEntry, 'cog'>
  scheduled?: ScheduledJob
}

function jobClassOf(type: string, options: Listener['options'], call: Call): JobClass {
  return class ListenerJob extends Job {
    static type = type
    static level = options.level ?? Job.level
    static attempts = options.attempts ?? Job.attempts
    static timeout = options.timeout ?? Job.timeout
    static outage = options.outage

    label(): string {
      const { input } = hostOf(this).record
      return input.length > 1 ? `${input.length} events` : (input[0]?.name ?? '')
    }

    onRun(): unknown {
      const host = hostOf(this)
      const events = host.record.input.map((envelope) =>
        unseal(structuredClone(envelope), host.runtime.cogs.eventClasses),
      )
      return call(new CallerContext(host, (name, action) => this.step(name, action)), events)
    }
  }
}

function batchRules(
  name: string,
  { count = 100, window = '30s', idle, key, queue }: BatchOptions,
): BatchRules {
  if (!Number.isInteger(count) || count < 1 || count > LIMITS.batchItems) {
    throw new CogworkError(
      'setup',
      `The batch listener ${name} needs a count from 1 to ${LIMITS.batchItems}.`,
    )
  }
  return {
    count,
    windowMs: parseDuration(window),
    idleMs: idle === undefined ? null : parseDuration(idle),
    key,
    queue,
  }
}

export function compileListener(cog: string, listener: Listener): CompiledListener {
  if (listener.kind === 'schedule') {
    const { options, handler } = listener
    const jobClass = jobClassOf(`schedule:${cog}.${options.name}`, options, (ctx) => handler(ctx))
    return {
      job: { jobClass, traits: traitsOf(jobClass) },
      scheduled: { ...pickTiming(options), job: jobClass },
    }
  }
  const { target, options } = listener
  const name = `${cog}.${options.name ?? (typeof target === 'string' ? target : target.type)}`
  const type = `listener:${name}`
  const { filter, includeSelf = false, level = 'MEDIUM' } = options
  const entry: ListenerEntry = { cog, name, type, selector: selectorOf(target), includeSelf, filter }
  if (listener.kind === 'single' && listener.options.mode === 'inline') {
    entry.inline = async (runtime, envelope, unloaded) => {
      const { id, scope, depth } = envelope
      const effects = new DirectEffects(`${type}/${scope}/${id}`)
      const ctx = new CallerContext({
        ...{ runtime, scope, unloaded, depth, effects, ownerId: null },
        actor: async () => ({ kind: 'job', id: type, level, scope }),
      })
      const result = await listener.handler(ctx, unseal(structuredClone(envelope), runtime.cogs.eventClasses))
      await effects.finishWithWarnings(`The listener ${name}`, { cog, name })
      return result
    }
    return { entry }
  }
  if (listener.kind === 'batch') entry.batch = batchRules(name, listener.options)
  const jobClass = jobClassOf(type, options, async (ctx, events) => {
    if (listener.kind === 'batch') return await listener.handler(ctx, events)
    // There are several only if they were gathered before a deploy made this listener take one at a time.
    let result: unknown
    for (const event of events) result = await listener.handler(ctx, event)
    return result
  })
  const traits = { ...traitsOf(jobClass), quiet: true, retentionMs: LIMITS.eventMemoryMs }
  return { entry, job: { jobClass, traits } }
}
