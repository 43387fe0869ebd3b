// Runs inside workerd, where a Worker and all of its objects share one isolate and so one Timeline.
// It is compiled with the tools, so it declares the little it needs of the Workers API.
import type { Alarm, Controls, HarnessState, StepRequest, StoredObject } from './protocol.ts'

interface Context {
  waitUntil(work: Promise<unknown>): void
}

interface ObjectState extends Context {
  id: { toString(): string }
  storage: {
    getAlarm(options?: unknown): Promise<number | null>
    setAlarm(time: number | Date, options?: unknown): Promise<void>
    deleteAlarm(): Promise<void>
    list(): Promise<Map<string, unknown>>
  }
}

export type ObjectClass = new (state: ObjectState, env: unknown) => { alarm?(info?: unknown): unknown }
export type Handler = Record<string, (event: unknown, env: unknown, context: Context) => unknown>

interface Stub {
  cogworkRearm(): Promise<void>
  cogworkLoseAlarm(notBefore: number): Promise<boolean>
  cogworkRead(): Promise<StoredObject>
}

interface Namespace {
  idFromString(id: string): unknown
  get(id: unknown): Stub
  getByName(name: string): Stub
}

/** Its heartbeats keep pace with a real socket, so it reads the shifted clock but is never hurried or awaited. */
const REAL_TIME_BINDING = 'GATEWAY'
const POLL_MS = 1
const OBJECTS_AT_ONCE = 50
/** An object keeps several files open until workerd evicts it, some 10 seconds on, and a process may have only so many. */
const WAKING = { objects: 2000, pauseMs: 12_000 }
const realNow = Date.now

/** A shifted clock, the alarms that are set on it, and the work that is under way. */
export class Timeline {
  #offsetMs: number
  readonly #env: Record<string, unknown>
  readonly #alarms: Map<string, Alarm>
  readonly #bindings = new Set<string>()
  readonly #running = new Set<{ label: string; id?: string }>()

  constructor(env: Record<string, unknown>, state: HarnessState) {
    this.#env = env
    this.#offsetMs = state.offsetMs
    this.#alarms = new Map(state.alarms.map((alarm) => [alarm.id, alarm]))
    Date.now = () => realNow() + this.#offsetMs
    globalThis.Date = new Proxy(Date, {
      construct: (target, args, subclass) =>
        Reflect.construct(target, args.length > 0 ? args : [Date.now()], subclass),
    })
  }

  /** Counts the handler's calls, and what they leave running, as work under way. */
  wrapHandler(handler: Handler): Handler {
    const wrapped = { ...handler }
    for (const name of ['fetch', 'scheduled']) {
      const original = handler[name]
      if (!original) continue
      wrapped[name] = (event, env, context) => {
        this.#trackWaitUntil(context, name)
        const answer = (async () => original.call(handler, event, env, context))()
        // A request whose caller hangs up would otherwise be dropped, and look busy for ever.
        context.waitUntil(answer.catch(() => {}))
        return answer
      }
    }
    return wrapped
  }

  /** A subclass whose alarms are set and read on the shifted clock. */
  wrapObject(Base: ObjectClass, binding: string): ObjectClass {
    const timeline = this
    const followed = binding !== REAL_TIME_BINDING
    if (followed) this.#bindings.add(binding)
    return class extends Base {
      readonly #state: ObjectState

      constructor(state: ObjectState, env: unknown) {
        timeline.#adopt(state, binding, followed)
        super(state, env)
        this.#state = state
      }

      alarm(info?: unknown): unknown {
        const id = this.#state.id.toString()
        timeline.#alarms.delete(id)
        const work = (async () => super.alarm?.(info))()
        return followed ? timeline.#track(work, `an alarm in ${binding}`, id) : work
      }

      async cogworkRearm(): Promise<void> {
        const at = await this.#state.storage.getAlarm()
        if (at === null) timeline.#alarms.delete(this.#state.id.toString())
        else await this.#state.storage.setAlarm(at)
      }

      async cogworkLoseAlarm(notBefore: number): Promise<boolean> {
        const at = await this.#state.storage.getAlarm()
        if (at === null || at < notBefore) return false
        timeline.#alarms.delete(this.#state.id.toString())
        await this.#state.storage.deleteAlarm()
        return true
      }

      async cogworkRead(): Promise<StoredObject> {
        const { storage } = this.#state
        return { entries: Object.fromEntries(await storage.list()), alarm: await storage.getAlarm() }
      }
    }
  }

