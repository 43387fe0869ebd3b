import { applyD1Migrations, createExecutionContext } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { command, createWorker } from 'cogwork'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Simulator } from '../../src/tools/simulator/simulator.ts'

/** One isolate, whose bindings change as they do when only a secret is deployed. */
async function isolate() {
  await applyD1Migrations(env.DB, env.MIGRATIONS)
  const sim = new Simulator({ deadlineMs: 30_000 })
  vi.stubGlobal('fetch', sim.fetch)
  vi.spyOn(console, 'info').mockImplementation(() => {})
  onTestFinished(() => {
    vi.unstubAllGlobals()
    vi.restoreAllMocks()
  })
  const state = { setups: 0, bindings: { ...env, ...sim.settings, DISCORD_REQUESTS_PER_SECOND: '0' } }
  const setup = (bot) => {
    state.setups++
    const word = bot.config.get('WORD') ?? 'none'
    const commands = [
      command({
        name: 'post',
        description: 'Post',
        run: (ctx) => ctx.discord.send(ctx.channelId, word).then(() => ctx.reply('Posted')),
      }),
      command({ name: 'level', description: 'Level', run: async (ctx) => ctx.reply(await ctx.level()) }),
      command({
        name: 'read',
        description: 'Read',
        run: async (ctx) => ctx.reply(`${await ctx.settings.get({ key: 'a' })}`),
      }),
    ]
    bot.addCog({ name: 'main', description: 'Main', commands })
  }
  const worker = createWorker({ cogs: [{ path: 'plugins/main', load: async () => ({ setup }) }] })
  sim.register((await worker.inspect(state.bindings)).commands)
  state.setups = 0
  sim.connect('http://bot.test', (request) =>
    worker.handler.fetch(request, state.bindings, createExecutionContext()),
  )
  const change = (more) => Object.assign(state, { bindings: { ...state.bindings, ...more } })
  return { sim, state, change }
}

test("a new token, and a cog's own setting, take effect in a running isolate", async () => {
  const { sim, change } = await isolate()
  await sim.command('/post')
  change({ DISCORD_TOKEN: sim.resetToken(), WORD: 'tea' })
  expect((await sim.command('/post')).text).toBe('Posted')
  expect(sim.posts().map(({ content }) => content)).toEqual(['none', 'tea'])
})

test('a removed owner loses the level at once', async () => {
  const { sim, change } = await isolate()
  change({ OWNER_IDS: sim.world.user('member').id })
  expect((await sim.command('/level')).text).toBe('SYSTEM')
  change({ OWNER_IDS: '1' })
  expect((await sim.command('/level')).text).toBe('MEDIUM')
})

test('another database is used at once, and the same settings load the cogs only once', async () => {
  const { sim, state, change } = await isolate()
  await sim.command('/read')
  let queries = 0
  change({ DB: { prepare: (sql) => ++queries && env.DB.prepare(sql) } })
  expect((await sim.command('/read')).text).toBe('undefined')
  expect(queries).toBeGreaterThan(0)
  expect(state.setups).toBe(1)
})
