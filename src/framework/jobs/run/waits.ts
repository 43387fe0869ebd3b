// Ends a run's waits, one at a time, in the order in which their answers and deadlines came about.

import { earliest } from '../../core/async.ts'
import { isRetryable, requestedPause, WaitTimeoutError } from '../../core/errors.ts'
import { LIMITS } from '../../core/limits.ts'
import { storeError } from '../../rpc/stored-error.ts'
import type { Wait } from '../state/calls.ts'
import { type Bench, retryDelayMs } from './attempts.ts'
import type { Call, Offer, WaitSpec } from './call.ts'

/** A wait that has begun. */
export type WaitCall = Call<WaitSpec> & { record: Wait }

interface Ending {
  call: WaitCall
  offer: Offer
  /** It is the deadline, and no answer. */
  lapsed?: boolean
}

/** What there is to do about the waits. */
export interface WaitPlan {
  /** The wait that ends next. */
  ending?: Ending
  /** Those whose sources must be asked first. */
  toAsk: WaitCall[]
  /** When there will be something to do. */
  wakeAt: number | null
}

function offerFor({ spec, record }: WaitCall): Offer | undefined {
  try {
    return record.news ?? spec.peek?.(record)
  } catch (error) {
    return { error: storeError(error), at: Math.min(Date.now(), record.deadline) }
  }
}

/** An answer that came after the deadline does not count, however late the run wakes. */
function endingOf(call: WaitCall, now: number): Ending | undefined {
  const { spec, record } = call
  const offer = offerFor(call)
  if (offer && offer.at <= record.deadline) return { call, offer }
  if (now < record.deadline) return undefined
  const at = record.deadline
  if (spec.sleeps) return { call, offer: { value: undefined, at }, lapsed: true }
  const error = storeError(new WaitTimeoutError(`Timed out waiting for ${spec.name}.`))
  return { call, offer: { error, at }, lapsed: true }
}

export class Waits {
  readonly #bench: Bench
  /** When each wait's source was last asked, in this wake. */
  readonly #askedAt = new Map<WaitCall, number>()

  constructor(bench: Bench) {
    this.#bench = bench
  }

  forgetAsking(): void {
    this.#askedAt.clear()
  }

  /** `awaited` are those that may end. The others only get ready to. */
  plan(awaited: WaitCall[], others: WaitCall[]): WaitPlan {
    const now = Date.now()
    const endings = awaited.flatMap((call) => endingOf(call, now) ?? [])
    const [first] = endings.sort((a, b) => a.offer.at - b.offer.at || Number(!!a.lapsed) - Number(!!b.lapsed))
    const answered = new Set(endings.flatMap(({ call, lapsed }) => (lapsed ? [] : call)))
    // An earlier answer may still be on its way, so before any wait ends, the others' sources are asked.
    const unsure = awaited.filter(
      (call) =>
        first &&
        call.spec.outside &&
        !answered.has(call) &&
        (this.#askedAt.get(call) ?? -1) < Math.min(now, first.offer.at),
    )
    const askAt = (call: WaitCall): number | null => {
      const due = unsure.includes(call) ? 0 : call.record.news ? null : call.spec.outside?.dueAt(call.record)
      return typeof due === 'number' ? Math.max(due, call.record.notBefore) : null
    }
    const all = [...awaited, ...others].filter(({ flying }) => !flying)
    const toAsk = all.filter((call) => (askAt(call) ?? Number.POSITIVE_INFINITY) <= now)
    const deadlines = first ? [] : awaited.map(({ record }) => record.deadline)
    return {
      ending:
        unsure.length === 0 && !first?.call.flying && !toAsk.some((call) => call === first?.call)
          ? first
          : undefined,
      toAsk,
      wakeAt: earliest([...deadlines, ...awaited.filter(({ flying }) => !flying).map(askAt)]),
    }
  }

  end({ call, offer }: Ending): void {
    offer.take?.()
    this.#askedAt.delete(call)
    this.#bench.record(call, 'error' in offer ? { error: offer.error } : { value: offer.value })
  }

  /** Asks a wait's source once. It never rejects. */
  async ask(call: WaitCall): Promise<void> {
    const { record: wait, spec } = call
    const began = Date.now()
    try {
      await spec.outside?.ask(wait)
      this.#askedAt.set(call, began)
      Object.assign(wait, { attempts: 0, lastError: undefined })
    } catch (error) {
      if (this.#bench.signal.aborted) return
      const pause = requestedPause(error)
      if (!isRetryable(error) || (pause === undefined && ++wait.attempts >= LIMITS.effectAttempts)) {
        wait.news ??= { error: storeError(error), at: Math.min(Date.now(), wait.deadline) }
        this.#askedAt.set(call, Date.now())
        return
      }
      wait.notBefore = Date.now() + (pause ?? retryDelayMs(wait.attempts))
      wait.lastError = storeError(error).message
      if (pause === undefined) this.#bench.retrying(error)
    }
  }
}
