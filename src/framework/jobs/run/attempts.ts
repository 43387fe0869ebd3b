// Tries a run's effects, and decides when each is tried again or has failed for good.

import { backoffMs } from '../../core/async.ts'
import type { PostLog } from '../../core/effects.ts'
import { isRetryable, requestedPause } from '../../core/errors.ts'
import { deriveNonce } from '../../core/ids.ts'
import { storable } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { DiscordError } from '../../discord/errors.ts'
import { storeError } from '../../rpc/stored-error.ts'
import type { PendingEffect } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'
import { type Call, type EffectSpec, keyOf } from './call.ts'
import type { Outcome } from './journal.ts'
import type { Posts } from './posts.ts'

export const retryDelayMs = (attempt: number): number => backoffMs(attempt, 1000, 15 * 60_000)
const LONGEST_BLOCK_MS = 5 * 60_000

/** What a replay lends to its effects and waits. */
export interface Bench {
  activation: Activation
  signal: AbortSignal
  /** Records a call's outcome. `thrown` is the error as it first was. */
  record(call: Call, outcome: Outcome, thrown?: unknown): void
  /** A try has failed, and there will be another. */
  retrying(error: unknown): void
}

export interface AttemptOptions {
  /** How long effects go on being tried, however often they fail. */
  outageMs: number
  posts: Posts
  save(): void
}

export class Attempts {
  /** Effects that are about to store the run, so that nothing else need do so meanwhile. */
  saving = 0
  readonly #bench: Bench
  readonly #options: AttemptOptions

  constructor(bench: Bench, options: AttemptOptions) {
    this.#bench = bench
    this.#options = options
  }

  /** Makes one try. It never rejects. */
  async make(call: Call<EffectSpec>, pending: PendingEffect, afterCrash: boolean): Promise<void> {
    const bench = this.#bench
    const { spec } = call
    const mayHaveRun = spec.kind !== 'read' && (pending.unsure === true || afterCrash)
    const tries = (): number | undefined => (pending.attempts > 0 ? pending.attempts + 1 : undefined)
    try {
      const result = await this.#act(spec, pending, mayHaveRun)
      const value = storable(result, `The result of ${spec.name}`, spec.maxBytes ?? LIMITS.journalBytes)
      bench.record(call, { value, tries: tries() })
    } catch (error) {
      if (bench.signal.aborted) return
      const pause = requestedPause(error)
      if (!isRetryable(error) || (pause === undefined && this.#isSpent(spec, pending, error))) {
        bench.record(call, { error: storeError(error), tries: tries(), posts: pending.posts }, error)
      } else if (pause === undefined) {
        pending.notBefore = Date.now() + retryDelayMs(++pending.attempts)
        pending.lastError = storeError(error).message
        bench.retrying(error)
      } else {
        pending.unsure = mayHaveRun
        pending.notBefore = Date.now() + this.#pauseMs(pending, pause, error)
      }
    }
  }

  async #act(spec: EffectSpec, pending: PendingEffect, mayHaveRun: boolean): Promise<unknown> {
    const { activation, signal } = this.#bench
    const key = keyOf(activation, pending)
    // An effect is stored before it leaves the object, so that after a crash even changed code finds its key.
    const stored = spec.kind === 'effect' && !spec.local
    this.saving += Number(stored)
    const nonce = await deriveNonce(key)
    this.saving -= Number(stored)
    signal.throwIfAborted()
    pending.unsure = !spec.local
    const logOf = (own: string): PostLog => this.#options.posts.logOf(pending, own)
    // Started first, so that a post's own note goes into the same write. None reaches out before its first await.
    const work = spec.action({ key, nonce, mayHaveRun, signal, posts: logOf(key) }, logOf)
    if (stored) this.#options.save()
    return await work
  }

  #isSpent(spec: EffectSpec, pending: PendingEffect, error: unknown): boolean {
    if (pending.attempts + 1 < (spec.attempts ?? LIMITS.effectAttempts)) return false
    const outage = spec.kind !== 'step' || error instanceof DiscordError
    return !outage || Date.now() - pending.startedAt >= this.#options.outageMs
  }

  /** A 429 that names no time is a block of unknown length, so each in a row is waited out for longer. */
  #pauseMs(pending: PendingEffect, asked: number, error: unknown): number {
    if (!(error instanceof DiscordError && error.status === 429)) return asked
    pending.blocks = error.waitUnstated ? (pending.blocks ?? 0) + 1 : undefined
    return Math.max(asked, pending.blocks ? backoffMs(pending.blocks, asked, LONGEST_BLOCK_MS) : 0)
  }
}
