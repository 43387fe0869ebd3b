// Wraps an unchanged bundle, and counts what it uses. Nothing here is ever deployed.
import { DurableObject, env } from 'cloudflare:workers'
import { around, countSubrequest, current, invoke, type Method, tally } from './invocation.ts'
import { meterD1 } from './meter-d1.ts'
import { meterStorage } from './meter-storage.ts'
import { EMPTY_TALLY, METER_PATH } from './tally.ts'

type ObjectClass = new (state: DurableObjectState, env: unknown) => object

const bindings = env as { DB: D1Database; JOBS: DurableObjectNamespace }

meterD1(bindings.DB)

for (const name of ['get', 'getByName']) {
  around(Object.getPrototypeOf(bindings.JOBS), name, (get, args) => {
    return new Proxy(get(...args) as Record<string | symbol, Method>, {
      get(stub, key) {
        if (typeof key === 'symbol' || ['id', 'name', 'then'].includes(key)) return stub[key]
        return (...params: unknown[]) => {
          countSubrequest('objectCalls')
          return stub[key]?.(...params)
        }
      },
    })
  })
}

const plainFetch = fetch
globalThis.fetch = (...args) => {
  countSubrequest('fetches')
  return plainFetch(...args)
}

for (const level of ['log', 'info', 'warn', 'error']) {
  around(console, level, (write, args) => {
    tally.logBytes += new TextEncoder().encode(args.join(' ')).length
    return write(...args)
  })
}

export function meterHandler(
  handler: Required<Pick<ExportedHandler, 'fetch' | 'scheduled'>>,
): ExportedHandler {
  return {
    fetch(request, ...rest) {
      if (new URL(request.url).pathname === METER_PATH) {
        const reading = Response.json(tally)
        Object.assign(tally, EMPTY_TALLY)
        return reading
      }
      tally.workerRequests++
      return invoke(handler, () => handler.fetch(request, ...rest))
    },
    scheduled(...args) {
      tally.workerRequests++
      return invoke(handler, () => handler.scheduled(...args))
    },
  }
}

/** The methods that the platform can call: all of them over RPC, or else only the handlers. */
function entryPoints(Base: ObjectClass): string[] {
  if (!(Base.prototype instanceof DurableObject))
    return ['fetch', 'alarm'].filter((name) => name in Base.prototype)
  const names = new Set<string>()
  for (let link = Base.prototype; link !== DurableObject.prototype; link = Object.getPrototypeOf(link)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(link))) {
      if (typeof value === 'function' && name !== 'constructor') names.add(name)
    }
  }
  return [...names]
}

const activity = new WeakMap<object, { calls: number; since: number }>()

/** Calls that overlap in one object are billed once. */
async function whileActive(object: object, work: () => unknown): Promise<unknown> {
  const state = activity.get(object) ?? { calls: 0, since: 0 }
  activity.set(object, state)
  if (state.calls++ === 0) state.since = performance.now()
  try {
    return await work()
  } finally {
    if (--state.calls === 0) tally.objectMs += performance.now() - state.since
  }
}

export function meterObject(Base: ObjectClass): ObjectClass {
  class Metered extends Base {
    constructor(state: DurableObjectState, env: unknown) {
      meterStorage(state.storage)
      super(state, env)
    }
  }
  for (const name of entryPoints(Base)) {
    around(Metered.prototype, name, (method, args, object) => {
      if (current()?.target === object) return method(...args)
      if (name === 'alarm') tally.alarms++
      return invoke(object, () => whileActive(object, () => method(...args)))
    })
  }
  return Metered
}
