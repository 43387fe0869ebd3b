import { runDurableObjectAlarm, runInDurableObject } from 'cloudflare:test'
import { CustomEvent, d1Queue, EventJob, Job, OnMessageDelete, on, onBatch, PermanentError } from 'cogwork'
import { beforeEach, describe, expect, test, vi } from 'vitest'
import { seal } from '../../../src/framework/events/event.ts'
import { seqAt } from '../../../src/framework/events/event-log.ts'
import { listenerJobId } from '../../../src/framework/events/publisher.ts'
import { beginActivation } from '../../../src/framework/jobs/state/activation.ts'
import { publish } from '../../../src/framework/listeners/publish.ts'
import { switchCog } from '../../../src/framework/switches/switches.ts'
import { GUILD, gate, ids, START, startEngine } from '../../support/engine.ts'

let seen = []
beforeEach(() => {
  seen = []
})

const listening = (...listeners) => startEngine([{ name: 'test', listeners }])
const note = (_ctx, { data }) => void seen.push(data)
const noteBatch = (_ctx, events) => void seen.push(events.map(({ data }) => data))
const emitAll = async (engine, name, items) => {
  for (const item of items) await engine.emit(name, item)
}
const streamed = (session, seq) =>
  seal(new OnMessageDelete(seq), {
    id: `${session}:${seq}`,
    scope: GUILD,
    stream: { id: 'gateway:0', session, seq },
  })

