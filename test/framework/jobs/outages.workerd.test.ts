// Discord down for hours, answers that are lost, and nonces that have lapsed.
import { IntervalJob } from 'cogwork'
import { describe, expect, test } from 'vitest'
import { LIMITS } from '../../../src/framework/core/limits.ts'
import { ids } from '../../support/engine.ts'
import { launch } from './subject.ts'

const HOUR = 3_600_000
const SENDS = 'POST /channels/:id/messages'
const post = async (job) => (await job.discord.send(ids.general, 'tea')).id
const down = (engine, hours) => engine.sim.fault({ kind: 'server-error', status: 503, forMs: hours * HOUR })

test.each([
  [undefined, 'failed', []],
  ['2d', 'completed', ['tea']],
])("with outage %s, a day's outage leaves the job %s", async (outage, status, posts) => {
  const { engine, details } = await launch(post, { statics: { outage } })
  down(engine, 24)
  await engine.advance('24h15m')
  expect([(await details()).status, engine.posts()]).toEqual([status, posts])
})

test('a repeat whose last run was never sent does not read completed', async () => {
  const statics = { afterFailure: 'continue' }
  const { engine, details } = await launch(post, {
    Base: IntervalJob,
    statics,
    options: { interval: '1h', count: 1 },
  })
  down(engine, 12)
  await engine.advance('12h')
  expect((await details()).status).toBe('failed')
})

test('the runs that an outage swallowed are counted in the next', async () => {
  const code = (job) => job.discord.send(ids.general, `missed ${job.run.missed}`)
  const { engine } = await launch(code, {
    Base: IntervalJob,
    statics: { outage: '2d' },
    options: { interval: '1h' },
  })
  down(engine, 5.5)
  await engine.advance('6h')
  expect(engine.posts()).toEqual(['missed 0', 'missed 3', 'missed 0'])
})

describe('a post that landed, whose answer was lost', () => {
  const lose = (engine, times = 1) =>
    engine.sim.fault({ kind: 'server-error', status: 504, accept: true, route: SENDS, times })
  const statics = { outage: '2d' }

  test('is found in the channel once its nonce has lapsed', async () => {
    const { engine, details } = await launch(post, { statics })
    lose(engine)
    await engine.settle()
    down(engine, 6)
    await engine.advance('7h')
    expect(engine.posts()).toEqual(['tea'])
    expect((await details()).result).toBe(engine.sim.posts()[0].id)
  })

  test('is copied once at most where history cannot be read, and the job says why it failed', async () => {
    const { engine, details } = await launch(post, { statics })
    engine.sim.world.overwrite(ids.general, 'bot', { deny: ['ReadMessageHistory'] })
    lose(engine, 1000)
    await engine.advance('1d')
    expect(engine.posts()).toEqual(['tea', 'tea'])
    expect(await details()).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('Read Message History'),
    })
  })

  test.each([
    ['answered', 0],
    ['lost too', 1],
  ])("is not taken by another job with the same text, the twin's answer being %s", async (_, lost) => {
    const { engine, job, Class } = await launch(post, { statics })
    engine.sim.fault({ kind: 'server-error', route: SENDS })
    await engine.settle()
    engine.sim.clearFaults()
    if (lost) lose(engine)
    const twin = await engine.jobs.createAndRegister(Class)
    await engine.settle()
    down(engine, 1)
    await engine.advance('2h')
    const results = await Promise.all([job, twin].map(async (one) => (await engine.record(one)).result))
    expect(results.sort()).toEqual(engine.sim.posts().map(({ id }) => id))
  })
})

test('a 429 with no hint is waited out for longer each time', async () => {
  const { engine } = await launch(post)
  const block = engine.sim.fault({ kind: 'rate-limit', format: 'html', retryAfterMs: null, forMs: HOUR })
  await engine.advance('65m')
  expect(engine.posts()).toEqual(['tea'])
  expect(block.hits).toBeLessThan(35)
})

test('a held job stays held while D1 cannot be asked', async () => {
  const { engine, details } = await launch(post, { options: { delay: '1m' } })
  await engine.query("INSERT INTO unloaded_cogs (scope, cog) VALUES ('guild:1', 'test')")
  await engine.advance('2m')
  expect((await details()).held).toContain('unloaded')
  engine.d1.down = true
  await engine.evictAll()
  await engine.advance('3h')
  expect(engine.posts()).toEqual([])
})

test('an effect that the journal has no room for is not made', async () => {
  const { engine, job, details } = await launch(async (self) => {
    for (let n = 0; n < LIMITS.journalSteps; n++) await self.step('fill', () => 0)
    await post(self)
  })
  await engine.advance('1h')
  await engine.jobs.start(job)
  await engine.advance('1h')
  expect([(await details()).status, engine.posts()]).toEqual(['failed', []])
}, 120_000)
