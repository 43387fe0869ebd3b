export function delay(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

/** Settles as `work` does, or after `ms` with whatever `onTimeout` returns or throws. */
export async function withTimeout<T>(work: Promise<T>, ms: number, onTimeout: () => T): Promise<T> {
  if (ms === Number.POSITIVE_INFINITY) return await work
  const expiry = Promise.withResolvers<void>()
  const timer = setTimeout(expiry.resolve, ms)
  try {
    return await Promise.race([work, expiry.promise.then(onTimeout)])
  } finally {
    clearTimeout(timer)
  }
}

/** Calls `action` for every item, at most `width` at a time. */
export async function forEachLimited<T>(
  items: Iterable<T>,
  width: number,
  action: (item: T) => Promise<void>,
): Promise<void> {
  const queue = [...items].values()
  const lane = async (): Promise<void> => {
    for (const item of queue) await action(item)
  }
  await Promise.all(Array.from({ length: width }, lane))
}

/** The wait before retry number `attempt` (from 1): it doubles up to `maxMs`, less up to half as jitter. */
export function backoffMs(attempt: number, baseMs: number, maxMs: number, random = Math.random()): number {
  return Math.round(Math.min(maxMs, baseMs * 2 ** (attempt - 1)) * (1 - random / 2))
}

/** Runs pieces of work one after another, in the order given. */
export class Serial {
  #last: Promise<unknown> = Promise.resolve()

  run<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work)
    this.#last = result.catch(() => {})
    return result
  }
}

/** The earliest of some times, or null if there is none. */
export function earliest(times: Iterable<number | null | undefined>): number | null {
  let first: number | null = null
  for (const time of times) if (typeof time === 'number' && (first === null || time < first)) first = time
  return first
}
