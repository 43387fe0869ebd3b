import { deriveJobId } from '../../core/ids.ts'
import { JobError } from '../../core/job-error.ts'
import { storable } from '../../core/json.ts'
import type { Level } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import type { AuditEntry } from '../../db/audit.ts'
import type { BaseEvent, CustomEvent, EventClass } from '../../events/event.ts'
import type { Control, JobChange, JobVerb } from '../state/control.ts'
import type { JobDetails, JobInfo } from '../state/info.ts'
import { decideVerb } from '../state/permissions.ts'
import { pickTiming, type TimingOptions } from '../state/timing.ts'
import { type Dispatched, type DispatchOptions, dispatchEvent } from './dispatch.ts'
import { type AuditFilter, findAudit, findJobs, type JobFilter } from './find.ts'
import type { AnyJob, EventWaitOptions, Job, JobClass } from './job.ts'
import type { CreateRequest } from './job-stub.ts'
import { callJob } from './job-stub.ts'
import { type JobProxy, proxyOf } from './proxy.ts'
import type { JobCaller, Waiter } from './services.ts'

/**
 * When a new job runs, whose it is, and how many like it there may be.
 *
 * @example
 * { delay: '10m', key: `ban:${userId}`, quota: { perOwner: 25 } }
 */
export interface CreateOptions extends TimingOptions {
  /** At most one job of the class with this key is live in the scope. Creating another gives that one. */
  key?: string
  /** Up to the creator's own. The default is the class's. A job that a person makes is always MEDIUM. */
  level?: Level
  /** The default is the person who asks, or the owner of the job that does. */
  ownerId?: string | null
  /** Only SYSTEM may name another scope. */
  scope?: Scope
  /** The most live jobs of this class. Past it, creation throws a JobError, `owner-quota` or `scope-quota`. */
  quota?: { perOwner?: number; perScope?: number }
}

/** `existed` is true when a singleton was already live, and is given in place of a new job. */
export type CreatedJob<J extends AnyJob> = JobProxy<J> & { readonly existed: boolean }

/** A job with the details that its object gave. */
export type DetailedJob<J extends AnyJob = AnyJob> = JobProxy<J> & Readonly<JobDetails<J['data']>>

type CreateArguments<J extends AnyJob> =
  Record<never, never> extends J['data']
    ? [data?: J['data'], options?: CreateOptions]
    : [data: J['data'], options?: CreateOptions]

type JobRef = string | { readonly id: string }

type Asked<F> = F extends (call: never, ...args: infer A) => infer R ? { args: A; answer: R } : never

/** Of a nonce. A job remembers many calls, so their keys are short. */
const ASK_KEY_CHARS = 12

const idOf = (job: JobRef): string => (typeof job === 'string' ? job.trim().toLowerCase() : job.id)

/** Creates, finds and controls jobs, and dispatches events, with the rights of whoever holds it. */
export class JobManager {
  readonly #caller: JobCaller

  constructor(caller: JobCaller) {
    this.#caller = caller
  }

