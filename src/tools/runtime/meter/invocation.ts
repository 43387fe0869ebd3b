import { AsyncLocalStorage } from 'node:async_hooks'
import type { QuotaName } from '../../../framework/core/quotas.ts'
import { EMPTY_TALLY, type Tally } from '../tally.ts'
import { charge, isEnforced } from './ledger.ts'

/** One request, cron run, object call or alarm: the unit that subrequest limits apply to. */
export interface Invocation {
  target: object
  fetches: number
  d1Queries: number
  objectCalls: number
}

// Local workerd runs a Worker and all of its objects in one isolate, so they share this.
export const tally: Tally = { ...EMPTY_TALLY }

const MOST = { fetches: 50, d1Queries: 50, internal: 1000 }

const storage = new AsyncLocalStorage<Invocation>()

/** Undefined while the tools' own harness is at work, which is not counted. */
export const current = (): Invocation | undefined => storage.getStore()

export function invoke<T>(target: object, work: () => T): T {
  return storage.run({ target, fetches: 0, d1Queries: 0, objectCalls: 0 }, work)
}

/** Counts what both the tally and the day's quota have. */
export function count(unit: QuotaName & keyof Tally, amount = 1): void {
  tally[unit] += amount
  charge(unit, amount)
}

/** Gives an error if the free plan allows an invocation no more. */
export function countSubrequest(kind: Exclude<keyof Invocation, 'target'>): Error | undefined {
  const invocation = current()
  if (!invocation) return undefined
  invocation[kind]++
  if (kind !== 'fetches') tally[kind]++
  const { fetches, d1Queries, objectCalls } = invocation
  tally.mostFetches = Math.max(tally.mostFetches, fetches)
  tally.mostD1Queries = Math.max(tally.mostD1Queries, d1Queries)
  tally.mostInternalCalls = Math.max(tally.mostInternalCalls, d1Queries + objectCalls)
  if (!isEnforced()) return undefined
  if (kind === 'fetches') return fetches > MOST.fetches ? new Error('Too many subrequests.') : undefined
  const over = (kind === 'd1Queries' && d1Queries > MOST.d1Queries) || d1Queries + objectCalls > MOST.internal
  return over ? new Error('Too many API requests by single Worker invocation.') : undefined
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