  loseAlarm({ binding, name, notBefore }: Parameters<Controls['loseAlarm']>[0]): Promise<boolean> {
    return (this.#env[binding] as Namespace).getByName(name).cogworkLoseAlarm(notBefore)
  }

  readObjects(objects: StepRequest['rearm']): Promise<StoredObject[]> {
    return this.#visit(objects, (stub) => stub.cogworkRead())
  }

  async step({ offsetMs, rearm, timeoutMs }: StepRequest): Promise<{ alarms: Alarm[]; busy: string[] }> {
    this.#offsetMs = offsetMs
    await this.#rearm(rearm.filter(({ binding }) => this.#bindings.has(binding)))
    const deadline = realNow() + timeoutMs
    let due: Alarm[] = []
    for (let pass = 0; realNow() < deadline; pass++) {
      due = [...this.#alarms.values()].filter(({ at }) => at <= Date.now())
      if (due.length === 0 && this.#running.size === 0) break
      // One that stays due may have been deleted, which only asking its object shows.
      const ask = pass % 50 === 0 && this.#running.size === 0
      await this.#rearm(due.filter(({ real }) => ask || real > realNow()))
      await new Promise((resolve) => setTimeout(resolve, POLL_MS))
    }
    return {
      alarms: [...this.#alarms.values()],
      busy: [
        ...[...this.#running].map(({ label }) => label),
        ...due.map(({ binding }) => `a due alarm in ${binding}`),
      ],
    }
  }

  async #rearm(objects: StepRequest['rearm']): Promise<void> {
    for (let first = 0; first < objects.length; first += WAKING.objects) {
      if (first > 0) await new Promise((resolve) => setTimeout(resolve, WAKING.pauseMs))
      await this.#visit(objects.slice(first, first + WAKING.objects), (stub) => stub.cogworkRearm())
    }
  }

  async #visit<T>(objects: StepRequest['rearm'], call: (stub: Stub) => Promise<T>): Promise<T[]> {
    const results: T[] = []
    for (let first = 0; first < objects.length; first += OBJECTS_AT_ONCE) {
      const calls = objects.slice(first, first + OBJECTS_AT_ONCE).map(({ binding, id }) => {
        const namespace = this.#env[binding] as Namespace
        return call(namespace.get(namespace.idFromString(id)))
      })
      results.push(...(await Promise.all(calls)))
    }
    return results
  }

  #adopt(state: ObjectState, binding: string, followed: boolean): void {
    const id = state.id.toString()
    const { storage } = state
    const getAlarm = storage.getAlarm.bind(storage)
    const setAlarm = storage.setAlarm.bind(storage)
    storage.getAlarm = async (options) => {
      const real = await getAlarm(options)
      if (real === null) return null
      const known = this.#alarms.get(id)
      return known?.real === real ? known.at : real + this.#offsetMs
    }
    storage.setAlarm = (time, options) => {
      const at = Number(time)
      if (!(at > 0)) return setAlarm(time, options)
      const real = Math.max(1, at - this.#offsetMs)
      if (followed) this.#alarms.set(id, { binding, id, at, real })
      return setAlarm(real, options)
    }
    if (followed) this.#trackWaitUntil(state, binding, id)
    // What an earlier instance was doing when it was reset will never finish.
    for (const task of this.#running) if (task.id === id) this.#running.delete(task)
  }

  #trackWaitUntil(context: Context, owner: string, id?: string): void {
    const waitUntil = context.waitUntil.bind(context)
    context.waitUntil = (work) => waitUntil(this.#track(Promise.resolve(work), `work in ${owner}`, id))
  }

  #track<T>(work: Promise<T>, label: string, id?: string): Promise<T> {
    const task = { label, id }
    this.#running.add(task)
    return work.finally(() => this.#running.delete(task))
  }
}
