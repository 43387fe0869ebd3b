import {
  CustomEvent,
  DeleteMessageJob,
  EditMessageJob,
  EventJob,
  IntervalJob,
  Job,
  jobMethods,
  jobSpec,
  MethodCallJob,
  PermanentError,
  ReactJob,
  RegisterDelayedJob,
  SendMessageJob,
  UserError,
} from 'cogwork'
import { beforeEach, describe, expect, test } from 'vitest'
import { ids, START, startEngine } from '../../support/engine.ts'

const MINUTE = 60_000
let seen = []
beforeEach(() => {
  seen = []
})

/** A job class from a few members. */
function jobClass(Base, statics, members) {
  const Class = Object.assign(class extends Base {}, { type: 'subject', ...statics })
  Object.assign(Class.prototype, members)
  return Class
}

async function launch(Class, data = {}, options = {}) {
  const engine = await startEngine([{ name: 'test', jobs: [Class] }])
  const job = await engine.jobs.createAndRegister(Class, data, options)
  return { engine, job, details: () => engine.jobs.get(job) }
}

const ticking = (statics) =>
  jobClass(IntervalJob, statics, {
    onRun() {
      seen.push((this.run.dueAt - START) / MINUTE)
    },
  })

describe('hooks', () => {
  const tracing = {
    onInit: () => void seen.push('init'),
    onStart: () => void seen.push('start'),
    onRun: () => void seen.push('run'),
    onStop: ({ cause, by }) => void seen.push(`stop: ${cause} by ${by}`),
  }

  test('come in order, and onStop is told why and by whom', async () => {
    const { engine, job } = await launch(jobClass(IntervalJob, { interval: '1m' }, tracing))
    await engine.advance('1m')
    for (const verb of ['restart', 'stop', 'start', 'kill']) {
      await engine.jobs[verb](job)
      await engine.settle()
    }
    expect(seen).toEqual([
      ...['init', 'start', 'run', 'stop: restarted by tester', 'start'],
      ...['stop: stopped by tester', 'start', 'stop: killed by tester'],
    ])
  })

  test('create, initialize and register are separate steps', async () => {
    const Class = jobClass(Job, {}, tracing)
    const engine = await startEngine([{ name: 'test', jobs: [Class] }])
    const job = await engine.jobs.create(Class)
    await engine.advance('1m')
    expect(seen).toEqual([])
    await engine.jobs.initialize(job)
    await engine.settle()
    expect(seen).toEqual(['init'])
    await engine.jobs.register(job)
    await engine.settle()
    expect(seen).toEqual(['init', 'start', 'run', 'stop: completed by self'])
    const forgotten = await engine.jobs.create(Class)
    await engine.advance('25h')
    expect(await engine.row(forgotten)).toMatchObject({
      status: 'killed',
      reason: expect.stringContaining('never'),
    })
  })

  test.each([
    ['onStart', 'failed'],
    ['onRun', 'failed'],
    ['onStop', 'completed'],
  ])('%s is retried, and then its error hook hears the error', async (hook, status) => {
    const members = {
      onRun() {},
      [hook]() {
        seen.push('try')
        throw new RangeError('boom')
      },
      [`${hook}Error`]: (error) => void seen.push(`${error instanceof RangeError} ${error.message}`),
    }
    const { engine, details } = await launch(jobClass(Job, { attempts: 3 }, members))
    await engine.advance('1m')
    expect(seen).toEqual(['try', 'try', 'try', 'true boom'])
    expect(await details()).toMatchObject({ status, lastError: { message: 'boom' } })
  })

  test('an error hook that pauses keeps the job from failing', async () => {
    const members = {
      onRun() {
        throw new PermanentError('no')
      },
      onRunError() {
        this.pause('It needs a look.')
      },
    }
    const { engine, details } = await launch(jobClass(IntervalJob, { interval: '1m' }, members))
    await engine.advance('5m')
    expect(await details()).toMatchObject({ status: 'paused', reason: 'It needs a look.', runs: 1 })
  })

  test.each([
    ['stop', 'stopped'],
    ['pause', 'paused'],
    ['complete', 'completed'],
    ['kill', 'killed'],
    ['restart', 'idle'],
  ])('a job can %s itself, and keeps its data', async (verb, status) => {
    const members = {
      onRun() {
        this.data.done = true
        this[verb]()
      },
    }
    const { engine, details } = await launch(jobClass(IntervalJob, { interval: '1m', level: 'LOW' }, members))
    await engine.advance('1m')
    expect(await details()).toMatchObject({ status, data: { done: true } })
  })

  test.each([
    ['restarts in onStart', 'onStart', (job) => job.restart()],
    ['restarts in onStartError', 'onStartError', (job) => job.restart()],
    ['restarts in onRun', 'onRun', (job) => job.restart()],
    ['moves its time into the past', 'onRun', (job) => job.changeSchedule({ at: START })],
  ])('a job that %s goes round once a second', async (_, hook, act) => {
    const members = {
      onRun() {},
      onStart() {
        if (hook === 'onStartError') throw new PermanentError('no')
      },
      [hook]() {
        if (seen.push(Date.now() - START) < 10) act(this)
      },
    }
    const { engine } = await launch(jobClass(Job, {}, members))
    await engine.advance('2s')
    expect(seen).toEqual([0, 1000, 2000])
  })

  test('a one-off that was brought forward, failed and was started runs once', async () => {
    const members = {
      onRun() {
        if (seen.push('try') === 1) throw new PermanentError('not yet')
      },
    }
    const { engine, job, details } = await launch(jobClass(Job, {}, members), {}, { delay: '1h' })
    for (const verb of ['run', 'start']) {
      await engine.jobs[verb](job)
      await engine.settle()
    }
    await engine.advance('2h')
    expect([seen.length, (await details()).status]).toEqual([2, 'completed'])
  })

  test('a failed run is still made again after onStart has failed in between', async () => {
    let broken = 'onRun'
    const members = {
      onStart() {
        if (broken === 'onStart') throw new PermanentError('no start')
      },
      async onRun({ data }) {
        await this.step('first', () => void seen.push('first'))
        if (broken === 'onRun') throw new PermanentError('no run')
        seen.push(data)
      },
    }
    const { engine, job } = await launch(jobClass(EventJob, { events: ['x'] }, members))
    await engine.emit('x', 'payload')
    for (const next of ['onStart', 'nothing']) {
      await engine.settle()
      broken = next
      await engine.jobs.start(job)
    }
    await engine.settle()
    expect(seen).toEqual(['first', 'payload'])
  })

  test('a run that does not end times out', async () => {
    const members = { onRun: () => new Promise(() => {}) }
    const { engine, details } = await launch(jobClass(Job, { timeout: 20, attempts: 1 }, members))
    await engine.settle()
    expect(await details()).toMatchObject({ status: 'failed', reason: expect.stringContaining('timed out') })
  })

  test('a failed job runs again when started, without repeating what had succeeded', async () => {
    let broken = true
    const members = {
      async onRun() {
        await this.step('first', () => void seen.push('first'))
        await this.step('second', () => {
          if (broken) throw new PermanentError('not yet')
          seen.push('second')
        })
      },
    }
    const { engine, job, details } = await launch(jobClass(Job, {}, members))
    await engine.advance('20d')
    broken = false
    await engine.jobs.start(job)
    await engine.settle()
    expect(seen).toEqual(['first', 'second'])
    expect((await details()).history.map(({ outcome }) => outcome)).toEqual(['failed', 'ok'])
  })
})

