// Runs a hook against its journal: recorded calls are answered from it, and the rest are made and recorded.

import { delay, earliest } from '../../core/async.ts'
import { CogworkError, causeChain, isRetryable } from '../../core/errors.ts'
import { isEntry, type JournalEntry, type PendingEffect, type Wait } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'
import { isUnhandled } from './ambient.ts'
import { type AttemptOptions, Attempts, type Bench } from './attempts.ts'
import { type Answerer, type Call, type CallSpec, type EffectSpec, isWait } from './call.ts'
import { Journal } from './journal.ts'
import type { Mistakes } from './mistakes.ts'
import type { History } from './rerun.ts'
import { isDormant, isLost } from './strands.ts'
import type { Guesses } from './survey.ts'
import { Turns } from './turns.ts'
import { type WaitCall, Waits } from './waits.ts'

/** How long a paused or killed run is given to finish the effects that it has begun. */
const DRAIN_MS = 20_000
/** Every run ends with an abort, so its reason is made once. */
const INTERRUPTED = new CogworkError('interrupted', 'The run was paused, stopped or killed.')

export type ReplayEnd =
  | { kind: 'returned'; value: unknown }
  | { kind: 'threw'; error: unknown; final: boolean; cause?: JournalEntry }
  | { kind: 'suspended'; wakeAt: number; waitingFor: string[]; retrying?: unknown }
  /** The code and the journal differ, and a survey must say how. */
  | { kind: 'changed' }

export interface ReplayOptions extends AttemptOptions {
  mistakes: Mistakes
  /** Set when a survey has just been adopted. */
  guesses?: Guesses
}

/** What one alarm allows a replay. */
export interface Allowance {
  timeoutMs: number
  /** The outside calls that the alarm may still make. The free plan allows 50, so a long run goes on in another. */
  budget: { calls: number }
  /** The alarm before this one was cut off. */
  afterCrash: boolean
}

/** The calls that have no outcome, by what may be done about them. */
interface OpenCalls {
  effects: Call<EffectSpec>[]
  waits: WaitCall[]
}

export class Replay implements Answerer {
  readonly dry = false
  readonly history: History = { asked: new Map(), errorsGiven: new Map() }
  readonly #activation: Activation
  readonly #options: ReplayOptions
  readonly #abort = new AbortController()
  readonly #turns: Turns
  readonly #journal: Journal
  readonly #attempts: Attempts
  readonly #waits: Waits
  /** The errors that came out of the journal, and what was first thrown, if that was in this replay. */
  readonly #journalled = new Map<Error, JournalEntry>()
  readonly #thrown = new Map<JournalEntry, unknown>()
  /** The tries of effects that are under way. */
  readonly #sending = new Set<Promise<void>>()
  #flying = 0
  #unsaved = false
  #ended = false
  #haltedAt: number | undefined
  #retrying: unknown
  #fault: unknown

