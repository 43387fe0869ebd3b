// What a person was told has changed, has changed, whatever the run was doing.
import { IntervalJob } from 'cogwork'
import { describe, expect, test, vi } from 'vitest'
import { gate, ids, START } from '../../support/engine.ts'
import { launch } from './subject.ts'

const post = (job) => job.discord.send(job.data.channel, job.data.text)
const data = { channel: ids.general, text: 'old' }
const postsOf = (engine) => engine.sim.posts().map(({ channel_id, content }) => [channel_id, content])
const outage = (engine, more) =>
  engine.sim.fault({ kind: 'server-error', route: 'POST /channels/:id/messages', times: 1e6, ...more })

describe.each([
  ['text', { text: 'new' }, [ids.general, 'new']],
  ['channel', { channel: ids.announcements }, [ids.announcements, 'old']],
])('a new %s', (_, change, expected) => {
  test.each([false, true])('is used by a send that is being retried (paused: %s)', async (paused) => {
    const { engine, job } = await launch(post, { data })
    const fault = outage(engine)
    await engine.advance('5m')
    if (paused) await engine.jobs.pause(job)
    await engine.jobs.modify(job, { data: change })
    fault.clear()
    if (paused) await engine.jobs.resume(job)
    await engine.advance('15m')
    expect(postsOf(engine)).toEqual([expected])
  })

  test('is used by a failed run that is made again', async () => {
    const { engine, job, details } = await launch(post, { data })
    const fault = outage(engine)
    await engine.advance('3h')
    expect((await details()).status).toBe('failed')
    fault.clear()
    await engine.jobs.modify(job, { data: change })
    await engine.jobs.start(job)
    await engine.settle()
    expect(postsOf(engine)).toEqual([expected])
  })

  test('does not repeat a send that was made, and is used by the next', async () => {
    const code = async (job) => {
      await post(job)
      await job.sleep('1h')
      await post(job)
    }
    const { engine, job } = await launch(code, { data })
    await engine.settle()
    await engine.jobs.modify(job, { data: change })
    await engine.advance('1h')
    expect(postsOf(engine)).toEqual([[ids.general, 'old'], expected])
  })
})

test('a new time moves a send that is being retried', async () => {
  const { engine, job } = await launch(post, { data })
  const fault = outage(engine)
  await engine.advance('5m')
  await engine.jobs.modify(job, { delay: '1d' })
  fault.clear()
  await engine.advance('2d')
  expect(engine.sim.posts().map(({ sentAt }) => sentAt)).toEqual([START + 300_000 + 86_400_000])
})

test('a refusal from before the edit is not replayed', async () => {
  const code = async (job) => {
    await post(job).catch(() => job.discord.send(ids.announcements, 'fallback'))
  }
  const { engine, job } = await launch(code, { data: { channel: ids.locked, text: 'text' } })
  outage(engine, { route: `POST /channels/${ids.announcements}/messages` })
  await engine.advance('5m')
  await engine.jobs.modify(job, { data: { channel: ids.general } })
  await engine.advance('1m')
  expect(postsOf(engine)).toEqual([[ids.general, 'text']])
})

test("an edit during a repeat's retry holds for that run and the next", async () => {
  const { engine, job } = await launch(post, { data, Base: IntervalJob, options: { interval: '1h' } })
  const fault = outage(engine)
  await engine.advance('65m')
  await engine.jobs.modify(job, { data: { text: 'new' } })
  fault.clear()
  await engine.advance('1h')
  expect(engine.posts()).toEqual(['new', 'new'])
})

test('an edit is not confirmed while the old text is on its way', async () => {
  const { engine, job } = await launch(post, { data })
  const wire = gate()
  vi.stubGlobal('fetch', (...request) => wire.pass().then(() => engine.sim.fetch(...request)))
  const running = engine.settle()
  await wire.reached()
  const postsWhenConfirmed = engine.jobs.modify(job, { data: { text: 'new' } }).then(engine.posts)
  await vi.waitFor(async () => expect((await engine.row(job)).data).toContain('new'))
  wire.open()
  expect(await postsWhenConfirmed).toEqual(['old'])
  await running
  await engine.settle()
  expect(engine.posts()).toEqual(['old'])
})