describe('data', () => {
  const idle = jobClass(Job, {}, { onRun() {} })

  test.each([
    [{ when: new Date() }, /value\.when is a Date/],
    [{ list: [1, Number.NaN] }, /value\.list\[1\] is NaN/],
    [{ text: 'x'.repeat(200_000) }, /the limit is 131072/],
  ])('that cannot be stored is refused at creation', async (data, message) => {
    await expect(launch(idle, data)).rejects.toThrow(message)
  })

  test('that a run made unstorable fails it, and the old data stays', async () => {
    const members = {
      onRun() {
        this.data.n = new Map()
      },
    }
    const { engine, details } = await launch(jobClass(Job, {}, members), { n: 1 })
    await engine.settle()
    expect(await details()).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('Map'),
      data: { n: 1 },
    })
  })

  test('is upgraded once, in lists too, and a rollback holds the job', async () => {
    const { engine, details } = await launch(ticking({ interval: '1m' }), { name: 'Ada' })
    const upgrade = ({ name }, from) => ({ names: [name], from })
    await engine.deploy([{ name: 'test', jobs: [ticking({ interval: '1m', version: 2, upgrade })] }])
    expect((await engine.jobs.find()).jobs[0].data).toEqual({ names: ['Ada'], from: 1 })
    await engine.advance('2m')
    expect((await details()).data).toEqual({ names: ['Ada'], from: 1 })
    await engine.deploy([{ name: 'test', jobs: [ticking({ interval: '1m' })] }])
    await engine.advance('2m')
    expect(seen).toEqual([1, 2])
    expect((await details()).held).toMatch(/version 2/)
  })

  test('is checked by validate when created and when modified', async () => {
    const members = {
      onRun() {},
      label() {
        return `n is ${this.data.n}`
      },
      validate() {
        if (this.data.n < 0) throw new UserError('n must not be negative.')
      },
    }
    const Class = jobClass(Job, {}, members)
    const { engine, job, details } = await launch(Class, { n: 1 }, { delay: '1h' })
    await expect(engine.jobs.createAndRegister(Class, { n: -1 })).rejects.toThrow(UserError)
    await expect(engine.jobs.modify(job, { data: { n: -1 } })).rejects.toThrow('negative')
    await engine.jobs.modify(job, { data: { n: 2 } })
    expect(await details()).toMatchObject({ data: { n: 2 }, label: 'n is 2' })
  })
})

