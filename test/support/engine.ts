// Drives real job objects, buses and D1 on a clock that stands still, far ahead, so no alarm fires by itself.
import {
  applyD1Migrations,
  createExecutionContext,
  evictDurableObject,
  reset,
  runDurableObjectAlarm,
  runInDurableObject,
} from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { onTestFinished, vi } from 'vitest'
import { DirectEffects } from '../../src/framework/context/direct-effects.ts'
import { randomId } from '../../src/framework/core/ids.ts'
import { CallerContext } from '../../src/framework/jobs/api/caller-context.ts'
import { parseDuration } from '../../src/framework/time/index.ts'
import { Simulator } from '../../src/tools/simulator/simulator.ts'
import { ids } from '../../src/tools/simulator/world/default-world.ts'
import { deploy, reached } from './worker.ts'

export { ids }
export const GUILD = 'guild:1'
export const START = Date.parse('2100-01-04T12:00:00Z')

const sourcesOf = (cogs) =>
  cogs.map((cog, index) =>
    cog.path
      ? cog
      : {
          path: `plugins/${cog.name ?? `file${index}`}`,
          load: async () => ({
            setup: typeof cog === 'function' ? cog : (bot) => bot.addCog({ description: 'A test', ...cog }),
          }),
        },
  )

/** D1, with a switch that makes every query fail. */
function breakable(db, state) {
  const guard = (target) =>
    new Proxy(target, {
      get(object, key) {
        if (key === 'inner') return object
        if (typeof object[key] !== 'function') return object[key]
        if (key === 'prepare' || key === 'bind') return (...args) => guard(object[key](...args))
        return async (...args) => {
          state.queries++
          if (state.down) throw new Error('D1_ERROR: the database is down')
          return object[key](...(key === 'batch' ? [args[0].map(({ inner }) => inner)] : args))
        }
      },
    })
  return guard(db)
}

const stubs = () =>
  Object.entries(reached).flatMap(([binding, names]) =>
    [...names].map((name) => env[binding].getByName(name)),
  )

/** Each of `cogs` is a definition, a `setup` function or a CogSource. */
export async function startEngine(cogs, { settings = {}, migrations = env.MIGRATIONS } = {}) {
  // `reset` wipes only the objects that are in memory.
  await Promise.all(stubs().map((stub) => runInDurableObject(stub, () => {})))
  await reset()
  for (const names of Object.values(reached)) names.clear()
  await applyD1Migrations(env.DB, migrations)
  let now
  const setClock = (time) => {
    now = time
    vi.setSystemTime(time)
  }
  setClock(START)
  const sim = new Simulator({ now: () => now, deadlineMs: 30_000, channelLimit: false, globalLimit: false })
  vi.stubGlobal('fetch', sim.fetch)
  const logs = []
  for (const level of ['info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) =>
      logs.push(line.startsWith?.('{') ? JSON.parse(line) : line),
    )
  }
  onTestFinished(() => {
    vi.useRealTimers()
    vi.restoreAllMocks()
    vi.unstubAllGlobals()
  })
  const d1 = { down: false, queries: 0 }
  const overrides = {
    ...sim.settings,
    DISCORD_REQUESTS_PER_SECOND: '0',
    DB: breakable(env.DB, d1),
    ...settings,
  }
  const alarmOf = (stub) => runInDurableObject(stub, (_, state) => state.storage.getAlarm())
  let worker

  const engine = {
    ...{ sim, logs, d1, runtime: undefined },
    now: () => now,
    /** Moves the clock, and runs nothing. */
    skip(duration) {
      setClock(now + parseDuration(duration))
    },
    stub: (job) => env.JOBS.getByName(job.id ?? job),
    bus: (scope = GUILD) => env.EVENT_BUS.getByName(scope),
    alarmOf,
    query: async (sql, ...values) =>
      (
        await env.DB.prepare(sql)
          .bind(...values)
          .all()
      ).results,
    row: async (job) => (await engine.query('SELECT * FROM jobs WHERE id = ?', job.id))[0],
    record: (job) =>
      runInDurableObject(engine.stub(job), (_, { storage }) => JSON.parse(storage.kv.get('job') ?? 'null')),
    posts: () => sim.posts().map(({ content }) => content),

    async deploy(next) {
      if (worker) await engine.evictAll()
      worker = deploy(sourcesOf(next), overrides)
      engine.runtime = await runInDurableObject(env.EVENT_BUS.get(env.EVENT_BUS.newUniqueId()), (bus) =>
        bus.runtime(),
      )
    },

    /** Drops an object's memory. One that is not running has none. */
    evict: (stub) => evictDurableObject(stub).catch(() => {}),
    evictAll: () => Promise.all(stubs().map(engine.evict)),

    /** Who asks: a job-like actor by default. The same `origin` repeats a request. */
    caller({ kind = 'job', id = 'tester', level = 'HIGHEST', scope = GUILD, origin = randomId(12) } = {}) {
      return {
        ...{ runtime: engine.runtime, scope, unloaded: new Set(), depth: 0 },
        effects: new DirectEffects(origin),
        actor: async () => ({ kind, id, level, scope }),
        ownerId: kind === 'user' ? id : null,
      }
    },
    as: (actor) => new CallerContext(engine.caller(actor)),
    get jobs() {
      return engine.as().jobs
    },
    emit: (...args) => engine.as().emit(...args),

    /** Runs every alarm that is due, until none is. Returns when the next one is. */
    async settle() {
      for (let pass = 0; pass < 500; pass++) {
        const all = stubs()
        const times = await Promise.all(all.map(alarmOf))
        const due = all.filter((_, index) => times[index] !== null && times[index] <= now)
        if (due.length === 0) return Math.min(...times.filter((time) => time !== null))
        for (const stub of due) await runDurableObjectAlarm(stub)
      }
      throw new Error('The alarms never came to rest.')
    },

    async advance(duration) {
      const end = now + parseDuration(duration)
      for (let next = await engine.settle(); next <= end; next = await engine.settle()) setClock(next)
      setClock(end)
    },

    /** Lets the simulator's people use the bot's commands. */
    async connect() {
      const bindings = { ...env, ...overrides }
      sim.register((await worker.inspect(bindings)).commands)
      sim.connect('http://bot.test', (request) =>
        worker.handler.fetch(request, bindings, createExecutionContext()),
      )
    },

    async cron() {
      await worker.handler.scheduled(
        { scheduledTime: now },
        { ...env, ...overrides },
        createExecutionContext(),
      )
    },
  }
  await engine.deploy(cogs)
  return engine
}

/** A point in a run where a test can hold it. Objects may not share promises, so both sides poll. */
export function gate() {
  const state = { entered: 0, open: false }
  const until = async (ready) => {
    while (!ready()) await new Promise((resolve) => setTimeout(resolve, 2))
  }
  return {
    pass: () => {
      state.entered++
      return until(() => state.open)
    },
    reached: () => until(() => state.entered > 0),
    open() {
      state.open = true
    },
  }
}
