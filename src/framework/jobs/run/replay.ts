// Runs a hook against its journal: recorded effects are answered from it, and the rest are made and recorded.

import { AsyncLocalStorage } from 'node:async_hooks'
import { DirectEffects } from '../../context/direct-effects.ts'
import { backoffMs, delay, earliest } from '../../core/async.ts'
import type { EffectContext, EffectIdentity, Effects, Ready } from '../../core/effects.ts'
import { identityOf } from '../../core/effects.ts'
import {
  CogworkError,
  causeChain,
  isRetryable,
  PermanentError,
  requestedPause,
  WaitTimeoutError,
} from '../../core/errors.ts'
import { deriveNonce } from '../../core/ids.ts'
import { jsonBytes, storable } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { reviveError, storeError } from '../../rpc/stored-error.ts'
import type { Activation, JournalEntry, PendingCall } from '../state/record.ts'
import { type ErrorsGiven, effectKey } from './rerun.ts'

export const retryDelayMs = (attempt: number): number => backoffMs(attempt, 1000, 15 * 60_000)

/** How long code may take to ask for the effect that the journal has next. */
const MISMATCH_MS = 5000
/** How long code that has just been answered may take to ask for something, before the run is suspended. */
const LINGER_MS = 250
/** How long a paused or killed run is given to finish the effects that it has begun. */
const DRAIN_MS = 20_000

export type ReplayEnd =
  | { kind: 'returned'; value: unknown }
  | { kind: 'threw'; error: unknown; final: boolean; cause?: JournalEntry }
  | { kind: 'suspended'; wakeAt: number; waitingFor: string[]; retrying?: unknown }

export interface ReplayOptions {
  timeoutMs: number
  /** The outside calls that this alarm may still make. It is shared by the alarm's runs. */
  budget: { calls: number }
  /** The alarm before this one was cut off. */
  afterCrash: boolean
  save(): void
}

export interface CallSpec {
  name: string
  attempt(key: string, pending: PendingCall, mayHaveRun: boolean): Promise<Ready<unknown>>
  attempts?: number
  maxBytes?: number
  /** It changes nothing. */
  read?: true
  /** It calls nothing outside the object. */
  local?: boolean
  /** Set for a wait. It is asked once, when the wait begins. */
  deadline?(now: number): number
  /** Nothing will wake this wait, so it is polled. */
  unprompted?: boolean
  /** The job that will wake this wait. */
  wokenBy?: string
}

interface Call extends CallSpec, PromiseWithResolvers<unknown> {
  index: number
  state: 'new' | 'flying' | 'parked' | 'recorded'
  wakeAt: number
}

/** Every run ends with an abort, so its reason is made once. */
const INTERRUPTED = new CogworkError('interrupted', 'The run was paused, stopped or killed.')

const insideStep = new AsyncLocalStorage<{ replay: Replay; effects: Effects }>()

const mismatch = (detail: string): CogworkError =>
  new CogworkError(
    'journal-mismatch',
    `The job's code no longer matches its journal: ${detail}. It changed, or chose differently, while this run was under way.`,
  )

export class Replay implements Effects {
  readonly #activation: Activation
  readonly #options: ReplayOptions
  /** Asked for, and not yet answered. */
  readonly #calls = new Map<number, Call>()
  readonly #abort = new AbortController()
  /** The errors that came out of the journal. */
  readonly #journalled = new Map<unknown, JournalEntry>()
  readonly #given = new Map<JournalEntry, number>()
  /** What was first thrown, if that was in this replay. */
  readonly #thrown = new Map<JournalEntry, unknown>()
  #asked = 0
  #answered = 0
  #journalBytes: number
  #unsaved = false
  #justAnswered = false
  #ended = false
  #haltedAt: number | undefined
  #retrying: unknown
  #fault: unknown
  #result: ReplayEnd | undefined
  #change = Promise.withResolvers<boolean>()

  constructor(activation: Activation, options: ReplayOptions) {
    this.#activation = activation
    this.#options = options
    this.#journalBytes = jsonBytes(activation.journal)
  }

