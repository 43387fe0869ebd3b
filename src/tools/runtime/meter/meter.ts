// Wraps an unchanged bundle, counts what it uses, and can hold it to the free plan. Nothing here is ever deployed.
import { DurableObject, env } from 'cloudflare:workers'
import { EMPTY_TALLY, METER_PATH } from '../tally.ts'
import { around, count, countSubrequest, current, invoke, type Method, tally } from './invocation.ts'
import { charge, refusal } from './ledger.ts'
import { meterD1 } from './meter-d1.ts'
import { meterStorage } from './meter-storage.ts'

export { ledger } from './ledger.ts'

/** An object is billed for 128 MB, whatever it uses. */
const GB_S_PER_MS = 0.128 / 1000

type ObjectClass = new (state: DurableObjectState, env: unknown) => object

const bindings = env as { DB: D1Database; JOBS: DurableObjectNamespace }

meterD1(bindings.DB)

for (const name of ['get', 'getByName']) {
  around(Object.getPrototypeOf(bindings.JOBS), name, (get, args) => {
    return new Proxy(get(...args) as Record<string | symbol, Method>, {
      get(stub, key) {
        if (typeof key === 'symbol' || ['id', 'name', 'then'].includes(key)) return stub[key]
        return (...params: unknown[]) => {
          const refused =
            current() && (countSubrequest('objectCalls') ?? refusal('objectRequests', 'objectDuration'))
          if (refused) return Promise.reject(refused)
          if (current()) charge('objectRequests', 1)
          return stub[key]?.(...params)
        }
      },
    })
  })
}

const plainFetch = fetch
globalThis.fetch = (...args) => {
  const refused = countSubrequest('fetches')
  return refused ? Promise.reject(refused) : plainFetch(...args)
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
      const refused = refusal('workerRequests')
      if (refused) return new Response(refused.message, { status: 429 })
      count('workerRequests')
      return invoke(handler, () => handler.fetch(request, ...rest))
    },
    scheduled(...args) {
      if (refusal('workerRequests')) return undefined
      count('workerRequests')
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
    if (--state.calls === 0) {
      const ms = performance.now() - state.since
      tally.objectMs += ms
      charge('objectDuration', ms * GB_S_PER_MS)
    }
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
      if (name === 'alarm') {
        // Cloudflare does not say whether alarms still fire past a quota. Here they do.
        tally.alarms++
        charge('objectRequests', 1)
      }
      return invoke(object, () => whileActive(object, () => method(...args)))
    })
  }
  return Metered
}