describe('IntervalJob', () => {
  test.each([
    [{ interval: '20m' }, {}, [20, 40, 60]],
    [{ interval: '20m' }, { interval: '25m' }, [25, 50]],
    [{ interval: '20m', count: 2 }, {}, [20, 40]],
    [{ interval: '20m' }, { until: START + 30 * MINUTE }, [20]],
    [{ times: ['13:15', '13:45'], zone: 'Europe/Berlin' }, {}, [15, 45]],
    [{ interval: '1m' }, { cron: '30 7 * * *', zone: 'America/New_York' }, [30]],
  ])('%j with %j runs at minutes %j', async (statics, options, minutes) => {
    const { engine } = await launch(ticking(statics), {}, options)
    await engine.advance('1h')
    expect(seen).toEqual(minutes)
  })

  test.each([
    ['skip', [40]],
    ['once', [30, 40]],
    ['all', [10, 20, 30, 40]],
  ])('with missed: %s, an outage of 35 minutes gives %j', async (missed, minutes) => {
    const { engine } = await launch(ticking({ interval: '10m', missed }))
    engine.skip('35m')
    await engine.advance('5m')
    expect(seen).toEqual(minutes)
  })

  test('missed runs and the history are bounded', async () => {
    const { engine, details } = await launch(ticking({ interval: '1m', missed: 'all' }))
    engine.skip('10h')
    await engine.settle()
    expect(seen).toEqual(Array.from({ length: 100 }, (_, index) => 501 + index))
    expect((await details()).history).toHaveLength(20)
  })

  test('jitter only delays, and does not add up', async () => {
    const members = {
      onRun() {
        seen.push(Date.now() - START - this.run.number * 10 * MINUTE)
      },
    }
    const { engine } = await launch(
      jobClass(IntervalJob, { interval: '10m', jitter: '1m', count: 8 }, members),
    )
    await engine.advance('2h')
    expect(new Set(seen).size).toBeGreaterThan(4)
    expect(seen.filter((late) => late < 0 || late >= MINUTE)).toEqual([])
  })

  test('the schedule can be changed from inside and from outside', async () => {
    const members = {
      onRun() {
        seen.push((this.run.dueAt - START) / MINUTE)
        if (this.run.number === 1) this.changeSchedule({ interval: '5m' })
      },
    }
    const { engine, job } = await launch(jobClass(IntervalJob, { interval: '10m' }, members))
    await engine.advance('21m')
    await engine.jobs.modify(job, { interval: '30m' })
    await engine.jobs.run(job)
    await engine.advance('35m')
    expect(seen).toEqual([10, 15, 20, 21, 51])
  })

  test('a count that is raised during the last run gives more runs', async () => {
    const members = {
      onRun() {
        if (seen.push(this.run.number) === 1) this.changeSchedule({ count: 3 })
      },
    }
    const { engine } = await launch(jobClass(IntervalJob, { interval: '10m', count: 1 }, members))
    await engine.advance('1h')
    expect(seen).toEqual([1, 2, 3])
  })

  test('a time centuries away is kept', async () => {
    const at = Date.parse('2500-01-01')
    const { engine, job, details } = await launch(jobClass(Job, {}, { onRun() {} }), {}, { at })
    await engine.evictAll()
    expect(await engine.alarmOf(engine.stub(job))).toBeGreaterThan(START)
    expect((await details()).nextRunAt).toBe(at)
  })

  test('runs never overlap', async () => {
    const members = {
      async onRun() {
        await this.step('in', () => void seen.push('in'))
        await this.sleep('25m')
        await this.step('out', () => void seen.push('out'))
      },
    }
    const { engine } = await launch(jobClass(IntervalJob, { interval: '10m' }, members))
    await engine.advance('1h')
    expect(seen).toEqual(['in', 'out', 'in', 'out', 'in'])
  })

  test('one without a repeat is refused', async () => {
    await expect(launch(ticking({}))).rejects.toThrow(/needs an interval/)
  })
})

