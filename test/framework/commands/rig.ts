// A Worker with the given cogs, in this isolate, on real D1. Only Discord is replaced, at `fetch`.
import { applyD1Migrations, createExecutionContext, waitOnExecutionContext } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { createWorker } from 'cogwork'
import { vi } from 'vitest'
import { Simulator } from '../../../src/tools/simulator/simulator.ts'

export { ids } from '../../../src/tools/simulator/world/default-world.ts'

/** Each of `cogs` is a cog's definition, or a `setup` function. */
export async function rig(
  cogs,
  { settings = {}, migrate = true, sim = new Simulator({ deadlineMs: 30_000 }) } = {},
) {
  if (migrate) await applyD1Migrations(env.DB, env.MIGRATIONS)
  vi.stubGlobal('fetch', sim.fetch)
  const logs = []
  for (const level of ['info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) => logs.push(JSON.parse(line)))
  }
  const sources = cogs.map((cog, index) => ({
    path: `plugins/${index}`,
    load: async () => ({
      setup: typeof cog === 'function' ? cog : (bot) => bot.addCog({ description: 'A test', ...cog }),
    }),
  }))
  const bindings = { ...env, ...sim.settings, DISCORD_REQUESTS_PER_SECOND: '0', ...settings }
  const contexts = []

  /** Another isolate: it shares the storage, and nothing in memory. */
  function isolate() {
    const { handler } = createWorker({ cogs: sources, setupTimeoutMs: 10_000 })
    return (request) => {
      contexts.push(createExecutionContext())
      return handler.fetch(request, bindings, contexts.at(-1))
    }
  }
  const fetch = isolate()
  sim.connect('http://bot.test', fetch)
  const request = (path, init) => fetch(new Request(`http://bot.test${path}`, init))
  const settle = () => Promise.all(contexts.splice(0).map(waitOnExecutionContext))

  return {
    ...{ sim, logs, isolate, request, settle },
    async register() {
      sim.register((await createWorker({ cogs: sources }).inspect(bindings)).commands)
      return this
    },
    post: async (path, body) => request(path, { method: 'POST', body, headers: await sim.sign(body) }),
    /** Runs a command to its end, follow-ups and log line included. */
    async run(line, actor) {
      const reply = await sim.command(line, actor)
      await settle()
      return reply
    },
  }
}