  /** Stores a job without starting it. One that is not registered within a day is killed. */
  create<J extends AnyJob>(jobClass: JobClass<J>, ...rest: CreateArguments<J>): Promise<CreatedJob<J>> {
    return createJob(this.#caller, jobClass.type, rest[0] ?? {}, rest[1] ?? {}, false)
  }

  /** Stores a job and starts it. Once this resolves, the job fires or fails visibly. */
  createAndRegister<J extends AnyJob>(
    jobClass: JobClass<J>,
    ...rest: CreateArguments<J>
  ): Promise<CreatedJob<J>> {
    return createJob(this.#caller, jobClass.type, rest[0] ?? {}, rest[1] ?? {}, true)
  }

  /** The job, fresh from its object, or null if there is none that the caller may see (of that class, if given). */
  async get<J extends AnyJob = AnyJob>(job: JobRef, jobClass?: JobClass<J>): Promise<DetailedJob<J> | null> {
    const details = await this.#caller.effects.read({ name: 'manager.get', target: idOf(job) }, async () => {
      const actor = await this.#caller.actor()
      return callJob(this.#caller.runtime.env, idOf(job), (object) => object.details(actor)).catch(
        (error) => {
          if (error instanceof JobError && error.code === 'not-found') return null
          throw error
        },
      )
    })
    return details && (!jobClass || details.type === jobClass.type) ? proxyOf(this.#caller, details) : null
  }

  /**
   * Calls one of a job's `publicMethods`, and gives its answer. Anyone in the job's scope may, whatever their level.
   * Calls take turns. It throws a JobError, `not-found`, if there is no such job of that class.
   */
  ask<J extends AnyJob, K extends keyof J['publicMethods'] & string>(
    jobClass: JobClass<J>,
    job: JobRef,
    name: K,
    ...args: Asked<J['publicMethods'][K]>['args']
  ): Promise<Asked<J['publicMethods'][K]>['answer']> {
    const { runtime, effects, user, scope } = this.#caller
    const id = idOf(job)
    return effects.perform({ name: `manager.ask ${name}`, target: id, detail: args }, async ({ nonce }) => {
      // A person's level would cost a query, and decides nothing here.
      const actor = user ? undefined : await this.#caller.actor()
      const request = {
        ...{ type: jobClass.type, key: nonce.slice(0, ASK_KEY_CHARS), name, args },
        userId: user?.id ?? actor?.id ?? '',
        scope: actor?.level === 'SYSTEM' ? null : scope,
      }
      return callJob(runtime.env, id, (object) => object.ask(request))
    })
  }

  /** One page of jobs: live before failed before ended, then by type, then oldest first. */
  async find<J extends AnyJob = AnyJob>(
    filter: JobFilter<J> = {},
  ): Promise<{ jobs: JobProxy<J>[]; cursor: string | null }> {
    const { runtime, scope, effects } = this.#caller
    const detail = JSON.stringify(filter, (_, value) => (typeof value === 'function' ? value.type : value))
    const { jobs, cursor } = await effects.read({ name: 'manager.find', detail }, async () =>
      findJobs(runtime, await this.#caller.actor(), scope, filter),
    )
    return { jobs: jobs.map((info) => proxyOf<J, JobInfo>(this.#caller, info)), cursor }
  }

  /** One page of the audit log, newest first. Below HIGH it holds only the caller's own operations. */
  audit(filter: AuditFilter = {}): Promise<{ entries: AuditEntry[]; cursor: string | null }> {
    const { runtime, scope, effects } = this.#caller
    return effects.read({ name: 'manager.audit', detail: filter }, async () =>
      findAudit(runtime, await this.#caller.actor(), scope, filter),
    )
  }

  /**
   * Whether the caller's level allows a control operation on the job, as it was found. Give the job's details to take
   * a moderator's pause into account. Rights in a channel are checked only when the operation is tried.
   */
  async mayControl(target: JobInfo, verb: JobVerb | 'modify' = 'modify'): Promise<boolean> {
    const controlLevel = this.#caller.runtime.cogs.jobs.get(target.type)?.jobClass.controlLevel
    return decideVerb(await this.#caller.actor(), target, verb, controlLevel).allowed
  }

  /** Runs `onInit` ahead of registration. */
  initialize(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'initialize' })
  }

  /** Starts a job that was made with `create`. */
  register(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'register' })
  }

  /** Starts a stopped or failed job. A failed one makes the run that failed again. */
  start(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'start' })
  }

  /** Ends the current run and the schedule, until `start`. */
  stop(job: JobRef, reason?: string): Promise<DetailedJob> {
    return this.#control(job, { verb: 'stop', reason })
  }

  /** Freezes the job, even in mid-run, until `resume`. */
  pause(job: JobRef, reason?: string): Promise<DetailedJob> {
    return this.#control(job, { verb: 'pause', reason })
  }

  /** Lets a paused job go on. */
  resume(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'resume' })
  }

  /** Drops the run that is under way, or that failed, and starts afresh. */
  restart(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'restart' })
  }

  /** Asks for a run now. A repeat keeps its schedule; a one-off is brought forward. */
  run(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'run' })
  }

  /** Ends the job for good. */
  kill(job: JobRef, reason?: string): Promise<DetailedJob> {
    return this.#control(job, { verb: 'kill', reason })
  }

  /** Changes the given keys of `data`, the timing, or both. */
  modify<Data extends object = object>(
    job: string | { readonly id: string; readonly data?: Data },
    change: JobChange<NoInfer<Data>>,
  ): Promise<DetailedJob<Job<Data>>> {
    const data = storable(change.data, "The job's data", LIMITS.jobDataBytes)
    return this.#control(job, { verb: 'modify', change: { ...pickTiming(change), data } })
  }

  /** From now on the job obeys only the caller and SYSTEM, until `unguard` or the guarding job's end. */
  guard(job: JobRef): Promise<DetailedJob> {
    this.#caller.waiter?.guarding(idOf(job))
    return this.#control(job, { verb: 'guard' })
  }

  /** Gives up the guard that `guard` took. */
  unguard(job: JobRef): Promise<DetailedJob> {
    return this.#control(job, { verb: 'unguard' })
  }

  /** Sends an event to the scope's listeners and jobs. Resolves once it is stored. */
  dispatch(event: BaseEvent, options?: DispatchOptions): Promise<Dispatched> {
    return dispatchEvent(this.#caller, event, options)
  }

  async #control<J extends AnyJob>(job: JobRef, control: Control): Promise<DetailedJob<J>> {
    const { runtime, effects, depth, here } = this.#caller
    const identity = { name: `manager.${control.verb}`, target: idOf(job), detail: control }
    const details = await effects.perform(identity, async ({ key }) => {
      const actor = await this.#caller.actor()
      return callJob(runtime.env, idOf(job), (object) => object.control({ actor, key, depth, control, here }))
    })
    return proxyOf(this.#caller, details)
  }
}

