/** What one effect is told about itself. Both strings are the same on every retry and replay. */
export interface EffectContext {
  /** Unique to this effect: the seed of every id that it creates. */
  key: string
  /** The key, cut to fit Discord's 25-character nonce. */
  nonce: string
  /** Aborted when the run is killed, paused or timed out. Check it before starting a request. */
  signal?: AbortSignal
  /** An earlier try is known to have failed or been cut off. Without it, one may still have run. */
  mayHaveRun?: boolean
}

/** A wait's answer, boxed so that `undefined` can mean "not yet". */
export type Ready<T> = { value: T } | undefined

/**
 * How side effects are carried out. In a job they are journalled, and retried by the alarm.
 * In a handler they run at once, with a few quick retries.
 */
export interface Effects {
  /** Runs `action`, whose result must be JSON. An error with `retryable: false` is not retried. */
  perform<T>(name: string, action: (effect: EffectContext) => Promise<T>): Promise<T>
  /** As `perform`, for an action that changes nothing. A failed run that is made again may read afresh. */
  read<T>(name: string, action: () => Promise<T>): Promise<T>
  /**
   * Calls `poll` until it answers, or throws a WaitTimeoutError. `wokenBy` names a job that will wake
   * this one when the answer may have changed; a job then polls only when it does.
   */
  until<T>(name: string, poll: () => Promise<Ready<T>>, timeoutMs: number, wokenBy?: string): Promise<T>
}
