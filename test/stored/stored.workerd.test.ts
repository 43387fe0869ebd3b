// State written by each release must open, and its jobs must finish. Never edit or delete a fixture.
// To add one: VITE_WRITE_STORED=<version> npm test -- test/stored
import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { jobSpec, MethodCallJob, RegisterDelayedJob, SendMessageJob } from 'cogwork'
import { expect, test, vi } from 'vitest'
import { deliverComponent } from '../../src/framework/jobs/api/components.ts'
import { ids, startEngine } from '../support/engine.ts'
import { Asker, cogs, Sleeper, Talker, Thrice, Watcher, world } from './cogs.ts'
import { readStorage, writeStorage } from './storage.ts'

const FEED = 'https://feed.example.org/news.json'
const scope = `guild:${ids.guild}`
const fixtures = Object.entries(
  import.meta.glob('./fixtures/data/*.json', { eager: true, import: 'default' }),
)

async function start(options) {
  const engine = await startEngine(cogs, options)
  const feed = () => ({
    version: 'https://jsonfeed.org/version/1.1',
    title: 'News',
    items: world.feedItems.map((id) => ({ id, title: `item ${id}`, content_text: 'Text' })),
  })
  vi.stubGlobal('fetch', async (input, init) =>
    String(input.url ?? input) === FEED ? Response.json(feed()) : engine.sim.fetch(input, init),
  )
  await engine.connect()
  return { engine, ctx: () => engine.as({ scope }) }
}

async function writeState() {
  const { engine, ctx } = await start()
  for (const line of [
    '/timezone set zone:Asia/Tokyo',
    '/remind add when:3h text:one-off',
    '/remind add when:every day at 9am count:2 text:daily',
    '/remind add when:4h dm:true text:by DM',
    '/schedule add when:5h text:announced',
    `/feed add url:${FEED} every:12h`,
  ]) {
    await engine.sim.command(line, { user: 'admin' })
  }
  await engine.cron()
  const create = (...args) => ctx().jobs.createAndRegister(...args)
  await create(Thrice, { name: 'running', runs: 0 })
  await ctx().jobs.pause(await create(Thrice, { name: 'paused', runs: 0 }))
  await ctx().jobs.stop(await create(Thrice, { name: 'stopped', runs: 0 }))
  await ctx().jobs.create(SendMessageJob, { channelId: ids.general, message: 'unregistered' })
  await create(Watcher, { other: (await create(Sleeper, { word: 'kept' })).id })
  await create(
    RegisterDelayedJob,
    { jobs: [jobSpec(MethodCallJob, { method: 'say', args: ['called'] })] },
    { delay: '6h' },
  )
  await create(Asker)
  await create(Talker)
  for (const [name, data] of [
    ['question', 1],
    ['question', 2],
    ['fragile', 7],
    ['item', 1],
    ['item', 2],
  ]) {
    await ctx().emit(name, data)
  }
  await engine.advance('70m')
  await engine.cron()
  // These two are caught on their way: one is not yet delivered, and the other is between tries.
  engine.sim.fault({ kind: 'server-error', times: 1 })
  await create(SendMessageJob, { channelId: ids.general, message: 'retried' })
  await engine.settle()
  await ctx().emit('fresh', 8)
  const button = engine.sim.posts({ text: 'asking' })[0].components[0].components[0].custom_id
  return { button, ...(await readStorage(engine)) }
}

const version = import.meta.env.VITE_WRITE_STORED
if (version) {
  test('writes a fixture', async () => {
    await expect(`${JSON.stringify(await writeState(), null, 1)}\n`).toMatchFileSnapshot(
      `./fixtures/data/${version}.json`,
    )
  })
}

test.each(fixtures)('the jobs in %s finish, and repeat nothing', async (_, stored) => {
  const { engine, ctx } = await start({ migrations: env.MIGRATIONS.slice(0, stored.migrations) })
  await writeStorage(engine, stored)
  await applyD1Migrations(env.DB, env.MIGRATIONS)
  Object.assign(world, { listenerWorks: true, feedItems: ['new', 'old'] })

  await engine.cron()
  for (const [status, verb] of Object.entries({
    paused: 'resume',
    stopped: 'start',
    initialized: 'register',
    failed: 'run',
  })) {
    const { jobs } = await ctx().jobs.find({ status })
    expect(jobs, status).toHaveLength(1)
    await ctx().jobs[verb](jobs[0])
  }
  await deliverComponent(
    engine.runtime,
    { id: '1', type: 3, user: { id: '1' }, data: { custom_id: stored.button } },
    scope,
  )
  for (const answer of ['a', 'b']) {
    await ctx().emit('answer', answer)
    await engine.advance('1m')
  }
  expect((await engine.sim.command('/timezone show', { user: 'admin' })).text).toContain('Asia/Tokyo')
  await engine.advance('2d')

  const texts = engine.sim
    .posts()
    .map(({ content, embeds }) => embeds[0]?.title ?? content.split('\n')[0].replace(/^⏰ \S+ /, ''))
  expect(texts.sort()).toEqual(
    [
      ...[
        'one-off',
        'daily',
        'daily',
        'by DM',
        'announced',
        'item new',
        'scheduled',
        'called',
        'retried',
        'unregistered',
      ],
      ...[
        'running 2',
        'running 3',
        'paused 1',
        'paused 2',
        'paused 3',
        'stopped 1',
        'stopped 2',
        'stopped 3',
      ],
      ...['woke with kept', 'watched: completed, kept', 'pressed yes', 'answer a', 'question 2', 'answer b'],
      ...['mended 7', 'fresh 8', 'batch 1,2', 'd1-batch 1,2'],
    ].sort(),
  )
  expect(await engine.query('SELECT type FROM jobs WHERE stage < 2')).toEqual([{ type: 'feed' }])
})