describe('on', () => {
  test("emit gives each listener's value or error, and one failure touches no other", async () => {
    const fail = () => Promise.reject(new PermanentError('no'))
    const engine = await listening(
      on('shop.order', (_ctx, { data }) => data * 2, { name: 'double' }),
      on('shop.*', fail, { name: 'fail' }),
      on('*', (_ctx, { name }) => name, {
        name: 'quick',
        mode: 'inline',
        filter: ({ name }) => name.startsWith('shop'),
      }),
      on('shop.order', fail, { name: 'quick-fail', mode: 'inline' }),
      onBatch('shop.order', (_ctx, events) => events.length, { name: 'count', count: 1 }),
      on('shop', note),
    )
    const { results } = await engine.emit('shop.order', 21)
    await engine.settle()
    const outcomes = await Promise.all(results.map(async (result) => [result.listener, await result]))
    expect(Object.fromEntries(outcomes)).toEqual({
      'test.double': { ok: true, value: 42 },
      'test.fail': { ok: false, error: expect.any(PermanentError) },
      'test.quick': { ok: true, value: 'shop.order' },
      'test.quick-fail': { ok: false, error: expect.any(PermanentError) },
      'test.count': { ok: true, value: 1 },
    })
  })

  test('a listener added by a call gets the event as its class', async () => {
    class Order extends CustomEvent {
      static type = 'shop.order'
    }
    const setup = (bot) =>
      bot
        .addCog({ name: 'test', description: '' })
        .addListener(on(Order, (_ctx, event) => seen.push(event instanceof Order)))
    const engine = await startEngine([setup])
    await engine.emit(new Order(1))
    await engine.emit('shop.order', 2)
    await engine.settle()
    expect(seen).toEqual([true, true])
  })

  test('isolated is retried with its effects journalled; inline is not', async () => {
    const flaky = (name) => async (ctx) => {
      await ctx.discord.send(ids.general, name)
      if (seen.push(name) < 4) throw new Error('flake')
    }
    const engine = await listening(
      on('x', flaky('isolated')),
      on('x', flaky('inline'), { name: 'in', mode: 'inline' }),
    )
    await engine.emit('x')
    await engine.advance('1m')
    expect(seen).toEqual(['inline', 'isolated', 'isolated', 'isolated'])
    expect(engine.posts()).toEqual(['inline', 'isolated'])
  })

  test('what exhausts its retries is kept, listed, and can be run again', async () => {
    let broken = true
    const engine = await listening(
      on('x', (ctx, event) => (broken ? Promise.reject(new Error('down')) : note(ctx, event))),
    )
    await engine.emit('x', 'payload')
    await engine.advance('7d')
    const { jobs } = await engine.jobs.find({ status: 'failed' })
    expect(jobs).toMatchObject([{ type: 'listener:test.x', reason: 'down' }])
    broken = false
    await engine.jobs.run(jobs[0])
    await engine.settle()
    expect(seen).toEqual(['payload'])
  })

  test('one that keeps crashing its object gets a row, so that the sweep sees it through', async () => {
    const held = gate()
    const engine = await listening(on('x', () => held.pass()))
    await engine.emit('x')
    await runDurableObjectAlarm(engine.bus())
    const job = { id: await listenerJobId(GUILD, 'listener:test.x', seqAt(START)) }
    const record = await engine.record(job)
    beginActivation(record, START).crashes = { times: 1, since: START }
    const cutOff = JSON.stringify({ ...record, status: 'running' })
    await runInDurableObject(engine.stub(job), (_, { storage }) => storage.kv.put('job', cutOff))
    await engine.evictAll()
    const alarm = runDurableObjectAlarm(engine.stub(job))
    await held.reached()
    const row = await engine.row(job)
    held.open()
    await alarm
    expect(row?.check_at).toBeGreaterThan(START)
  })

  test('an id that is used again after its hour is a new event, whatever became of the first', async () => {
    const engine = await listening(
      on('x', (ctx, event) =>
        event.data === 1 ? Promise.reject(new PermanentError('no')) : note(ctx, event),
      ),
    )
    for (const n of [1, 2]) {
      await engine.emit('x', n, { id: 'key' })
      await engine.advance('2h')
    }
    for (const job of (await engine.jobs.find({ status: 'failed' })).jobs) {
      expect((await engine.jobs.get(job))?.status).toBe('failed')
    }
    expect(seen).toEqual([2])
  })

  test.each([on, onBatch])(
    'a result that is awaited after its hour says that it has gone',
    async (listen) => {
      const engine = await listening(listen('x', note))
      const { results } = await engine.emit('x')
      await engine.advance('2h')
      expect(await results[0]).toMatchObject({
        ok: false,
        error: { message: expect.stringMatching(/no longer kept/) },
      })
    },
  )

  test('a repeated id is handled once, and success needs no D1', async () => {
    const engine = await listening(on('x', note), on('x', note, { name: 'in', mode: 'inline' }))
    engine.d1.down = true
    const emit = async () => (await engine.emit('x', 1, { id: 'key' })).fresh
    expect(await emit()).toBe(true)
    await engine.advance('30m')
    await engine.evictAll()
    expect(await emit()).toBe(false)
    await engine.advance('3h')
    expect(seen).toEqual([1, 1])
    expect(await engine.settle()).toBe(Number.POSITIVE_INFINITY)
  })

  test('an event loop meets the limit, and a wildcard listener does not hear of its own failure', async () => {
    const engine = await listening(
      on('loop', (ctx) => seen.push('loop') && ctx.emit('loop')),
      on('job.*', () => seen.push('report') && Promise.reject(new PermanentError('no'))),
    )
    await engine.emit('loop')
    await engine.advance('1h')
    expect(seen.filter((name) => name === 'loop')).toHaveLength(16)
    expect((await engine.jobs.find({ status: 'failed' })).jobs[0].reason).toMatch(/16 long/)
    seen = []
    await engine.jobs.kill((await engine.jobs.find({ status: 'failed' })).jobs[0])
    await engine.advance('1h')
    expect(seen).toEqual(['report'])
  })

  test("an unloaded cog's listeners hear nothing", async () => {
    const engine = await listening(on('x', note))
    await switchCog(engine.caller(), 'test', 'unload')
    await engine.emit('x', 1)
    await switchCog(engine.caller(), 'test', 'load')
    await engine.emit('x', 2)
    await engine.settle()
    expect(seen).toEqual([2])
  })

  test.each([
    ['job.fake', null, /framework's/],
    ['two words', null, /An event name is/],
    ['big', 'x'.repeat(70_000), /the limit is 65536/],
  ])('emitting %s is refused', async (name, data, message) => {
    await expect((await listening()).emit(name, data)).rejects.toThrow(message)
  })
})

describe.each([
  ['the object queue', undefined],
  ['the D1 queue', d1Queue],
])('onBatch with %s', (_, queue) => {
  const timed = (_ctx, events) =>
    void seen.push([(Date.now() - START) / 1000, events.map(({ data }) => data)])

  test('flushes at the earliest of count, window and idle', async () => {
    const engine = await listening(onBatch('x', timed, { count: 4, window: '25s', idle: '10s', queue }))
    await emitAll(engine, 'x', [1, 2, 3, 4, 5])
    await engine.advance('20s')
    for (const n of [6, 7, 8]) {
      await engine.emit('x', n)
      await engine.advance('9s')
    }
    expect(seen).toEqual([
      [0, [1, 2, 3, 4]],
      [10, [5]],
      [45, [6, 7, 8]],
    ])
  })

  test('groups by key', async () => {
    const engine = await listening(onBatch('x', noteBatch, { key: ({ data }) => `${data % 2}`, queue }))
    await emitAll(engine, 'x', [1, 2, 3, 4])
    await engine.advance('30s')
    expect(seen.sort()).toEqual([
      [1, 3],
      [2, 4],
    ])
  })

  test('keeps order through a failing handler, evictions and a D1 outage', async () => {
    let tries = 0
    const handler = (ctx, events) =>
      ++tries < 3 ? Promise.reject(new Error('flake')) : noteBatch(ctx, events)
    const engine = await listening(onBatch('x', handler, { count: 2, queue }))
    await emitAll(engine, 'x', [1, 2])
    await engine.settle()
    engine.d1.down = true
    await emitAll(engine, 'x', [3, 4, 5])
    await engine.advance('1s')
    await engine.evictAll()
    engine.d1.down = false
    await engine.advance('5m')
    expect(seen).toEqual([[1, 2], [3, 4], [5]])
    expect(await engine.query('SELECT * FROM batch_events')).toEqual([])
  })

  test('a batch that fails for good is kept, and the next goes on', async () => {
    const handler = (ctx, events) =>
      events[0].data === 1 ? Promise.reject(new PermanentError('no')) : noteBatch(ctx, events)
    const engine = await listening(onBatch('x', handler, { count: 2, queue }))
    await emitAll(engine, 'x', [1, 2, 3, 4])
    await engine.settle()
    expect(seen).toEqual([[3, 4]])
    expect((await engine.jobs.find({ status: 'failed' })).jobs).toMatchObject([{ label: '2 events' }])
  })
})

describe('a batch', () => {
  /** The D1 queue, with `hook` called ahead of one of its methods. */
  const hooked = (method, hook) => (env) => {
    const queue = d1Queue(env)
    return {
      ...queue,
      async [method](...args) {
        await hook()
        return queue[method](...args)
      },
    }
  }

  test('is not run again when its queue was down for longer than its job is kept', async () => {
    let down = true
    const queue = hooked('remove', () => down && Promise.reject(new Error('down')))
    const engine = await listening(onBatch('x', noteBatch, { count: 2, queue }))
    await emitAll(engine, 'x', [1, 2, 3])
    await engine.advance('70m')
    down = false
    await engine.advance('10m')
    expect(seen).toEqual([[1, 2], [3]])
  })

  test('is whole when its last event arrives while the others are on their way to the queue', async () => {
    const held = gate()
    const engine = await listening(onBatch('x', noteBatch, { count: 3, queue: hooked('push', held.pass) }))
    await emitAll(engine, 'x', [1, 2])
    const alarm = runDurableObjectAlarm(engine.bus())
    await held.reached()
    await engine.emit('x', 3)
    held.open()
    await alarm
    await engine.settle()
    expect(seen).toEqual([[1, 2, 3]])
  })

  test('whose queue hangs holds up no other listener', { timeout: 20_000 }, async () => {
    const held = gate()
    const queue = hooked('push', held.pass)
    const engine = await listening(onBatch('x', noteBatch, { count: 1, queue }), on('y', note))
    await engine.emit('x', 1)
    await engine.advance('5s')
    await engine.emit('y', 2)
    await engine.settle()
    expect(seen).toEqual([2])
    held.open()
    await vi.waitUntil(() => engine.advance('1m').then(() => seen.length > 1), { timeout: 10_000 })
    expect(seen).toEqual([2, [1]])
  })

  test('gives its result to a job that has waited through a long window', async () => {
    class Asker extends Job {
      static type = 'asker'
      async onRun() {
        const { results } = await this.manager.dispatch(Object.assign(new CustomEvent(1), { name: 'x' }))
        seen.push(await results[0])
      }
    }
    const listeners = [onBatch('x', (_ctx, events) => events.length, { window: '80m' })]
    const engine = await startEngine([{ name: 'test', jobs: [Asker], listeners }])
    await engine.jobs.createAndRegister(Asker)
    await engine.advance('82m')
    expect(seen).toEqual([{ ok: true, value: 1 }])
    await engine.advance('2d')
    expect(await engine.settle()).toBe(Number.POSITIVE_INFINITY)
  })

  test('loses no event to a deploy that makes its listener take one at a time', async () => {
    const engine = await listening(onBatch('x', noteBatch))
    await emitAll(engine, 'x', [1, 2, 3])
    await engine.deploy([{ name: 'test', listeners: [on('x', note)] }])
    await engine.advance('1m')
    expect(seen).toEqual([1, 2, 3])
  })
})

describe('the bus', () => {
  test.each(['batch_events', 'lanes'])('takes events again that it could not write to %s', async (table) => {
    const engine = await listening(onBatch(OnMessageDelete, noteBatch))
    const exec = (sql) => runInDurableObject(engine.bus(), (_, { storage }) => void storage.sql.exec(sql))
    const offer = (...seqs) =>
      publish(
        engine.runtime,
        seqs.map((seq) => streamed('a', seq)),
      )
    await offer(1)
    await exec(`CREATE TRIGGER refuse BEFORE INSERT ON ${table} BEGIN SELECT RAISE(ABORT, 'no room'); END`)
    await expect(offer(2, 3)).rejects.toThrow()
    await exec('DROP TRIGGER refuse')
    await offer(2, 3)
    await engine.advance('1m')
    expect(seen.flat()).toEqual([1, 2, 3])
  })

  test("drops an ordered source's repeats, in each of its sessions", async () => {
    const engine = await listening(onBatch(OnMessageDelete, noteBatch))
    for (const [session, ...seqs] of [
      ['a', 1, 2],
      ['a', 2, 3],
      ['b', 1],
      ['a', 3, 4],
    ]) {
      await publish(
        engine.runtime,
        seqs.map((seq) => streamed(session, seq)),
      )
      await engine.evictAll()
    }
    await engine.advance('1m')
    expect(seen).toEqual([[1, 2, 3, 1, 4]])

    // An outage can keep a shard from learning that its batch arrived.
    await engine.advance('1d')
    await publish(engine.runtime, [streamed('a', 4), streamed('a', 5)])
    await engine.advance('1m')
    expect(seen.slice(1)).toEqual([[5]])
  })

  test('stores nothing for an event that no job in the scope listens to', async () => {
    class Ear extends EventJob {
      static type = 'ear'
      static events = [OnMessageDelete]
      onRun() {}
    }
    const engine = await startEngine([{ name: 'test', jobs: [Ear] }])
    await publish(engine.runtime, [streamed('a', 1)])
    const tables = await runInDurableObject(engine.bus(), (_, { storage }) => [
      ...storage.kv.list(),
      ...storage.sql.exec("SELECT name FROM sqlite_master WHERE name NOT LIKE '\\_%' ESCAPE '\\'"),
    ])
    expect([tables, await engine.alarmOf(engine.bus())]).toEqual([[], null])
  })

  test('a broken job holds up no other, and gets its events in order once it is mended', async () => {
    class Ear extends EventJob {
      static type = 'ear'
      static events = ['x']
      onRun({ data }) {
        seen.push(`${this.data.name}${data}`)
      }
    }
    const engine = await startEngine([{ name: 'test', jobs: [Ear] }])
    const broken = await engine.jobs.createAndRegister(Ear, { name: 'b' })
    await engine.jobs.createAndRegister(Ear, { name: 'a' })
    const record = await engine.record(broken)
    const store = (text) =>
      runInDurableObject(engine.stub(broken), (_, { storage }) => storage.kv.put('job', text))
    await store(JSON.stringify({ ...record, format: 99 }))
    await engine.evictAll()
    for (const n of [1, 2]) {
      await engine.emit('x', n)
      await engine.advance('2h')
    }
    expect(seen).toEqual(['a1', 'a2'])
    await store(JSON.stringify(record))
    await engine.advance('15m')
    await engine.emit('x', 3)
    await engine.settle()
    expect(seen.filter((item) => item.startsWith('b'))).toEqual(['b1', 'b2', 'b3'])
  })
})
