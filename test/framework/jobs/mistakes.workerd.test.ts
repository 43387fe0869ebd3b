// Code that breaks the rules of a durable run does what it reads as, or draws a warning.
import { command, EventJob, OnMessage } from 'cogwork'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ids } from '../../support/engine.ts'
import { launch } from './subject.ts'

const say = (job, text) => job.discord.send(ids.general, String(text))

test('the clock outside a step reads as it would with no replay', async () => {
  const { engine, warnings } = await launch(async (job) => {
    const start = Date.now()
    while (new Date() < new Date(start + 3 * 3_600_000)) {
      await say(job, (Date.now() - start) / 3_600_000)
      await job.sleep('1h')
    }
  })
  await engine.advance('1d')
  expect([engine.posts(), warnings()]).toEqual([['0', '1', '2'], []])
})

test('Math.random gives the same number on each replay, and another to another job', async () => {
  const { engine, Class } = await launch(async (job) => {
    const drawn = Math.random()
    await say(job, drawn)
    await job.sleep('1h')
    await say(job, drawn)
  })
  await engine.advance('1h')
  await engine.jobs.createAndRegister(Class)
  await engine.advance('1h')
  const [first, again, other] = engine.posts()
  expect(again).toBe(first)
  expect(other).not.toBe(first)
})

test.each([
  ['outside-step', 'this.step', () => fetch('https://discord.com/api/v10/gateway').catch(() => {})],
  ['outside-step', 'this.step', (job) => say(job, crypto.randomUUID())],
  ['unawaited-effect', 'await', (job) => void say(job, 'hi')],
  ['unawaited-wait', 'Await', (job) => void job.sleep('1h')],
  [
    'data-in-step',
    'Return the value',
    (job) => job.step('count', () => void Object.assign(job.data, { n: 7 })),
  ],
])('case %# warns of %s, with the job and the remedy', async (code, remedy, mistake) => {
  const { engine, job, warnings } = await launch(async (self) => {
    await mistake(self)
    if (code !== 'unawaited-effect') await self.sleep('2h')
  })
  await engine.advance('3h')
  expect(warnings()).toMatchObject([{ code, jobId: job.id, reason: expect.stringContaining(remedy) }])
})

test('an unawaited effect that fails, fails the run', async () => {
  // With a listener of the test's own, Vitest leaves the rejection alone.
  const expected = () => {}
  process.on('unhandledRejection', expected)
  onTestFinished(() => void process.off('unhandledRejection', expected))
  const { engine, details } = await launch((job) => void job.discord.send(ids.locked, 'hi'))
  await engine.settle()
  expect((await details()).status).toBe('failed')
})

test('an event job in a scope where its events never arise is warned of', async () => {
  const { engine, Class, warnings } = await launch(() => {}, {
    Base: EventJob,
    statics: { events: [OnMessage] },
  })
  expect(warnings()).toEqual([])
  await engine.as({ level: 'SYSTEM', scope: 'app' }).jobs.createAndRegister(Class)
  expect(warnings()).toMatchObject([{ code: 'wrong-scope', jobType: 'subject' }])
})

test('a run loops for ever by giving itself a new time, with an empty journal each round', async () => {
  const { engine, job, details } = await launch(
    async (self) => {
      await say(self, ++self.data.round)
      self.changeSchedule({ delay: '1h' })
    },
    { data: { round: 0 } },
  )
  await engine.advance('2h')
  expect(engine.posts()).toEqual(['1', '2', '3'])
  expect([(await details()).status, (await engine.record(job)).active]).toEqual(['idle', null])
})

test.each([
  ['an unawaited creation', 1, (ctx, Class) => void ctx.jobs.createAndRegister(Class)],
  [
    'a creation beside a failure in Promise.all',
    0,
    (ctx, Class) => Promise.all([ctx.jobs.createAndRegister(Class), ctx.jobs.kill('none')]).catch(() => {}),
  ],
])('in a command, %s is seen through, with %i warnings', async (_, warned, work) => {
  const go = command({
    name: 'go',
    description: 'Go',
    async run(ctx) {
      await ctx.reply('ok')
      await work(ctx, Class)
    },
  })
  const { engine, Class, warnings } = await launch((job) => say(job, 'ran'), { cog: { commands: [go] } })
  await engine.connect()
  await engine.sim.command('/go')
  await vi.waitFor(() => expect(engine.logs).toContainEqual(expect.objectContaining({ event: 'command' })))
  await vi.waitFor(async () => {
    await engine.advance('5s')
    expect(engine.posts()).toEqual(['ran', 'ran'])
    expect(warnings()).toHaveLength(warned)
  })
})
