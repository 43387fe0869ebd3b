// A run whose code is replaced while it waits.
import { EventJob } from 'cogwork'
import { describe, expect, test } from 'vitest'
import { ids } from '../../support/engine.ts'
import { launch } from './subject.ts'

/** Each line is a message to send, or a length to sleep. */
const script =
  (...lines) =>
  async (job) => {
    for (const line of lines)
      await (/^\d+[hd]$/.test(line) ? job.sleep(line) : job.discord.send(ids.general, line))
  }

test.each([
  ['an added send is made', ['a', '2h', 'z'], ['new', 'a', '2h', 'z'], ['a', 'new', 'z']],
  ['a removed send is forgotten', ['a', 'b', '2h', 'z'], ['b', '2h', 'z'], ['a', 'b', 'z']],
  ['swapped sends are not made again', ['a', 'b', '2h', 'z'], ['b', 'a', '2h', 'z'], ['a', 'b', 'z']],
  ['reworded text is the same effect', ['a', 'b', '2h', 'z'], ['A', 'b', '2h', 'Z'], ['a', 'b', 'Z']],
  ['a send moved past the wait is not made again', ['a', '2h', 'z'], ['2h', 'a', 'z'], ['a', 'z']],
  ['a second copy of a send is made', ['a', '2h', 'z'], ['a', 'a', '2h', 'z'], ['a', 'a', 'z']],
  ['a wait keeps its deadline when its length changes', ['a', '2h', 'z'], ['a', '9h', 'z'], ['a', 'z']],
])('%s', async (_, before, after, posts) => {
  const { engine, redeploy, details } = await launch(script(...before))
  await engine.advance('1h')
  await redeploy(script(...after))
  await engine.advance('59m')
  expect((await details()).status).toBe('waiting')
  await engine.advance('1m')
  expect(engine.posts()).toEqual(posts)
  expect((await details()).status).toBe('completed')
})

test('swapped sends keep their own results', async () => {
  const code = (order) => async (job) => {
    const sent = {}
    for (const text of order) sent[text] = await job.discord.send(ids.general, text)
    await job.sleep('1h')
    await job.discord.delete(ids.general, sent.temporary.id)
  }
  const { engine, redeploy } = await launch(code(['temporary', 'lasting']))
  await engine.settle()
  await redeploy(code(['lasting', 'temporary']))
  await engine.advance('1h')
  expect(engine.sim.posts().filter(({ deleted }) => deleted)).toMatchObject([{ content: 'temporary' }])
})

test('a send that one deploy moves and the next rewords is the same effect', async () => {
  const { engine, redeploy } = await launch(script('a', 'b', '1h', '2h', 'z'))
  await engine.settle()
  await redeploy(script('b', 'a', '1h', '2h', 'z'))
  await engine.advance('1h')
  await redeploy(script('b', 'A', '1h', '2h', 'z'))
  await engine.advance('2h')
  expect(engine.posts()).toEqual(['a', 'b', 'z'])
})

test('a send that one deploy both moves and rewords is not repeated, though the code checks its result', async () => {
  const { engine, redeploy, details } = await launch(script('a', 'b', '1h'))
  await engine.settle()
  await redeploy(async (job) => {
    await script('b')(job)
    const { content } = await job.discord.send(ids.general, 'A')
    if (typeof content !== 'string') throw new Error('No text.')
    await job.sleep('1h')
  })
  await engine.advance('1h')
  expect([engine.posts(), (await details()).held]).toEqual([['a', 'b'], expect.any(String)])
})

test('a step added before a sleep of seven days does not make it fourteen', async () => {
  const { engine, redeploy } = await launch(script('7d', 'end'))
  await engine.advance('3d')
  let steps = 0
  await redeploy(async (job) => {
    await job.step('added', () => ++steps)
    await script('7d', 'end')(job)
  })
  await engine.advance('4d')
  expect([steps, engine.posts()]).toEqual([1, ['end']])
})

describe('where a send may be a reworded one or a new one', () => {
  const before = script('a', '1h', 'z')
  async function held() {
    const subject = await launch(before)
    await subject.engine.settle()
    await subject.redeploy(script('x', 'y', '1h', 'z'))
    await subject.engine.advance('1d')
    return subject
  }

  test('the run is held with the reason and one warning, and sends nothing', async () => {
    const { engine, details, warnings } = await held()
    expect(engine.posts()).toEqual(['a'])
    expect((await details()).held).toMatch(/send/)
    expect(warnings()).toMatchObject([{ code: 'run-held', jobType: 'subject' }])
  })

  test('it goes on after a rollback', async () => {
    const { engine, redeploy, details } = await held()
    await redeploy(before)
    await engine.advance('30m')
    expect(engine.posts()).toEqual(['a', 'z'])
    expect(await details()).toMatchObject({ status: 'completed', held: null })
  })

  test.each([
    ['resume', ['a', 'y', 'z']],
    ['run', ['a', 'x', 'y', 'z']],
    ['restart', ['a', 'x', 'y', 'z']],
  ])("it goes on after an operator's %s", async (verb, posts) => {
    const { engine, job, details } = await held()
    await engine.jobs[verb](job)
    await engine.advance('61m')
    expect(engine.posts()).toEqual(posts)
    expect((await details()).status).toBe('completed')
  })
})

describe("a class's changed settings", () => {
  test.each([
    [3, 8, 8],
    [50, 1, 3],
  ])('attempts going from %i to %i give %i tries in all', async (before, after, total) => {
    let tries = 0
    const code = (job) => job.step('try', () => Promise.reject(new Error(`try ${++tries}`)))
    const { engine, redeploy, details } = await launch(code, { statics: { attempts: before } })
    await engine.advance('1s')
    expect(tries).toBe(2)
    await redeploy(code, { attempts: after })
    await engine.advance('1h')
    expect([tries, (await details()).status]).toEqual([total, 'failed'])
  })

  test('a smaller queue keeps the events that it already holds', async () => {
    const seen = []
    const code = (_, { data }) => void seen.push(data)
    const { engine, job, redeploy } = await launch(code, { Base: EventJob, statics: { events: ['tick'] } })
    await engine.settle()
    await engine.jobs.pause(job)
    for (const n of [1, 2, 3, 4]) await engine.emit('tick', n)
    await engine.settle()
    await redeploy(code, { events: ['tick'], queueSize: 2 })
    await engine.jobs.resume(job)
    await engine.settle()
    expect(seen).toEqual([1, 2, 3, 4])
  })
})