describe('EventJob', () => {
  class Order extends CustomEvent {
    static type = 'shop.order'
  }
  class RushOrder extends Order {
    static type = 'shop.rush'
  }
  const collecting = (statics, members) =>
    jobClass(
      EventJob,
      { events: [Order], ...statics },
      { onRun: ({ data }) => void seen.push(data), ...members },
    )

  test('gets its classes and their subclasses, in order, past checkEvent', async () => {
    const { engine } = await launch(collecting({}, { checkEvent: ({ data }) => data !== 2 }))
    for (const event of [new Order(1), new Order(2), new RushOrder(3), new CustomEvent(4), new Order(5)]) {
      await engine.emit(event)
    }
    await engine.evictAll()
    await engine.settle()
    expect(seen).toEqual([1, 3, 5])
  })

  test.each([
    ['drop-newest', [1, 2]],
    ['drop-oldest', [4, 5]],
  ])('a full queue with %s keeps %j and counts the rest', async (overflow, kept) => {
    const { engine, job, details } = await launch(collecting({ queueSize: 2, overflow }))
    await engine.jobs.pause(job)
    for (const n of [1, 2, 3, 4, 5]) await engine.emit(new Order(n))
    await engine.settle()
    expect(await details()).toMatchObject({ queuedEvents: 2, droppedEvents: 3 })
    await engine.jobs.resume(job)
    await engine.settle()
    expect(seen).toEqual(kept)
  })

  test('blockQueue keeps events from the queue, but not from waits', async () => {
    const members = {
      onRun({ data }) {
        return this.blockQueue(async () => {
          const next = await this.manager.waitForEvent(Order, { check: (event) => event.data > 10 })
          seen.push([data, next.data])
        })
      },
    }
    const { engine } = await launch(collecting({}, members))
    for (const n of [1, 2, 11, 3, 4, 12]) {
      await engine.emit(new Order(n))
      await engine.settle()
      await engine.evictAll()
    }
    expect(seen).toEqual([
      [1, 11],
      [3, 12],
    ])
  })

  test("an event that one run's wait took does not answer the next run", async () => {
    const members = {
      async onRun({ data }) {
        seen.push([data, (await this.manager.waitForEvent('paid')).data])
      },
    }
    const { engine } = await launch(collecting({}, members))
    for (const n of [1, 2]) await engine.emit(new Order(n))
    for (const payment of ['a', 'b']) {
      await engine.emit('paid', payment)
      await engine.advance('1m')
    }
    expect(seen).toEqual([
      [1, 'a'],
      [2, 'b'],
    ])
  })

  test('one that an event keeps failing gets past it by a restart, with its queue', async () => {
    const onRun = ({ data }) => (data === 1 ? Promise.reject(new PermanentError('no')) : seen.push(data))
    const { engine, job, details } = await launch(collecting({}, { onRun }))
    for (const n of [1, 2]) await engine.emit(new Order(n))
    await engine.settle()
    await engine.jobs.start(job)
    await engine.settle()
    expect((await details()).status).toBe('failed')
    await engine.jobs.restart(job)
    await engine.settle()
    expect([(await details()).status, seen]).toEqual(['idle', [2]])
  })

  test('a stopped one hears nothing, and the bus forgets it', async () => {
    const { engine, job } = await launch(collecting({}))
    await engine.jobs.stop(job)
    await engine.emit(new Order(1))
    await engine.advance('3h')
    expect(await engine.settle()).toBe(Number.POSITIVE_INFINITY)
    await engine.jobs.start(job)
    await engine.emit(new Order(2))
    await engine.settle()
    expect(seen).toEqual([2])
  })

  test('existing jobs follow a deploy that changes their events', async () => {
    const { engine } = await launch(collecting({}))
    await engine.cron()
    await engine.deploy([{ name: 'test', jobs: [collecting({ events: ['news.*'] })] }])
    await engine.cron()
    await engine.settle()
    await engine.emit('news.flash', 1)
    await engine.settle()
    expect(seen).toEqual([1])
  })
})

