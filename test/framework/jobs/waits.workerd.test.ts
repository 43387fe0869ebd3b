// Waits that race, come late, are declined or outlive what they wait for.
import { button, CustomEvent, EventJob, onBatch, row } from 'cogwork'
import { expect, test } from 'vitest'
import { LIMITS } from '../../../src/framework/core/limits.ts'
import { ids, START } from '../../support/engine.ts'
import { classOf, launch, press } from './subject.ts'

const answer = async (job, options) => (await job.manager.waitForEvent('answer', options)).data
const ask = (job) =>
  job.discord.send(ids.general, { content: 'Well?', components: [row(button(job.componentId('go'), 'Go'))] })

test.each([
  ['an event', answer, (engine) => engine.emit('answer', '7')],
  ['a press', async (job) => (await job.waitForComponent('go')).userId, (engine) => press(engine, '7')],
])('%s goes to the wait after one that lost a race', async (_, wait, give) => {
  const { engine, details } = await launch(async (job) => {
    await ask(job)
    await Promise.race([wait(job), job.sleep('1h')])
    return await wait(job)
  })
  await engine.advance('2h')
  await give(engine)
  await engine.settle()
  expect(await details()).toMatchObject({ status: 'completed', result: '7' })
})

test('a wait beside one that made Promise.all reject takes no later answer', async () => {
  const { engine, details } = await launch(async (job) => {
    await Promise.all([answer(job), job.manager.waitForEvent('never', { timeout: '1h' })]).catch(() => {})
    return await answer(job)
  })
  await engine.advance('2h')
  await engine.emit('answer', 7)
  await engine.settle()
  expect((await details()).result).toBe(7)
})

test.each([
  ['30m', 'answer'],
  ['90m', 'deadline'],
])('after a pause, an answer at %s and a deadline at 60m count in order', async (after, winner) => {
  const { engine, job, details } = await launch((self) =>
    Promise.race([self.sleep('1h').then(() => 'deadline'), answer(self)]),
  )
  await engine.settle()
  await engine.jobs.pause(job)
  await engine.advance(after)
  await engine.emit('answer', 'answer')
  await engine.advance('3h')
  await engine.jobs.resume(job)
  await engine.settle()
  expect((await details()).result).toBe(winner)
})

test('after a late wake, the earlier of two deadlines wins', async () => {
  const { engine, details } = await launch((job) =>
    Promise.race([job.sleep('2h').then(() => 'long'), job.sleep('1h').then(() => 'short')]),
  )
  await engine.settle()
  engine.skip('1d')
  await engine.settle()
  expect((await details()).result).toBe('short')
})

test('a crowd of 1,000 declined presses is not refused, and locks nobody out', async () => {
  const { engine, details } = await launch(async (job) => {
    await ask(job)
    return (await job.waitForComponent('go', { check: ({ userId }) => userId === '1' })).userId
  })
  await engine.settle()
  for (let user = 2; user < 1002; user++) expect(await press(engine, `${user}`)).toEqual({ type: 6 })
  await engine.settle()
  await press(engine, '1')
  await engine.settle()
  expect((await details()).result).toBe('1')
}, 120_000)

const Target = classOf((job) => job.sleep('1h').then(() => job.data.name), { type: 'target' })
const waiting = (timeout) => async (job) => {
  const target = await job.manager.get(job.data.id)
  const { status, result } = await target.waitUntilDone({ timeout })
  return { status, result: result ?? null }
}

test('waiters that timed out take up no room', async () => {
  const { engine, Class } = await launch((job) => job.data.id && waiting(job.data.timeout)(job), {
    cog: { jobs: [Target] },
  })
  const { id } = await engine.jobs.createAndRegister(Target, { name: 'it' })
  for (let n = 0; n < LIMITS.watchersPerJob; n++)
    await engine.jobs.createAndRegister(Class, { id, timeout: '1s' })
  await engine.advance('1s')
  const last = await engine.jobs.createAndRegister(Class, { id, timeout: '1d' })
  await engine.advance('1h')
  expect((await engine.record(last)).result).toEqual({ status: 'completed', result: 'it' })
}, 120_000)

test('a waiter gets the outcome of its job, not of the one that took its key', async () => {
  const { engine, Class } = await launch((job) => job.data.id && waiting('1d')(job), {
    cog: { jobs: [Target] },
  })
  const first = await engine.jobs.createAndRegister(Target, { name: 'first' }, { key: 'k' })
  const waiter = await engine.jobs.createAndRegister(Class, { id: first.id })
  await engine.settle()
  await engine.jobs.pause(waiter)
  await engine.advance('61m')
  await engine.jobs.createAndRegister(Target, { name: 'second' }, { key: 'k' })
  await engine.advance('2h')
  await engine.jobs.resume(waiter)
  await engine.settle()
  expect((await engine.record(waiter)).result).toEqual({ status: 'completed', result: 'first' })
})

test("a wait for a listener's result wakes only when there is one", async () => {
  class Thing extends CustomEvent {
    static type = 'thing'
  }
  let replays = 0
  const { engine, details } = await launch(
    async (job) => {
      replays++
      const { results } = await job.manager.dispatch(new Thing(1))
      return (await results[0]).value
    },
    { cog: { listeners: [onBatch(Thing, () => 'done', { window: '2h' })] } },
  )
  await engine.advance('121m')
  expect(await details()).toMatchObject({ result: 'done', finishedAt: START + 2 * 3_600_000 })
  expect(replays).toBeLessThanOrEqual(4)
})

test('an event wakes only the waiters that name its key', async () => {
  let replays = 0
  const code = (job) => {
    replays++
    return answer(job, { key: { 'order.id': job.data.id } })
  }
  const { engine, job, Class } = await launch(code, { data: { id: 0 } })
  const jobs = [job]
  for (let id = 1; id < 20; id++) jobs.push(await engine.jobs.createAndRegister(Class, { id }))
  await engine.settle()
  replays = 0
  for (const id of jobs.keys()) {
    await engine.emit('answer', { order: { id } })
    await engine.settle()
  }
  expect(replays).toBe(20)
  for (const [id, one] of jobs.entries()) expect((await engine.record(one)).result).toEqual({ order: { id } })
})

test('ten times the steps of a run hand over at most twenty times the outcomes', async () => {
  let handed = 0
  const code = async (job) => {
    for (let n = 0; n < job.data.steps; n++) handed += await job.step('count', () => 1)
  }
  const { engine, Class } = await launch(code, { data: { steps: 100 } })
  await engine.settle()
  const few = handed
  handed = 0
  await engine.jobs.createAndRegister(Class, { steps: 1000 })
  await engine.settle()
  expect(handed).toBeGreaterThanOrEqual(1000)
  expect(handed).toBeLessThanOrEqual(20 * few)
})

test('a failed event job keeps the events that come, for when it is started', async () => {
  const seen = []
  const code = (_, { data }) => void seen.push(data)
  const statics = { events: ['tick'], attempts: 1 }
  const broken = () => Promise.reject(new Error('broken'))
  const { engine, job, redeploy, details } = await launch(broken, { Base: EventJob, statics })
  for (const n of [1, 2, 3]) {
    await engine.settle()
    await engine.emit('tick', n)
  }
  await engine.settle()
  expect((await details()).status).toBe('failed')
  await redeploy(code)
  await engine.jobs.start(job)
  await engine.settle()
  expect(seen).toEqual([1, 2, 3])
})
