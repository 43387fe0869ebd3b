// What a job's instance reaches through `this` while one of its hooks runs.

import type { EffectContext, Ready } from '../../core/effects.ts'
import { PermanentError } from '../../core/errors.ts'
import { storable } from '../../core/json.ts'
import type { Actor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import { checkModal } from '../../discord/message.ts'
import { ancestry, type BaseEvent, type Envelope, type EventClass, unseal } from '../../events/event.ts'
import { hears, isCustom, isPattern, isReservedName, matches, selectorOf } from '../../events/match.ts'
import type { JobHost, RunInfo, WaitOptions } from '../api/job.ts'
import { waitMs } from '../api/proxy.ts'
import type { JobServices, Waiter } from '../api/services.ts'
import type { Ending, Intent } from '../state/activation.ts'
import { addOutput } from '../state/content.ts'
import { receiveEarlier, takeEvent, waitsBeginAfter } from '../state/inbox.ts'
import { describeSelector } from '../state/info.ts'
import { componentIdOf } from '../state/presses.ts'
import type { Activation, ComponentAnswer, ComponentRule, JobRecord, PendingCall } from '../state/record.ts'
import { addGuarded, wakeWatchers } from '../state/relations.ts'
import { changeTiming, type TimingOptions } from '../state/timing.ts'
import type { JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { callerFor, synchronously } from './instance.ts'
import type { Replay } from './replay.ts'

export interface RunParts {
  runtime: JobServices
  store: JobStore
  syncer: Syncer
  job: JobRecord
  activation: Activation
  replay: Replay
  unloaded: ReadonlySet<string>
  attempts: number
}

/** Built-in events are stored only where some class has said that it wants them. */
function requireObtainable({ traits }: JobRecord, target: EventClass | string): void {
  const declared = [...(traits.events ?? []), ...traits.waitsFor]
  const name = typeof target === 'string' ? target : target.type
  const lineage = typeof target === 'string' ? [] : ancestry(target).map(({ type }) => type)
  if (!isPattern(name)) throw new PermanentError(`"${name}" is not an event name, "category.*" or "*".`)
  const custom = typeof target === 'string' ? !isReservedName(name) : isCustom({ lineage })
  if (custom || declared.some((selector) => matches(selector, { name, lineage }))) return
  throw new PermanentError(`To wait for ${name}, list it in the job class's static waitsFor.`)
}

const accepts = <T>({ check }: WaitOptions<T>, candidate: T): boolean =>
  !check || Boolean(synchronously('check', () => check(candidate)))

export class RunHost implements JobHost, Waiter {
  readonly runtime: JobServices
  readonly scope: Scope
  readonly ownerId: string | null
  readonly actor: () => Promise<Actor>
  readonly id: string
  readonly record: JobRecord
  readonly effects: Replay
  readonly unloaded: ReadonlySet<string>
  readonly depth: number
  readonly data: object
  readonly waiter: Waiter = this
  /** What the hook has asked to happen when it returns. */
  readonly asked: Pick<Ending, 'intent' | 'timing'> = { timing: [] }
  /** How many `blockQueue` calls are open. */
  blocks = 0
  readonly #parts: RunParts

  constructor(parts: RunParts) {
    const { runtime, job, activation } = parts
    this.#parts = parts
    this.runtime = runtime
    this.scope = job.scope
    this.ownerId = job.ownerId
    this.actor = callerFor(runtime, job).actor
    this.id = job.id
    this.record = job
    this.effects = parts.replay
    this.unloaded = parts.unloaded
    this.depth = activation.depth
    this.data = structuredClone(activation.data)
  }

  get run(): RunInfo {
    const { job, activation } = this.#parts
    const { task, startedAt } =
      activation.task.hook === 'onRunError' ? (job.failure ?? activation) : activation
    const { dueAt = startedAt, missed = 0, manual = false } = task.hook === 'onRun' ? task : {}
    return { dueAt, startedAt, lateMs: Math.max(0, startedAt - dueAt), missed, manual, number: job.runs }
  }

  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>, attempts?: number): Promise<T> {
    return this.effects.step(name, action, Math.max(1, Math.floor(attempts ?? this.#parts.attempts) || 1))
  }

  sleep(until: (now: number) => number): Promise<void> {
    if (!Number.isFinite(until(0))) throw new PermanentError('sleepUntil needs a valid date.')
    const attempt = async (_key: string, { deadline = 0 }: PendingCall): Promise<Ready<void>> =>
      Date.now() >= deadline ? { value: undefined } : undefined
    return this.effects.call({ name: 'sleep', local: true, deadline: until, attempt })
  }

  async block<T>(work: () => Promise<T>): Promise<T> {
    const change = (by: number): void => {
      this.blocks += by
      // A replay passes through blocks that ended long ago.
      if (this.effects.caughtUp && !this.effects.signal.aborted)
        this.#parts.activation.blocked = this.blocks > 0
    }
    change(1)
    try {
      return await work()
    } finally {
      change(-1)
    }
  }

  async waitForEvent(target: EventClass | string, options: WaitOptions<BaseEvent>): Promise<BaseEvent> {
    const { store, job, activation } = this.#parts
    requireObtainable(job, target)
    const selector = selectorOf(target)
    const known = this.runtime.cogs.eventClasses
    const classes = typeof target === 'string' ? known : new Map([...known, [target.type, target]])
    const wanted = (envelope: Envelope): boolean =>
      hears([selector], job.traits.includeSelf, envelope) &&
      accepts(options, unseal(structuredClone(envelope), classes))
    const timeoutMs = waitMs(options.timeout)
    const envelope = await this.effects.call<Envelope>({
      name: describeSelector(selector),
      local: true,
      deadline: (now) => now + timeoutMs,
      attempt: async (_key, pending) => {
        if (!activation.caughtUp.includes(selector)) await this.#listenTo(selector)
        return takeEvent(store, job, activation, pending, wanted)
      },
    })
    return unseal(envelope, classes)
  }

  componentId(name: string, rule: ComponentRule): string {
    const { job, activation } = this.#parts
    const id = componentIdOf(job.id, activation, name)
    if (rule.modal) checkModal({ ...rule.modal, custom_id: id })
    if (!Object.hasOwn(activation.components, name)) this.effects.touch()
    activation.components = {
      ...activation.components,
      [name]: storable(rule, 'The modal', LIMITS.settingBytes),
    }
    return id
  }

  waitForComponent(names: string[], options: WaitOptions<ComponentAnswer>): Promise<ComponentAnswer> {
    const { answers } = this.#parts.activation
    const timeoutMs = waitMs(options.timeout)
    return this.effects.call({
      name: `component ${names.join(' or ')}`,
      local: true,
      deadline: (now) => now + timeoutMs,
      attempt: async () => {
        const index = answers.findIndex((answer) => names.includes(answer.name) && accepts(options, answer))
        return index < 0 ? undefined : { value: answers.splice(index, 1)[0] }
      },
    })
  }

  output(kind: 'field' | 'queue', name: string, given: unknown): Promise<void> {
    const { job } = this.#parts
    const attempt = async (): Promise<Ready<void>> => {
      addOutput(job, kind, name, given)
      wakeWatchers(job)
      return { value: undefined }
    }
    return this.effects.call({ name: `output ${name}`, local: true, attempt })
  }

  intend({ verb, reason }: Intent): void {
    this.asked.intent = { verb, reason: reason?.slice(0, 500).toWellFormed() ?? null }
  }

  changeTiming(options: TimingOptions): void {
    // It throws here, where the author can see it, if the options are not valid.
    changeTiming(this.record.timing, options, Date.now())
    this.asked.timing.push(options)
  }

  awaitEnd(jobId: string, waiting: boolean): void {
    const { activation } = this.#parts
    // A replay passes the end of an earlier wait for the same job.
    if (!waiting && Object.values(activation.pending).some(({ watch }) => watch?.jobId === jobId)) return
    const others = activation.awaiting.filter((id) => id !== jobId)
    activation.awaiting = waiting ? [...others, jobId] : others
  }

  guarding(jobId: string): void {
    if (!this.effects.signal.aborted && addGuarded(this.record, jobId)) this.effects.touch()
  }

  async #listenTo(selector: string): Promise<void> {
    const { store, syncer, job, activation } = this.#parts
    if (!activation.selectors.includes(selector)) activation.selectors.push(selector)
    const earlier = await syncer.catchUp(job, { selector, after: waitsBeginAfter(activation) })
    this.effects.signal.throwIfAborted()
    receiveEarlier(store, job, earlier)
    activation.caughtUp.push(selector)
  }
}