/** A job's `this.manager`. */
export class RunManager extends JobManager {
  readonly #waiter: Waiter

  constructor(caller: JobCaller & { waiter: Waiter }) {
    super(caller)
    this.#waiter = caller.waiter
  }

  /** Waits, at no cost, for an event of a class or with a name. It sees all since the run was due. */
  waitForEvent<E extends BaseEvent>(target: EventClass<E>, options?: EventWaitOptions<E>): Promise<E>
  waitForEvent(target: string, options?: EventWaitOptions<CustomEvent>): Promise<CustomEvent>
  waitForEvent(target: EventClass | string, options: EventWaitOptions<BaseEvent> = {}): Promise<BaseEvent> {
    return this.#waiter.waitForEvent(target, options)
  }
}

/** Creates a job by its type's name. */
export async function createJob<J extends AnyJob>(
  caller: JobCaller,
  type: string,
  data: object,
  options: CreateOptions,
  register: boolean,
): Promise<CreatedJob<J>> {
  const { runtime, effects, depth } = caller
  const stored = storable(data, "The job's data", LIMITS.jobDataBytes)
  const identity = { name: `manager.create ${type}`, detail: [stored, options, register] }
  const info = await effects.perform(identity, async ({ key: origin }) => {
    const { scope = caller.scope, ownerId = caller.ownerId, level, quota } = options
    const key = options.key ?? (runtime.cogs.jobs.get(type)?.jobClass.singleton ? '' : undefined)
    const id = await (key === undefined ? deriveJobId(scope, origin) : deriveJobId(scope, type, key))
    const request: CreateRequest = {
      ...{ id, origin, type, scope, ownerId, level, quota, register },
      actor: await caller.actor(),
      data: stored,
      timing: pickTiming(options),
      depth: depth + 1,
    }
    return callJob(runtime.env, id, (job) => job.create(request))
  })
  return proxyOf(caller, info)
}