  /** Whether the code has been given all that the journal holds. */
  get caughtUp(): boolean {
    return this.#answered === this.#activation.journal.length
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  get errorsGiven(): ErrorsGiven {
    return this.#given
  }

  perform<T>(effect: string | EffectIdentity, action: (effect: EffectContext) => Promise<T>): Promise<T> {
    const { name } = identityOf(effect)
    const attempt = async (key: string, _: PendingCall, mayHaveRun: boolean): Promise<Ready<T>> => ({
      value: await action(await this.#effect(key, mayHaveRun)),
    })
    return this.#direct()?.perform(name, action) ?? this.call({ name, attempt })
  }

  read<T>(effect: string | EffectIdentity, action: (effect: EffectContext) => Promise<T>): Promise<T> {
    const { name } = identityOf(effect)
    const attempt = async (key: string): Promise<Ready<T>> => ({
      value: await action(await this.#effect(key, false)),
    })
    return this.#direct()?.read(name, action) ?? this.call({ name, attempt, read: true })
  }

  until<T>(name: string, poll: () => Promise<Ready<T>>, timeoutMs: number, wokenBy?: string): Promise<T> {
    const deadline = (now: number): number => now + timeoutMs
    const spec = { name, attempt: () => poll(), deadline, wokenBy, unprompted: wokenBy === undefined }
    return this.#direct()?.until(name, poll, timeoutMs) ?? this.call(spec)
  }

  /** Effects made inside a step are not journalled one by one. Their keys come from the step's. */
  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>, attempts: number): Promise<T> {
    const attempt = async (key: string, _: PendingCall, mayHaveRun: boolean): Promise<Ready<T>> => {
      const effect = await this.#effect(key, mayHaveRun)
      const inside = { replay: this, effects: new DirectEffects(key) }
      return { value: await insideStep.run(inside, () => action(effect)) }
    }
    const spec = { name: `step ${name}`, attempt, attempts, maxBytes: LIMITS.resultBytes }
    return this.#direct()?.perform(name, async (effect) => action(effect)) ?? this.call(spec)
  }

  /** The promise never settles if the run is suspended first, so the code's `catch` and `finally` see nothing. */
  call<T>(spec: CallSpec): Promise<T> {
    if (this.#direct())
      return Promise.reject(new PermanentError(`A step cannot hold "${spec.name}". Move it outside.`))
    const call: Call = { ...spec, ...Promise.withResolvers(), index: this.#asked++, state: 'new', wakeAt: 0 }
    call.promise.catch(() => {})
    if (!this.#ended) {
      this.#calls.set(call.index, call)
      this.#justAnswered = false
      if (this.caughtUp && this.#haltedAt === undefined && !this.#fault) this.#start(call)
      this.nudge()
    }
    return call.promise as Promise<T>
  }

  /** The activation has changed in a way that must be stored before the next effect. */
  touch(): void {
    this.#unsaved = true
  }

  /** Something has happened that a wait may be for. */
  nudge(): void {
    this.#change.resolve(true)
  }

  /** Starts nothing more. What is already under way is still recorded. */
  halt(): void {
    this.#haltedAt ??= Date.now()
    this.#abort.abort(INTERRUPTED)
    this.nudge()
  }

  async run(code: () => unknown): Promise<ReplayEnd> {
    const { timeoutMs } = this.#options
    const timer = setTimeout(() => {
      const message = `The run timed out: it worked for ${timeoutMs} ms without a pause.`
      this.#fail(new CogworkError('timeout', message, { retryable: true }))
    }, timeoutMs)
    void (async () => code())()
      .then(
        (value): ReplayEnd => ({ kind: 'returned', value }),
        (error) => this.#threw(error),
      )
      .then((result) => {
        this.#result = result
        this.nudge()
      })
    try {
      for (;;) {
        // Answers are handed over one at a time, each after the code has gone as far as it can.
        // That makes concurrent branches ask for their effects in the same order on every replay.
        await delay(0)
        this.#change = Promise.withResolvers()
        const end = await this.#advance()
        if (end) return end
      }
    } finally {
      this.#ended = true
      this.halt()
      clearTimeout(timer)
    }
  }

  async #advance(): Promise<ReplayEnd | undefined> {
    if (this.#fault) return this.#threw(this.#fault)
    if (this.#haltedAt !== undefined) {
      const left = this.#haltedAt + DRAIN_MS - Date.now()
      if (this.#having('flying').length > 0 && (await this.#changed(left))) return undefined
      return { kind: 'suspended', wakeAt: Date.now(), waitingFor: this.#activation.waitingFor }
    }
    const entry = this.#activation.journal[this.#answered]
    return entry ? await this.#answer(entry) : await this.#proceed()
  }

  async #answer(entry: JournalEntry): Promise<ReplayEnd | undefined> {
    const call = this.#calls.get(entry.call)
    if (!call) {
      if (this.#result?.kind === 'threw') return this.#result
      if (this.#result || !(await this.#changed(this.#calls.size > 0 ? MISMATCH_MS : null))) {
        this.#fail(mismatch(`it no longer asks for "${entry.name}"`))
      }
    } else if (call.name !== entry.name)
      this.#fail(mismatch(`it asks for "${call.name}" in place of "${entry.name}"`))
    else {
      this.#calls.delete(call.index)
      this.#answered++
      this.#justAnswered = true
      if (entry.error) {
        const error = reviveError(entry.error)
        this.#journalled.set(error, entry)
        this.#given.set(entry, this.#asked)
        call.reject(error)
      } else call.resolve(structuredClone(entry.value))
    }
    return undefined
  }

  /** The journal has nothing more to give: starts what can be started, and then waits, suspends or ends. */
  async #proceed(): Promise<ReplayEnd | undefined> {
    const result = this.#result
    // Once the hook has returned, effects that it did not await are still seen through. Its waits are dropped.
    const matters = (call: Call): boolean => !result || (result.kind === 'returned' && !call.deadline)
    const polling = this.#having('flying').some((call) => call.deadline)
    const woken = this.#activation.woken && !polling
    if (woken) this.#activation.woken = false
    for (const call of [...this.#calls.values()].filter(matters)) {
      const due = call.wakeAt <= Date.now() || (woken && call.deadline !== undefined)
      if (call.state === 'new' || (call.state === 'parked' && due)) this.#start(call)
    }
    const parked = this.#having('parked').filter(matters)
    const wakeAt = earliest(parked.map((call) => call.wakeAt))
    if (this.#having('flying').length > 0) {
      await this.#changed(wakeAt !== null && wakeAt > Date.now() ? wakeAt - Date.now() : null)
    } else if (wakeAt !== null) {
      if (!result && this.#justAnswered && (await this.#changed(LINGER_MS))) return undefined
      const waitingFor = parked.map(({ name, deadline }) => (deadline ? name : `another try of ${name}`))
      return { kind: 'suspended', wakeAt, waitingFor, retrying: this.#retrying }
    } else if (result) return result
    else await this.#changed(null)
    return undefined
  }

  #start(call: Call): void {
    const now = Date.now()
    const all = this.#activation.pending
    const pending = all[call.index] ?? { attempts: 0, notBefore: 0, deadline: call.deadline?.(now) }
    all[call.index] = pending
    const notBefore = Math.max(pending.notBefore, (pending.watch?.asleep && pending.deadline) || 0)
    // The free plan allows an alarm 50 outside calls, so a long run goes on in another.
    if (notBefore > now || (!call.local && this.#options.budget.calls-- <= 0)) {
      Object.assign(call, { state: 'parked', wakeAt: Math.max(now, notBefore) })
      return
    }
    if (call.wokenBy !== undefined) pending.watch = { jobId: call.wokenBy, asleep: false }
    const mayHaveRun = pending.unsure || this.#options.afterCrash
    // A call that has had to queue is worth a write: after a crash it must not go to the back of that queue.
    if (pending.notBefore > 0 && !pending.unsure) this.touch()
    pending.unsure = !call.local && !call.deadline
    this.#save()
    call.state = 'flying'
    void this.#fly(call, effectKey(this.#activation, call.index), pending, mayHaveRun).then(() =>
      this.nudge(),
    )
  }

  async #fly(call: Call, key: string, pending: PendingCall, mayHaveRun: boolean): Promise<void> {
    const park = (wakeAt: number): void => void Object.assign(call, { state: 'parked', wakeAt })
    try {
      const ready = await call.attempt(key, pending, mayHaveRun)
      const { deadline = 0 } = pending
      if (ready) {
        const maxBytes = call.maxBytes ?? LIMITS.journalBytes
        this.#record(call, { value: storable(ready.value, `The result of ${call.name}`, maxBytes) })
      } else if (Date.now() >= deadline) throw new WaitTimeoutError(`Timed out waiting for ${call.name}.`)
      else if (call.unprompted)
        park(Math.min(deadline, Date.now() + backoffMs(++pending.attempts, 100, 60_000)))
      else {
        if (pending.watch) pending.watch.asleep = true
        park(deadline)
      }
    } catch (error) {
      if (this.signal.aborted) return park(0)
      const pause = requestedPause(error)
      const attempts = call.attempts ?? LIMITS.effectAttempts
      const tries = call.unprompted ? 0 : attempts
      if (!isRetryable(error) || (pause === undefined && ++pending.attempts === tries)) {
        return this.#record(call, { error: storeError(error) }, error)
      }
      if (pause === undefined) this.#retrying = error
      else pending.unsure = mayHaveRun
      pending.notBefore = Date.now() + (pause ?? retryDelayMs(pending.attempts))
      park(pending.notBefore)
    }
  }

  #record(call: Call, outcome: Pick<JournalEntry, 'value' | 'error'>, thrown?: unknown): void {
    call.state = 'recorded'
    if (this.#ended) return
    const { journal, pending } = this.#activation
    const entry = { call: call.index, name: call.name, read: call.read, ...outcome }
    this.#journalBytes += jsonBytes(entry)
    if (journal.length >= LIMITS.journalSteps || this.#journalBytes > LIMITS.journalBytes) {
      const limit = `${LIMITS.journalSteps} effects, or ${LIMITS.journalBytes} bytes of results`
      this.#fail(
        new CogworkError('journal-full', `The run went past ${limit}. Spread the work over several runs.`),
      )
      return
    }
    journal.push(entry)
    delete pending[call.index]
    this.#thrown.set(entry, thrown)
    this.#unsaved = true
  }

  async #effect(key: string, mayHaveRun: boolean): Promise<EffectContext> {
    const nonce = await deriveNonce(key)
    this.signal.throwIfAborted()
    return { key, nonce, mayHaveRun, signal: this.signal }
  }

  /** An error that came from the journal would come again on every replay, so it is final. */
  #threw(error: unknown): ReplayEnd {
    const entry = this.#journalled.get(error)
    const [cause] = causeChain(error).flatMap((link) => this.#journalled.get(link) ?? [])
    return {
      kind: 'threw',
      error: (entry && this.#thrown.get(entry)) ?? error,
      final: cause !== undefined || !isRetryable(error),
      cause,
    }
  }

  #fail(fault: unknown): void {
    this.#fault ??= fault
    this.nudge()
  }

  #direct(): Effects | undefined {
    const step = insideStep.getStore()
    return step?.replay === this ? step.effects : undefined
  }

  #having(state: Call['state']): Call[] {
    return [...this.#calls.values()].filter((call) => call.state === state)
  }

  #save(): void {
    if (this.#unsaved) this.#options.save()
    this.#unsaved = false
  }

  /** Waits for anything to happen. False means that nothing did within `ms`. */
  async #changed(ms: number | null): Promise<boolean> {
    this.#save()
    const { promise, resolve } = this.#change
    const timer = setTimeout(() => resolve(false), Math.min(ms ?? LIMITS.runMs, LIMITS.runMs))
    const changed = await promise
    clearTimeout(timer)
    return changed
  }
}
