import { AsyncLocalStorage } from 'node:async_hooks'
import { EMPTY_TALLY, type Tally } from './tally.ts'

/** One request, cron run, object call or alarm: the unit that subrequest limits apply to. */
export interface Invocation {
  target: object
  fetches: number
  d1Queries: number
  objectCalls: number
}

// Local workerd runs a Worker and all of its objects in one isolate, so they share this.
export const tally: Tally = { ...EMPTY_TALLY }

const storage = new AsyncLocalStorage<Invocation>()

/** Undefined while the tools' own harness is at work, which is not counted. */
export const current = (): Invocation | undefined => storage.getStore()

export function invoke<T>(target: object, work: () => T): T {
  return storage.run({ target, fetches: 0, d1Queries: 0, objectCalls: 0 }, work)
}

export function countSubrequest(kind: Exclude<keyof Invocation, 'target'>): void {
  const invocation = current()
  if (!invocation) return
  invocation[kind]++
  if (kind !== 'fetches') tally[kind]++
  tally.mostFetches = Math.max(tally.mostFetches, invocation.fetches)
  tally.mostD1Queries = Math.max(tally.mostD1Queries, invocation.d1Queries)
  tally.mostInternalCalls = Math.max(tally.mostInternalCalls, invocation.d1Queries + invocation.objectCalls)
}

export type Method = (...args: unknown[]) => unknown

/** Puts `replacement` in the place of a method. It is handed the original, bound to the same `this`. */
export function around(
  holder: object,
  name: string,
  replacement: (original: Method, args: unknown[], self: object) => unknown,
): void {
  const original = Reflect.get(holder, name) as Method
  Object.defineProperty(holder, name, {
    configurable: true,
    writable: true,
    value(this: object, ...args: unknown[]) {
      return replacement(original.bind(this), args, this)
    },
  })
}
