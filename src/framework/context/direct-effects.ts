import { backoffMs, delay } from '../core/async.ts'
import type { EffectContext, Effects, Ready } from '../core/effects.ts'
import { CogworkError, requestedPause, WaitTimeoutError } from '../core/errors.ts'
import { deriveNonce } from '../core/ids.ts'
import { LIMITS } from '../core/limits.ts'

const ATTEMPTS = 3
const LONGEST_PAUSE_MS = 5000

/** Effects for code that runs once and is waited for: handlers, inline listeners, and the inside of a step. */
export class DirectEffects implements Effects {
  readonly #origin: string
  readonly #signal: AbortSignal | undefined
  /** Counted by name, so that a repeat which takes another path still gives each effect its first key. */
  readonly #counts = new Map<string, number>()

  /** The same `origin` gives the same keys, and so the same job ids, event ids and nonces. */
  constructor(origin: string, signal?: AbortSignal) {
    this.#origin = origin
    this.#signal = signal
  }

  async perform<T>(name: string, action: (effect: EffectContext) => Promise<T>): Promise<T> {
    const count = this.#counts.get(name) ?? 0
    this.#counts.set(name, count + 1)
    const key = `${this.#origin}/${name}/${count}`
    const effect = { key, nonce: await deriveNonce(key), signal: this.#signal }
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

  read<T>(name: string, action: () => Promise<T>): Promise<T> {
    return this.perform(name, action)
  }

  async until<T>(name: string, poll: () => Promise<Ready<T>>, timeoutMs: number): Promise<T> {
    // Only a job can wait longer than a handler may live.
    const limit = Math.min(timeoutMs, LIMITS.handlerMs - LIMITS.autoDeferMs)
    const deadline = Date.now() + limit
    for (let attempt = 1; ; attempt++) {
      const ready = await this.perform(name, poll)
      if (ready) return ready.value
      const left = deadline - Date.now()
      if (left <= 0) throw new WaitTimeoutError(`Gave up waiting for ${name} after ${limit} ms.`)
      await delay(Math.min(left, backoffMs(attempt, 40, 1500)))
    }
  }
}