  constructor(activation: Activation, options: ReplayOptions) {
    this.#activation = activation
    this.#options = options
    this.#turns = new Turns(activation, (what) => options.mistakes.unrepeatable(what))
    this.#journal = new Journal(activation, options.guesses)
    const bench: Bench = {
      activation,
      signal: this.signal,
      record: (call, outcome, thrown) => {
        if (this.#ended) return
        this.#thrown.set(this.#journal.record(call, outcome), thrown)
        this.#unsaved ||= call.spec.kind !== 'read'
      },
      retrying: (error) => {
        this.#retrying = error
      },
    }
    this.#attempts = new Attempts(bench, { ...options, save: () => this.#save(true) })
    this.#waits = new Waits(bench)
  }

  get caughtUp(): boolean {
    return this.#journal.expected === 0 && !this.#journal.hasDue
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  get turn(): number {
    return this.#turns.answered
  }

  ask<T>(spec: CallSpec): Promise<T> {
    const call = this.#turns.ask(spec)
    if (!this.#ended) this.#journal.claim(call)
    return call.promise as Promise<T>
  }

  touch(): void {
    this.#unsaved = true
  }

  /** Something has happened that a wait may be for. */
  nudge(): void {
    this.#turns.nudge()
  }

  /** Starts nothing more. What is already under way is still recorded. */
  halt(): void {
    this.#haltedAt ??= Date.now()
    this.#abort.abort(INTERRUPTED)
    this.nudge()
  }

  /** Resolves when the effects that are on their way now have arrived, or failed. */
  async landed(): Promise<void> {
    await Promise.allSettled(this.#sending)
  }

  /** Nothing that happens from now on is recorded. */
  end(): void {
    this.#ended = true
    this.halt()
  }

  start(code: () => unknown): void {
    this.#turns.start(code)
  }

  /** Takes the run as far as it can go. One that is suspended may be advanced again, in a later alarm. */
  async advance(allowance: Allowance): Promise<ReplayEnd> {
    const timer = setTimeout(() => {
      const message = `The run timed out: it worked for ${allowance.timeoutMs} ms without a pause.`
      this.#fault ??= new CogworkError('timeout', message, { retryable: true })
      this.nudge()
    }, allowance.timeoutMs)
    this.#retrying = undefined
    this.#waits.forgetAsking()
    try {
      for (;;) {
        await this.#turns.settle()
        const end = await this.#step(allowance)
        if (end) return end
      }
    } finally {
      clearTimeout(timer)
    }
  }

  async #step(allowance: Allowance): Promise<ReplayEnd | undefined> {
    const turns = this.#turns
    if (this.#fault) return this.#threw(this.#fault)
    if (this.#haltedAt !== undefined) {
      if (this.#flying > 0 && (await this.#changed(this.#haltedAt + DRAIN_MS))) return undefined
      return { kind: 'suspended', wakeAt: Date.now(), waitingFor: this.#activation.waitingFor }
    }
    if (this.#give(false)) return undefined
    const fresh = [...turns.open].filter(({ record }) => !record)
    const failed = turns.result?.kind === 'threw'
    if (!failed && this.#needsSurvey(fresh)) {
      const silent = turns.open.size === 0 && !turns.result
      if (this.#flying > 0 || silent) await this.#changed()
      else if (fresh.length > 0 || turns.result || !(await turns.linger())) return { kind: 'changed' }
      return undefined
    }
    try {
      return await this.#proceed(failed ? { effects: [], waits: [] } : this.#begin(allowance), allowance)
    } catch (error) {
      if (!(error instanceof CogworkError)) throw error
      // The journal is full. What is under way is still recorded.
      if (this.#flying === 0) return this.#threw(error)
      await this.#changed()
      return undefined
    }
  }

  #give(outOfOrder: boolean): boolean {
    const due = this.#journal.hasDue && this.#journal.take(outOfOrder)
    if (!due) return false
    const error = this.#turns.give(due.call, due.entry)
    this.history.asked.set(due.entry, due.call.index)
    if (error) {
      this.#journalled.set(error, due.entry)
      this.history.errorsGiven.set(due.entry, this.#turns.asked)
    }
    return true
  }

  #needsSurvey(fresh: Call[]): boolean {
    const journal = this.#journal
    const surveyed = this.#options.guesses !== undefined
    if (!surveyed && journal.expected > 0) return true
    return (!surveyed || journal.recorded > 0) && fresh.some((call) => journal.mayBeUnseen(call))
  }

  /** Starts the effects that are due and the waits that are new. Once the hook has returned, its waits are dropped. */
  #begin(allowance: Allowance): OpenCalls {
    const open: OpenCalls = { effects: [], waits: [] }
    const { result } = this.#turns
    for (const call of this.#turns.open) {
      if (result && !isLost(call.strand)) this.#options.mistakes.unawaited(call.spec)
      if (call.record && isEntry(call.record)) continue
      if (!isWait(call)) {
        this.#try(call as Call<EffectSpec>, allowance)
        open.effects.push(call as Call<EffectSpec>)
      } else if (!result) {
        if (!call.record) {
          const begun = this.#journal.begin(call)
          const wait = { ...begun, attempts: 0, notBefore: 0, deadline: call.spec.deadline(begun.startedAt) }
          this.#activation.waits.push(wait)
          call.record = wait
        }
        Object.assign(call.record, {
          selector: call.spec.selector,
          dormant: isDormant(call.strand) || undefined,
        })
        open.waits.push(call as WaitCall)
      }
    }
    return open
  }

  #try(call: Call<EffectSpec>, { budget, afterCrash }: Allowance): void {
    let pending = call.record as PendingEffect | undefined
    if (call.flying || (pending?.notBefore ?? 0) > Date.now()) return
    if (!call.spec.local && budget.calls <= 0) return
    if (!pending) {
      pending = { ...this.#journal.begin(call), attempts: 0, notBefore: 0 }
      this.#activation.pending.push(pending)
      call.record = pending
    }
    if (!call.spec.local) budget.calls--
    if (call.spec.kind === 'step') this.#save()
    this.#fly(call, this.#attempts.make(call, pending, afterCrash))
  }

  #fly(call: Call, work: Promise<void>): void {
    call.flying = true
    this.#flying++
    if (call.spec.kind === 'effect') this.#sending.add(work)
    const land = (): void => {
      this.#sending.delete(work)
      call.flying = false
      this.#flying--
      this.nudge()
    }
    work.then(land, land)
  }

  /** The journal has nothing more to give in order: ends a wait, or else waits, suspends or ends. */
  async #proceed({ effects, waits }: OpenCalls, { budget }: Allowance): Promise<ReplayEnd | undefined> {
    const turns = this.#turns
    const parked = effects.filter(({ flying }) => !flying)
    // Added effects are made before the recorded ones behind them are given, to keep the journal's order.
    const adding = this.#flying > 0 || parked.some(({ record }) => !record)
    if (!adding && this.#give(true)) return undefined
    let awaited = waits.filter(({ record }) => !record.dormant)
    if (waits.length > 0 && awaited.length + effects.length + this.#flying === 0) {
      if (await turns.linger()) return undefined
      // The code can be waiting for nothing else, so it holds one of these in a way that could not be seen.
      awaited = waits
      for (const { record } of waits) record.dormant = undefined
    }
    const plan = this.#waits.plan(
      awaited,
      waits.filter(({ strand, record }) => record.dormant && !isLost(strand)),
    )
    this.#activation.woken = false
    if (plan.ending && !this.#journal.hasDue) {
      this.#waits.end(plan.ending)
      return undefined
    }
    const asking = plan.toAsk.slice(0, Math.max(0, budget.calls))
    budget.calls -= asking.length
    for (const call of asking) this.#fly(call, this.#waits.ask(call))
    const retries = parked.map(({ record }) => (record as PendingEffect | undefined)?.notBefore ?? 0)
    const wakeAt = earliest([plan.wakeAt, ...retries, asking.length < plan.toAsk.length ? 0 : null])
    if (this.#flying > 0) await this.#changed(wakeAt !== null && wakeAt > Date.now() ? wakeAt : undefined)
    else if (wakeAt !== null) {
      if (turns.mayBeBusy && budget.calls > 0 && (this.#save() || (await turns.linger()))) return undefined
      return this.#suspend(Math.max(wakeAt, Date.now()), parked, awaited)
    } else if (turns.result) return await this.#finish()
    else await this.#changed()
    return undefined
  }

  #suspend(wakeAt: number, parked: Call[], awaited: WaitCall[]): ReplayEnd {
    const live = new Set<Wait>(awaited.map(({ record }) => record))
    for (const wait of this.#activation.waits) wait.dormant = !live.has(wait) || undefined
    if (wakeAt > Date.now() && awaited.every(({ record }) => record.attempts === 0)) {
      for (const { spec } of awaited) spec.tidy?.()
    }
    const calls = [...parked, ...awaited].sort((a, b) => a.index - b.index)
    const waitingFor = calls.map((call) =>
      isWait(call) ? call.spec.name : `another try of ${call.spec.name}`,
    )
    return { kind: 'suspended', wakeAt, waitingFor: [...new Set(waitingFor)], retrying: this.#retrying }
  }

  /** An effect that failed with nothing awaiting it fails the run, which would otherwise read as done. */
  async #finish(): Promise<ReplayEnd | undefined> {
    const { result, asked } = this.#turns
    if (result?.kind === 'threw') return this.#threw(result.error)
    if (this.#journalled.size === 0) return result
    await delay(0)
    if (asked !== this.#turns.asked || this.#haltedAt !== undefined) return undefined
    const [error, entry] = [...this.#journalled].find(([given]) => isUnhandled(given)) ?? []
    if (!entry || entry.kind === 'wait') return result
    this.#options.mistakes.unawaited(entry)
    return this.#threw(error)
  }

  /** An error that came from the journal would come again on every replay, so it is final. */
  #threw(error: unknown): ReplayEnd {
    const entry = this.#journalled.get(error as Error)
    const [cause] = causeChain(error).flatMap((link) => this.#journalled.get(link as Error) ?? [])
    const final = cause !== undefined || !isRetryable(error)
    return { kind: 'threw', error: (entry && this.#thrown.get(entry)) ?? error, final, cause }
  }

  #save(always = false): undefined {
    if (this.#unsaved || always) this.#options.save()
    this.#unsaved = false
  }

  /** Waits for anything to happen. False means that nothing did by `until`. */
  #changed(until?: number): Promise<boolean> {
    if (this.#attempts.saving === 0) this.#save()
    return this.#turns.changed(until && until - Date.now())
  }
}
