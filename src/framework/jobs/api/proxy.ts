import type { Poll, Ready, Watch } from '../../core/effects.ts'
import { checksum } from '../../core/ids.ts'
import { JobError } from '../../core/job-error.ts'
import { LIMITS } from '../../core/limits.ts'
import type { RunStep } from '../../core/step.ts'
import { type Duration, parseDuration } from '../../time/index.ts'
import type { JobDetails, JobInfo } from '../state/info.ts'
import type { JobOutcome, QueuePage } from '../state/observe.ts'
import type { Want } from '../state/record.ts'
import type { AnyJob } from './job.ts'
import { callJob, type ObserveRequest } from './job-stub.ts'
import type { JobCaller } from './services.ts'

type Method = (...args: never[]) => unknown
type Args<F> = F extends (...args: infer A) => unknown ? A : never
type Returned<F> = F extends Method ? Awaited<ReturnType<F>> : never
type Timeout = { timeout?: Duration }

/** A longer circle of waits is not found, and ends by their timeouts. */
const DEADLOCK_SEARCH = 32

export const waitMs = (timeout: Duration | undefined): number =>
  timeout === undefined ? LIMITS.defaultWaitMs : parseDuration(timeout)

/** Throws if `target` waits, through any number of jobs, for the end of the job that asks. */
async function refuseDeadlock(
  runtime: JobCaller['runtime'],
  waiterId: string,
  target: string,
): Promise<void> {
  const reached = new Set([target])
  for (const id of reached) {
    if (id === waiterId) {
      throw new JobError('deadlock', 'That job is waiting for this one to end, so neither would.')
    }
    if (reached.size > DEADLOCK_SEARCH) return
    for (const next of await callJob(runtime.env, id, (job) => job.awaiting())) reached.add(next)
  }
}

/** Asks a job once. A job that asks is woken with the answer, when there is one. */
export async function pollJob<T>(
  { runtime, waiter }: JobCaller,
  id: string,
  request: Omit<ObserveRequest, 'watcher'>,
  watch?: Watch,
): Promise<Ready<T>> {
  const source = `${id}/${checksum([request.createdAt, request.want])}`
  const awaitsEnd = request.want.kind === 'done'
  const watcher = waiter && watch && { jobId: waiter.id, source, until: watch.deadline }
  watch?.expect(source, awaitsEnd ? id : undefined)
  const ready = await callJob(runtime.env, id, (job) => job.observe({ ...request, watcher }))
  if (!ready && watcher && awaitsEnd) await refuseDeadlock(runtime, watcher.jobId, id)
  return ready as Ready<T>
}

/** What may be asked of another job. Control goes through the manager. */
class JobHandle<J extends AnyJob> {
  readonly #caller: JobCaller
  readonly #id: string
  readonly #createdAt: number

  constructor(caller: JobCaller, { id, createdAt }: JobInfo) {
    this.#caller = caller
    this.#id = id
    this.#createdAt = createdAt
  }

  /** The job as it is now, from its own object. */
  details(): Promise<JobDetails<J['data']>> {
    return this.#caller.effects.read({ name: 'job.details', target: this.#id }, async () => {
      const actor = await this.#caller.actor()
      return callJob(this.#caller.runtime.env, this.#id, (job) => job.details(actor))
    })
  }

  /** The effects and waits of its run that is under way, or that failed. */
  steps(): Promise<RunStep[]> {
    return this.#caller.effects.read({ name: 'job.steps', target: this.#id }, async () => {
      const actor = await this.#caller.actor()
      return callJob(this.#caller.runtime.env, this.#id, (job) => job.steps(actor))
    })
  }

  /** Calls one of the job's `methods`. */
  call<K extends keyof J['methods'] & string>(
    name: K,
    ...args: Args<J['methods'][K]>
  ): Promise<Returned<J['methods'][K]>> {
    const identity = { name: `job.call ${name}`, target: this.#id, detail: args }
    return this.#caller.effects.perform(identity, async ({ key }) => {
      const actor = await this.#caller.actor()
      return callJob(this.#caller.runtime.env, this.#id, (job) => job.invoke(actor, key, name, args))
    }) as Promise<Returned<J['methods'][K]>>
  }

  /** An output field, or undefined while it is unset. */
  output<K extends keyof J['outputs'] & string>(name: K): Promise<J['outputs'][K] | undefined> {
    return this.#until(`output ${name}`, { kind: 'output', name, wait: false })
  }

  /** Waits for an output field. Throws a JobError if the job ends without it. */
  waitForOutput<K extends keyof J['outputs'] & string>(name: K, options?: Timeout): Promise<J['outputs'][K]> {
    return this.#until(`output ${name}`, { kind: 'output', name, wait: true }, options)
  }

  /** Reads an output queue from `cursor` on. With `wait`, it waits until there is an item or the job ends. */
  readQueue<K extends keyof J['queues'] & string>(
    name: K,
    options: Timeout & { cursor?: number; wait?: boolean } = {},
  ): Promise<QueuePage<J['queues'][K]>> {
    const { cursor = 0, wait = false } = options
    return this.#until(`queue ${name}`, { kind: 'queue', name, cursor, wait }, options)
  }

  /** Waits until the job completes, fails or is killed. */
  waitUntilDone(options?: Timeout): Promise<JobOutcome<Returned<J['onRun']>>> {
    return this.#until('the end', { kind: 'done' }, options)
  }

  /** Waits until the job has no run under way or due. */
  waitUntilIdle(options?: Timeout): Promise<void> {
    return this.#until('the run', { kind: 'idle' }, options)
  }

  #until<T>(what: string, want: Want, options?: Timeout): Promise<T> {
    const caller = this.#caller
    // A wait is for this very job. A plain read is of whichever has its key now.
    const createdAt = 'wait' in want && !want.wait ? undefined : this.#createdAt
    const poll: Poll<T> = async (watch) =>
      pollJob(caller, this.#id, { actor: await caller.actor(), want, createdAt }, watch)
    const identity = { name: `${what} of job ${this.#id}`, detail: [want, createdAt] }
    return caller.effects.until(identity, poll, waitMs(options?.timeout))
  }
}

/** Another job: its fields as they were when it was found, and ways to ask it more. */
export type JobProxy<J extends AnyJob = AnyJob> = Readonly<JobInfo<J['data']>> & JobHandle<J>

export function proxyOf<J extends AnyJob, Info extends JobInfo>(
  caller: JobCaller,
  info: Info,
): JobProxy<J> & Info {
  return Object.assign(new JobHandle<J>(caller, info), info)
}
