// The globals as a hook's own code sees them, outside its steps: a clock and random numbers that are the same on
// every replay, and combinators that report to the run. To all other code they behave as ever.

import { AsyncLocalStorage } from 'node:async_hooks'
import type { Losing } from './strands.ts'

export interface Ambient {
  /** Given the real time. */
  now(real: number): number
  random(): number
  combine(values: unknown[], losing: Losing, combinator: () => Promise<unknown>): Promise<unknown>
  /** The code has called something whose result a replay cannot repeat. */
  unrepeatable(what: string, result: unknown): void
}

const current = new AsyncLocalStorage<Ambient | undefined>()
const wrappers = new WeakSet<object>()
/** For each error that a run was given, how many promises have rejected with it and have no handler. */
const unhandled = new WeakMap<object, number>()
let listening = false

type Native = (...args: unknown[]) => unknown
const COMBINATORS = {
  race: 'on-settling',
  any: 'on-settling',
  all: 'on-rejection',
  allSettled: 'never',
} as const

/** Wraps a function, unless that is done. Something else may have replaced it since, as test clocks do. */
function wrap(owner: object, name: string, handler: ProxyHandler<Native>): void {
  const native: Native = Reflect.get(owner, name)
  if (wrappers.has(native)) return
  const value = new Proxy(native, handler)
  wrappers.add(value)
  Object.defineProperty(owner, name, { value, writable: true, configurable: true })
}

function intercept(
  owner: object,
  name: string,
  inRun: (ambient: Ambient, native: Native, args: unknown[]) => unknown,
): void {
  wrap(owner, name, {
    apply(native, self, args) {
      const ambient = current.getStore()
      if (!ambient) return Reflect.apply(native, self, args)
      return inRun(ambient, (...given) => Reflect.apply(native, self, given), args)
    },
  })
}

function wrapDate(): void {
  const Native = Date
  const now = (): number => current.getStore()?.now(Native.now()) ?? Native.now()
  wrap(globalThis, 'Date', {
    get: (native, key) => (key === 'now' ? now : Reflect.get(native, key)),
    construct: (native, args, subclass) =>
      Reflect.construct(native, args.length === 0 && current.getStore() ? [now()] : args, subclass),
  })
}

function listenForRejections(): void {
  listening = true
  const count = (by: number) => (event: PromiseRejectionEvent) => {
    const before = unhandled.get(event.reason)
    if (before !== undefined) unhandled.set(event.reason, before + by)
  }
  addEventListener('unhandledrejection', count(1))
  addEventListener('rejectionhandled', count(-1))
}

function install(): void {
  wrapDate()
  intercept(Math, 'random', (ambient) => ambient.random())
  for (const [name, losing] of Object.entries(COMBINATORS)) {
    intercept(Promise, name, (ambient, native, [given]) => {
      if (!(Symbol.iterator in Object(given))) return native(given)
      const values = [...(given as Iterable<unknown>)]
      return ambient.combine(values, losing, () => native(values) as Promise<unknown>)
    })
  }
  const report = (owner: object, name: string, what: string): void =>
    intercept(owner, name, (ambient, native, args) => {
      const result = outsideRun(() => native(...args))
      ambient.unrepeatable(what, result)
      return result
    })
  report(globalThis, 'fetch', 'fetch')
  report(crypto, 'randomUUID', 'crypto.randomUUID')
  report(crypto, 'getRandomValues', 'crypto.getRandomValues')
  if (!listening) listenForRejections()
}

export function insideRun<T>(ambient: Ambient, code: () => T): T {
  install()
  return current.run(ambient, code)
}

/** For the engine's own code, when a hook has called it. */
export const outsideRun = <T>(code: () => T): T => current.run(undefined, code)

export function followRejection(error: Error): void {
  unhandled.set(error, 0)
}

/** Whether nothing has caught an error that is being followed. It is known one timer tick after the rejection. */
export const isUnhandled = (error: Error): boolean => (unhandled.get(error) ?? 0) > 0

/** A generator of numbers from 0 up to 1: sfc32, whose state comes from the seed's characters. */
export function seededRandom(seed: string): () => number {
  let [a, b, c, count] = [0x9e3779b9, 0x243f6a88, 0xb7e15162, 1]
  const next = (): number => {
    const sum = (a + b + count++) | 0
    a = b ^ (b >>> 9)
    b = (c + (c << 3)) | 0
    c = (((c << 21) | (c >>> 11)) + sum) | 0
    return (sum >>> 0) / 2 ** 32
  }
  for (const character of seed.padEnd(seed.length + 12)) {
    a ^= character.charCodeAt(0)
    next()
  }
  return next
}
