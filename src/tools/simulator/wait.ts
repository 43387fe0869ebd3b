import { SimulatorError } from './errors.ts'

const POLL_MS = 10
const WAIT_MS = 30_000

/** Resolves after `ms`, or as soon as the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve()
    const done = (): void => {
      clearTimeout(timer)
      signal?.removeEventListener('abort', done)
      resolve()
    }
    const timer = setTimeout(done, ms)
    signal?.addEventListener('abort', done)
  })
}

/** Polls, because in workerd a timer or promise belongs to the request that made it and another cannot end it. */
export async function waitFor<T>(
  check: () => T | undefined | false,
  what: () => string,
  timeoutMs = WAIT_MS,
): Promise<T> {
  const end = performance.now() + timeoutMs
  for (;;) {
    const found = check()
    if (found) return found
    if (performance.now() >= end) throw new SimulatorError('timeout', `Waited ${timeoutMs} ms for ${what()}.`)
    await sleep(POLL_MS)
  }
}