describe('ready jobs', () => {
  test('send, edit, react and delete', async () => {
    const engine = await startEngine([])
    const finish = async (Class, data) => {
      const job = await engine.jobs.createAndRegister(Class, { channelId: ids.general, ...data })
      await engine.settle()
      return job.waitUntilDone()
    }
    const { result: messageId } = await finish(SendMessageJob, { message: 'one' })
    await finish(EditMessageJob, { messageId, message: 'two' })
    await finish(ReactJob, { messageId, emojis: ['👍', '🎉'] })
    expect(engine.posts()).toEqual(['two'])
    expect(await finish(DeleteMessageJob, { messageId })).toMatchObject({ status: 'completed' })
    expect(engine.sim.requests.map(({ method }) => method)).toEqual(['POST', 'PATCH', 'PUT', 'PUT', 'DELETE'])
  })

  test('RegisterDelayedJob makes a MethodCallJob later', async () => {
    const provides = [jobMethods.entry('add', (_ctx, a, b) => seen.push(a + b))]
    const engine = await startEngine([{ name: 'test', provides }])
    const jobs = [jobSpec(MethodCallJob, { method: 'add', args: [1, 2] }, { delay: '1m' })]
    await engine.jobs.createAndRegister(RegisterDelayedJob, { jobs }, { delay: '1h' })
    await engine.advance('1h')
    expect(seen).toEqual([])
    await engine.advance('1m')
    expect(seen).toEqual([3])
    await expect(engine.jobs.createAndRegister(MethodCallJob, { method: 'toString' })).rejects.toThrow(
      /toString/,
    )
  })
})
