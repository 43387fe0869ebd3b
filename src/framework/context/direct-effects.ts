import { backoffMs, delay } from '../core/async.ts'
import type { Attempt, EffectIdentity, Effects, Poll, PostLog } from '../core/effects.ts'
import { identityOf } from '../core/effects.ts'
import { CogworkError, requestedPause, WaitTimeoutError } from '../core/errors.ts'
import { deriveNonce } from '../core/ids.ts'
import { LIMITS } from '../core/limits.ts'
import { describeError, type LogFields } from '../telemetry/log.ts'
import { warn } from '../telemetry/warning.ts'

const ATTEMPTS = 3
const LONGEST_PAUSE_MS = 5000

/** What a job's step lends to the effects inside it. */
export interface StepLoan {
  signal: AbortSignal
  postLog(key: string): PostLog
}

/** Effects for code that runs once and is waited for: handlers, inline listeners, and the inside of a step. */
export class DirectEffects implements Effects {
  readonly #origin: string
  readonly #step: StepLoan | undefined
  /** Counted by name, so that a repeat which takes another path still gives each effect its first key. */
  readonly #counts = new Map<string, number>()
  readonly #underWay = new Map<Promise<unknown>, string>()
  #failed = false

  /** The same `origin` gives the same keys, and so the same job ids, event ids and nonces. */
  constructor(origin: string, step?: StepLoan) {
    this.#origin = origin
    this.#step = step
  }

  perform<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T> {
    const { name } = identityOf(effect)
    const count = this.#counts.get(name) ?? 0
    this.#counts.set(name, count + 1)
    const work = this.#retry(`${this.#origin}/${name}/${count}`, action)
      .catch((error) => {
        this.#failed = true
        throw error
      })
      .finally(() => this.#underWay.delete(work))
    this.#underWay.set(work, name)
    return work
  }

  read<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T> {
    return this.perform(effect, action)
  }

  /** Sees through the effects that the code began and did not await, and says which they were. */
  async finish(): Promise<{ name: string; error?: unknown }[]> {
    const unawaited: { name: string; error?: unknown }[] = []
    while (this.#underWay.size > 0) {
      const left = [...this.#underWay].map(([work, name]) =>
        work.then(
          () => ({ name }),
          (error) => ({ name, error }),
        ),
      )
      unawaited.push(...(await Promise.all(left)))
      // One effect may lead to another, as opening a DM leads to the message.
      await delay(0)
    }
    return unawaited
  }

  /** As `finish`, with a warning for each that names `who` left it. It gives no promise if there is none. */
  finishWithWarnings(who: string, fields: LogFields): Promise<void> | undefined {
    if (this.#underWay.size === 0) return undefined
    // When one effect of a Promise.all fails, the others are left under way, though the code awaited them.
    if (this.#failed) return this.finish().then(() => {})
    return this.finish().then((unawaited) => {
      for (const { name, error } of unawaited) {
        const failed = error === undefined ? {} : { error: describeError(error) }
        const reason = `${who} returned without awaiting "${name}"${error ? ', which then failed' : ''}. Put await before it.`
        warn('unawaited-effect', reason, { ...fields, ...failed })
      }
    })
  }

  async until<T>(wait: string | EffectIdentity, poll: Poll<T>, timeoutMs: number): Promise<T> {
    const { name } = identityOf(wait)
    // Only a job can wait longer than a handler may live.
    const limit = Math.min(timeoutMs, LIMITS.handlerMs - LIMITS.autoDeferMs)
    const deadline = Date.now() + limit
    for (let attempt = 1; ; attempt++) {
      const ready = await this.perform(name, () => poll())
      if (ready) return ready.value
      const left = deadline - Date.now()
      if (left <= 0) throw new WaitTimeoutError(`Gave up waiting for ${name} after ${limit} ms.`)
      await delay(Math.min(left, backoffMs(attempt, 40, 1500)))
    }
  }

  async #retry<T>(key: string, action: (attempt: Attempt) => Promise<T>): Promise<T> {
    const effect = {
      key,
      nonce: await deriveNonce(key),
      signal: this.#step?.signal,
      posts: this.#step?.postLog(key),
    }
    for (let attempt = 1; ; attempt++) {
      try {
        return await action({ ...effect, mayHaveRun: attempt > 1 })
      } catch (error) {
        const pause = requestedPause(error) ?? backoffMs(attempt, 200, 1000)
        const retryable = error instanceof CogworkError && error.retryable
        if (!retryable || attempt === ATTEMPTS || pause > LONGEST_PAUSE_MS) throw error
        await delay(pause)
      }
    }
  }
}
