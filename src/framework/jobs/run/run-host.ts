// What a job's instance reaches through `this` while one of its hooks runs.

import type { EffectContext } from '../../core/effects.ts'
import { PermanentError } from '../../core/errors.ts'
import { storable } from '../../core/json.ts'
import type { Actor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import { checkModal } from '../../discord/message.ts'
import { ancestry, type BaseEvent, type Envelope, type EventClass, unseal } from '../../events/event.ts'
import { timeOf } from '../../events/event-log.ts'
import { hears, isCustom, isPattern, isReservedName, keyed, matches, selectorOf } from '../../events/match.ts'
import type { AnyJob, EventWaitOptions, JobHost, RunInfo, WaitOptions } from '../api/job.ts'
import { waitMs } from '../api/proxy.ts'
import type { JobServices, Waiter } from '../api/services.ts'
import type { Ending, Intent } from '../state/activation.ts'
import { addOutput } from '../state/content.ts'
import { peekEvent, receiveEarlier, takeEvent, trimDeclinedEvents, waitsBeginAfter } from '../state/inbox.ts'
import { describeSelector } from '../state/info.ts'
import { componentIdOf, takeAnswer, trimDeclinedAnswers } from '../state/presses.ts'
import type { Activation, ComponentAnswer, ComponentRule, JobRecord } from '../state/record.ts'
import { addGuarded } from '../state/relations.ts'
import { changeTiming, type TimingOptions } from '../state/timing.ts'
import type { JobStore } from '../storage/job-store.ts'
import type { Syncer } from '../storage/sync.ts'
import { outsideRun } from './ambient.ts'
import type { Answerer } from './call.ts'
import { callerFor, synchronously } from './instance.ts'
import type { Mistakes } from './mistakes.ts'
import { gistOf, printOf, RunEffects } from './run-effects.ts'

export interface RunParts {
  runtime: JobServices
  store: JobStore
  syncer: Syncer
  job: JobRecord
  activation: Activation
  answerer: Answerer
  mistakes: Mistakes
  data: object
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
  readonly effects: RunEffects
  readonly unloaded: ReadonlySet<string>
  readonly depth: number
  readonly data: object
  readonly waiter: Waiter = this
  /** What the hook has asked to happen when it returns. */
  readonly asked: Pick<Ending, 'intent' | 'timing'> = { timing: [] }
  /** How many `blockQueue` calls are open. */
  blocks = 0
  instance: AnyJob | undefined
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
    this.effects = new RunEffects(parts.answerer, parts.mistakes, () => this.instance?.data ?? this.data)
    this.unloaded = parts.unloaded
    this.depth = activation.depth
    this.data = structuredClone(parts.data)
  }

  get run(): RunInfo {
    const { job, activation } = this.#parts
    const { task, startedAt } =
      activation.task.hook === 'onRunError' ? (job.failure ?? activation) : activation
    const { dueAt = startedAt, missed = 0, manual = false } = task.hook === 'onRun' ? task : {}
    const lateMs = Math.max(0, startedAt - dueAt)
    const { runs: number, skippedUntil } = job
    const run = { dueAt, startedAt, lateMs, missed, manual, number, wokeAt: activation.wakeAt }
    return skippedUntil ? { ...run, skippedUntil } : run
  }

  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>, attempts?: number): Promise<T> {
    return this.effects.step(name, action, Math.max(1, Math.floor(attempts ?? this.#parts.attempts) || 1))
  }

  sleep(until: (now: number) => number): Promise<void> {
    if (!Number.isFinite(until(0))) throw new PermanentError('sleepUntil needs a valid date.')
    return this.effects.call({
      kind: 'wait',
      name: 'sleep',
      print: printOf(until(0)),
      deadline: until,
      sleeps: true,
    })
  }

  async block<T>(work: () => Promise<T>): Promise<T> {
    const change = (by: number): void => {
      this.blocks += by
      // A replay passes through blocks that ended long ago.
      const { answerer, activation } = this.#parts
      if (answerer.caughtUp && !answerer.signal.aborted) activation.blocked = this.blocks > 0
    }
    change(1)
    try {
      return await work()
    } finally {
      change(-1)
    }
  }

  /** It gives the wait's own promise, so that the run can see whether that is still awaited. */
  waitForEvent(target: EventClass | string, options: EventWaitOptions<BaseEvent>): Promise<BaseEvent> {
    try {
      return this.#waitForEvent(target, options)
    } catch (error) {
      return Promise.reject(error)
    }
  }

  componentId(name: string, rule: ComponentRule): string {
    const { job, activation, answerer } = this.#parts
    const id = componentIdOf(job.id, activation, name)
    if (rule.modal) checkModal({ ...rule.modal, custom_id: id })
    if (answerer.dry) return id
    if (!Object.hasOwn(activation.components, name)) answerer.touch()
    activation.components = {
      ...activation.components,
      [name]: storable(rule, 'The modal', LIMITS.settingBytes),
    }
    return id
  }

  waitForComponent(names: string[], options: WaitOptions<ComponentAnswer>): Promise<ComponentAnswer> {
    const { activation } = this.#parts
    const timeoutMs = waitMs(options.timeout)
    return this.effects.call({
      kind: 'wait',
      name: `component ${names.join(' or ')}`,
      print: printOf([timeoutMs, gistOf(options.check)]),
      deadline: (now) => now + timeoutMs,
      peek: () => {
        const kept = activation.answers.find(
          ({ answer }) => names.includes(answer.name) && accepts(options, answer),
        )
        return kept && { value: kept.answer, at: kept.at, take: () => takeAnswer(activation, kept) }
      },
      tidy: () => trimDeclinedAnswers(activation, names),
    })
  }

  output(kind: 'field' | 'queue', name: string, given: unknown): Promise<void> {
    const action = async (): Promise<void> => addOutput(this.record, kind, name, given)
    const print = printOf(given)
    return this.effects.call({ kind: 'effect', name: `output ${name}`, print, local: true, action })
  }

  intend({ verb, reason }: Intent): void {
    this.asked.intent = { verb, reason: reason?.slice(0, 500).toWellFormed() ?? null }
  }

  changeTiming(options: TimingOptions): void {
    // It throws here, where the author can see it, if the options are not valid.
    changeTiming(this.record.timing, options, outsideRun(Date.now))
    this.asked.timing.push(options)
  }

  guarding(jobId: string): void {
    const { answerer } = this.#parts
    if (!answerer.signal.aborted && addGuarded(this.record, jobId)) answerer.touch()
  }

  #waitForEvent(target: EventClass | string, options: EventWaitOptions<BaseEvent>): Promise<BaseEvent> {
    const { store, job, activation } = this.#parts
    requireObtainable(job, target)
    const selector = keyed(selectorOf(target), options.key)
    const known = this.runtime.cogs.eventClasses
    const classes = typeof target === 'string' ? known : new Map([...known, [target.type, target]])
    const wanted = (envelope: Envelope): boolean =>
      hears([selector], job.traits.includeSelf, envelope) &&
      accepts(options, unseal(structuredClone(envelope), classes))
    const timeoutMs = waitMs(options.timeout)
    const listening = (): boolean => activation.caughtUp.includes(selector)
    return this.effects.call({
      kind: 'wait',
      name: describeSelector(selectorOf(target)),
      target: options.key && printOf(selector),
      print: printOf([timeoutMs, gistOf(options.check)]),
      selector,
      deadline: (now) => now + timeoutMs,
      outside: { dueAt: () => (listening() ? null : 0), ask: () => this.#catchUp(selector) },
      peek: (wait) => {
        const event = listening() ? peekEvent(store, job, activation, wait, wanted) : undefined
        return (
          event && { value: event.envelope, at: timeOf(event.seq), take: () => takeEvent(job, event.seq) }
        )
      },
      tidy: () => trimDeclinedEvents(store, job, selector),
      revive: (envelope) => unseal(envelope as Envelope, classes),
    })
  }

  /** Subscribes to the events, and fetches those that the bus has and the job does not. */
  async #catchUp(selector: string): Promise<void> {
    const { store, syncer, job, activation, answerer } = this.#parts
    const listening = activation.caughtUp.includes(selector)
    if (!activation.selectors.includes(selector)) activation.selectors.push(selector)
    const after = Math.max(waitsBeginAfter(activation), listening ? job.lastEventSeq : 0)
    const earlier = await syncer.catchUp(job, { selector, after })
    answerer.signal.throwIfAborted()
    receiveEarlier(store, job, earlier)
    if (!activation.caughtUp.includes(selector)) activation.caughtUp.push(selector)
  }
}
