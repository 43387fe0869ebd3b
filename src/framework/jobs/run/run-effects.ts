// Turns what a job's code asks of Discord, the manager and its own steps into calls that a replay answers.

import { AsyncLocalStorage } from 'node:async_hooks'
import { DirectEffects } from '../../context/direct-effects.ts'
import { backoffMs } from '../../core/async.ts'
import type { Attempt, EffectContext, EffectIdentity, Effects, Poll, Watch } from '../../core/effects.ts'
import { identityOf } from '../../core/effects.ts'
import { PermanentError } from '../../core/errors.ts'
import { checksum } from '../../core/ids.ts'
import { storable } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Wait } from '../state/calls.ts'
import type { Answerer, CallSpec, EffectSpec } from './call.ts'
import type { Mistakes } from './mistakes.ts'

const insideStep = new AsyncLocalStorage<{ owner: RunEffects; effects: Effects }>()

/** A detail that is not JSON has no print. The effect itself refuses it. */
export function printOf(detail: unknown): string {
  try {
    return detail === undefined ? '' : checksum(detail)
  } catch {
    return ''
  }
}

/** What a function's source says, without the names and spacing that a bundler changes: its literals and properties. */
export function gistOf(code: unknown): string {
  const tokens = String(code).match(/(["'`])(?:\\.|(?!\1)[^\\\n])*\1|\.[A-Za-z_]\w*|\b\d+\b/g) ?? []
  return tokens.join(' ').replace(/\$\{[^}]*\}|["'`]/g, '')
}

/** Polls once. Unless the poll has arranged to be woken, it is made again after a growing pause. */
async function pollOnce(wait: Wait, poll: Poll<unknown>): Promise<void> {
  let expected = false
  const watch: Watch = {
    deadline: wait.deadline,
    expect(source, endOf) {
      expected = true
      wait.watch = { source, endOf, asleep: false }
    },
    cancel() {
      expected = false
      wait.watch = undefined
    },
  }
  const ready = await poll(watch)
  const now = Date.now()
  const times = (wait.poll?.times ?? 0) + 1
  wait.poll = ready || expected ? undefined : { times, at: now + backoffMs(times, 100, 60_000) }
  if (ready) {
    const value = storable(ready.value, `The result of ${wait.name}`, LIMITS.journalBytes)
    wait.news ??= { value, at: ready.at ?? Math.min(now, wait.deadline) }
  } else if (wait.watch) wait.watch.asleep = true
}

export class RunEffects implements Effects {
  readonly #answerer: Answerer
  readonly #mistakes: Mistakes
  readonly #data: () => object

  /** `data` gives the instance's `data` as it is at the time. */
  constructor(answerer: Answerer, mistakes: Mistakes, data: () => object) {
    this.#answerer = answerer
    this.#mistakes = mistakes
    this.#data = data
  }

  perform<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T> {
    return this.#direct()?.perform(effect, action) ?? this.#effect('effect', identityOf(effect), action)
  }

  read<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T> {
    return this.#direct()?.read(effect, action) ?? this.#effect('read', identityOf(effect), action)
  }

  until<T>(wait: string | EffectIdentity, poll: Poll<T>, timeoutMs: number): Promise<T> {
    const { name, target, detail } = identityOf(wait)
    return (
      this.#direct()?.until(wait, poll, timeoutMs) ??
      this.call({
        ...{ kind: 'wait', name, target, print: printOf([detail, timeoutMs]) },
        deadline: (startedAt) => startedAt + timeoutMs,
        outside: {
          dueAt: ({ watch, poll: next }) => (watch?.asleep ? null : (next?.at ?? 0)),
          ask: (record) => pollOnce(record, poll),
        },
      })
    )
  }

  /** Effects made inside a step are not journalled one by one. Their keys come from the step's. */
  step<T>(name: string, code: (effect: EffectContext) => T | Promise<T>, attempts: number): Promise<T> {
    const action: EffectSpec['action'] = async ({ posts, ...effect }, postLog) => {
      const effects = new DirectEffects(effect.key, { signal: this.#answerer.signal, postLog })
      const [turn, before] = [this.#answerer.turn, this.#dataText()]
      const value = await insideStep.run({ owner: this, effects }, () => code(effect))
      for (const left of await effects.finish()) this.#mistakes.unawaited({ kind: 'effect', name: left.name })
      // After another turn, the change may be another branch's.
      if (turn === this.#answerer.turn && before !== this.#dataText())
        this.#mistakes.dataChangedIn(`step ${name}`)
      return value
    }
    const print = printOf(gistOf(code))
    return (
      this.#direct()?.perform(name, async (effect) => code(effect)) ??
      this.call({ kind: 'step', name: `step ${name}`, print, action, attempts, maxBytes: LIMITS.resultBytes })
    )
  }

  call<T>(spec: CallSpec): Promise<T> {
    if (!this.#direct()) return this.#answerer.ask(spec)
    return Promise.reject(new PermanentError(`A step cannot hold "${spec.name}". Move it outside.`))
  }

  #effect<T>(
    kind: 'effect' | 'read',
    { name, target, detail }: EffectIdentity,
    action: (attempt: Attempt) => Promise<T>,
  ): Promise<T> {
    return this.#answerer.ask({
      kind,
      name,
      target,
      print: printOf(detail),
      action: (attempt) => action(attempt),
    })
  }

  /** Data that is not JSON is refused when the hook returns. */
  #dataText(): string | undefined {
    try {
      return JSON.stringify(this.#data())
    } catch {
      return undefined
    }
  }

  #direct(): Effects | undefined {
    const step = insideStep.getStore()
    return step?.owner === this ? step.effects : undefined
  }
}
