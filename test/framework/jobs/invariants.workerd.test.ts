// One group for each invariant of docs/architecture.md that the job engine carries.
import { runDurableObjectAlarm, runInDurableObject } from 'cloudflare:test'
import { EventJob, IntervalJob, Job, SendMessageJob } from 'cogwork'
import { describe, expect, test } from 'vitest'
import { writeJobRow } from '../../../src/framework/db/job-rows.ts'
import { beginActivation } from '../../../src/framework/jobs/state/activation.ts'
import { rowOf } from '../../../src/framework/jobs/state/mirror.ts'
import { gate, ids, START, startEngine } from '../../support/engine.ts'

const MINUTE = 60_000
const say = (content) => ({ channelId: ids.general, message: content })
let hold = gate()

class Tick extends IntervalJob {
  static type = 'tick'
  static interval = '10m'
  async onRun() {
    await this.discord.send(ids.general, `tick ${(this.run.dueAt - START) / MINUTE}`)
  }
}

class Slow extends Job {
  static type = 'slow'
  async onRun() {
    await this.step('hold', () => hold.pass())
    await this.discord.send(ids.general, 'after the hold')
    this.data.finished = true
  }
}

class Ear extends EventJob {
  static type = 'ear'
  static events = ['x']
  onRun() {
    return hold.pass()
  }
}

class Patient extends Job {
  static type = 'patient'
  async onRun() {
    const other = await this.manager.get(this.data.other)
    await other.waitUntilDone({ timeout: '1d' })
  }
}

class Twofold extends Job {
  static type = 'twofold'
  async onRun() {
    await this.step('first', () => 1)
    await this.step('second', () => hold.pass())
  }
}

const cog = { name: 'test', jobs: [Tick, Slow, Ear, Patient, Twofold] }

describe('acknowledged means stored', () => {
  test('a job fires after its object has lost its memory', async () => {
    const engine = await startEngine([cog])
    await engine.jobs.createAndRegister(SendMessageJob, say('tea'), { delay: '1h' })
    await engine.evictAll()
    await engine.advance('1h')
    expect(engine.posts()).toEqual(['tea'])
  })

  test.each([
    ['1m', 'completed'],
    ['20m', 'failed'],
  ])('a run that has been cut off again and again for %s ends %s', async (spell, status) => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(SendMessageJob, say('tea'))
    const record = await engine.record(job)
    beginActivation(record, START).crashes = { times: 10, since: START }
    const cutOff = JSON.stringify({ ...record, status: 'running' })
    await runInDurableObject(engine.stub(job), (_, { storage }) => storage.kv.put('job', cutOff))
    await engine.evictAll()
    engine.skip(spell)
    await engine.settle()
    expect((await engine.row(job)).status).toBe(status)
  })

  test('a creation that D1 did not take is refused, and leaves nothing', async () => {
    const engine = await startEngine([cog])
    engine.d1.down = true
    await expect(engine.jobs.createAndRegister(SendMessageJob, say('tea'))).rejects.toMatchObject({
      code: 'storage',
    })
    await engine.advance('1m')
    engine.d1.down = false
    await engine.advance('10m')
    expect(engine.posts()).toEqual([])
    expect(await engine.query('SELECT id FROM jobs')).toEqual([])
    expect(await engine.settle()).toBe(Number.POSITIVE_INFINITY)
  })

  test('a permanent Discord error fails the job at once, with the reason', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(SendMessageJob, { channelId: '42', message: 'tea' })
    await engine.advance('1h')
    expect(await engine.row(job)).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/unknown channel/i),
    })
    expect(engine.sim.requests).toHaveLength(1)
  })

  test('an outage is retried with growing, jittered waits, and then fails visibly', async () => {
    const engine = await startEngine([cog])
    engine.sim.fault({ kind: 'server-error', times: 1000 })
    const job = await engine.jobs.createAndRegister(SendMessageJob, say('tea'))
    await engine.advance('3h')
    const times = engine.sim.requests.map(({ at }) => at)
    const waits = times.slice(1).map((at, index) => at - times[index])
    expect(waits).toHaveLength(15)
    for (const [index, wait] of waits.entries()) {
      const ceiling = Math.min(1000 * 2 ** index, 15 * MINUTE)
      expect(wait).toBeGreaterThanOrEqual(ceiling / 2)
      expect(wait).toBeLessThanOrEqual(ceiling)
    }
    expect(new Set(waits.slice(-5)).size).toBeGreaterThan(1)
    expect((await engine.row(job)).status).toBe('failed')
  })
})

describe('the object is the authority', () => {
  test('a new job shows in the very next list', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    expect((await engine.jobs.find()).jobs).toMatchObject([{ id: job.id, nextRunAt: START + 10 * MINUTE }])
  })

  test('with D1 down jobs still fire, and the row catches up afterwards', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick, {}, { count: 2 })
    engine.d1.down = true
    await engine.advance('25m')
    expect(engine.posts()).toEqual(['tick 10', 'tick 20'])
    expect((await engine.row(job)).status).toBe('idle')
    engine.d1.down = false
    await engine.advance('6m')
    expect((await engine.row(job)).status).toBe('completed')
  })

  test('a stale write never wins', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    const stale = rowOf(await engine.record(job), engine.now())
    await engine.jobs.kill(job)
    expect(await writeJobRow(engine.runtime.db, stale)).toBe(false)
    expect((await engine.row(job)).status).toBe('killed')
  })
})

describe('the sweep', () => {
  test('revives a job whose alarm is gone', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(SendMessageJob, say('tea'), { delay: '1m' })
    await runInDurableObject(engine.stub(job), (_, { storage }) => storage.deleteAlarm())
    await engine.advance('5m')
    expect(engine.posts()).toEqual([])
    await engine.cron()
    await engine.settle()
    expect(engine.posts()).toEqual(['tea'])
  })

  test('replaces an alarm that is set and days overdue', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    engine.skip('2d')
    await engine.cron()
    expect(await engine.alarmOf(engine.stub(job))).toBe(engine.now())
  })

  test('shows a row whose object holds nothing as failed', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    await runInDurableObject(engine.stub(job), (_, { storage }) => storage.deleteAll())
    await engine.evictAll()
    engine.skip('1h')
    await engine.cron()
    expect(await engine.row(job)).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('missing'),
    })
  })

  test('is told of an event job that keeps crashing its object', async () => {
    hold = gate()
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Ear)
    await engine.emit('x')
    await runDurableObjectAlarm(engine.bus())
    const record = await engine.record(job)
    beginActivation(record, START).crashes = { times: 1, since: START }
    const cutOff = JSON.stringify({ ...record, status: 'running' })
    await runInDurableObject(engine.stub(job), (_, { storage }) => storage.kv.put('job', cutOff))
    await engine.evictAll()
    const alarm = runDurableObjectAlarm(engine.stub(job))
    await hold.reached()
    const row = await engine.row(job)
    hold.open()
    await alarm
    expect(row.check_at ?? 0).toBeGreaterThan(START)
  })

  test('leaves healthy jobs alone', async () => {
    const engine = await startEngine([cog])
    await engine.jobs.createAndRegister(Tick)
    await engine.advance('1h')
    await engine.cron()
    expect(engine.logs.filter(({ event }) => event === 'sweep')).toEqual([])
  })
})

describe('everything is idempotent', () => {
  test('a repeated request creates one job', async () => {
    const engine = await startEngine([cog])
    const create = () => engine.as({ origin: 'interaction-1' }).jobs.createAndRegister(Tick)
    const made = await Promise.all([create(), create(), create()])
    expect(new Set(made.map(({ id }) => id)).size).toBe(1)
    expect(await engine.query('SELECT live FROM job_counts')).toEqual([{ live: 1 }])
  })

  test('a repeated alarm runs an occurrence once', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    await engine.advance('10m')
    for (let repeat = 0; repeat < 3; repeat++) await runDurableObjectAlarm(engine.stub(job))
    expect(engine.posts()).toEqual(['tick 10'])
  })

  test('a message that Discord took without answering is not doubled', async () => {
    const engine = await startEngine([cog])
    engine.sim.fault({ kind: 'drop', times: 2 })
    await engine.jobs.createAndRegister(SendMessageJob, say('tea'))
    await engine.advance('1m')
    expect(engine.sim.requests).toHaveLength(3)
    expect(engine.posts()).toEqual(['tea'])
  })
})

describe('nothing lives only in memory', () => {
  test("an effect's outcome is stored before the next begins", async () => {
    hold = gate()
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Twofold)
    const running = runDurableObjectAlarm(engine.stub(job))
    await hold.reached()
    const { active } = await engine.record(job)
    hold.open()
    await running
    expect(active?.journal).toMatchObject([{ name: 'step first', value: 1 }])
  })
})

describe('a kill or pause in mid-run wins', () => {
  async function interrupt(verb) {
    hold = gate()
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Slow)
    const running = runDurableObjectAlarm(engine.stub(job))
    await hold.reached()
    await engine.jobs[verb](job)
    hold.open()
    await running
    await engine.advance('1m')
    return { engine, job }
  }

  test('kill', async () => {
    const { engine, job } = await interrupt('kill')
    expect(engine.posts()).toEqual([])
    expect(await engine.row(job)).toMatchObject({ status: 'killed', data: '{}' })
  })

  test('pause, and resume carries on from the journal', async () => {
    const { engine, job } = await interrupt('pause')
    expect(engine.posts()).toEqual([])
    expect((await engine.row(job)).status).toBe('paused')
    hold = gate()
    await engine.evictAll()
    await engine.jobs.resume(job)
    await engine.settle()
    expect(engine.posts()).toEqual(['after the hold'])
    expect(await engine.row(job)).toMatchObject({ status: 'completed', data: '{"finished":true}' })
  })
})

describe('never early, no drift', () => {
  test('an alarm that wakes early sends nothing, and the occurrence is sent once', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick, {}, { cron: '0 13 * * *' })
    engine.skip('59m40s')
    await runDurableObjectAlarm(engine.stub(job))
    expect(engine.posts()).toEqual([])
    await engine.advance('1h')
    expect(engine.posts()).toEqual(['tick 60'])
    expect((await engine.row(job)).next_run_at).toBe(Date.parse('2100-01-05T13:00:00Z'))
  })

  test('a late run does not move the next', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    engine.skip('13m')
    await engine.settle()
    expect(await engine.alarmOf(engine.stub(job))).toBe(START + 20 * MINUTE)
  })
})

describe('calls between objects never nest', () => {
  test('a job that is killed tells its waiter by its alarm, not within the call', async () => {
    const engine = await startEngine([cog])
    const other = await engine.jobs.createAndRegister(Tick)
    const waiter = await engine.jobs.createAndRegister(Patient, { other: other.id })
    await engine.settle()
    await engine.jobs.kill(other)
    expect((await engine.record(waiter)).active.woken).toBe(false)
    await runDurableObjectAlarm(engine.stub(other))
    expect((await engine.record(waiter)).active.woken).toBe(true)
  })

  test('a bus delivers by its alarm, not within the call that publishes', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Ear)
    await engine.emit('x')
    expect((await engine.record(job)).inbox).toHaveLength(0)
    await runDurableObjectAlarm(engine.bus())
    expect((await engine.record(job)).inbox).toHaveLength(1)
  })
})

describe('idle is free', () => {
  test('a job that waits for another has no alarm before its timeout', async () => {
    const engine = await startEngine([cog])
    const other = await engine.jobs.createAndRegister(Tick)
    const waiter = await engine.jobs.createAndRegister(Patient, { other: other.id })
    await engine.settle()
    expect(await engine.alarmOf(engine.stub(waiter))).toBe(START + 24 * 60 * MINUTE)
  })

  test('a finished job leaves no storage, row or alarm after its retention', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(SendMessageJob, say('tea'))
    await engine.advance('23h')
    expect((await engine.row(job)).status).toBe('completed')
    await engine.advance('1h')
    expect(await engine.row(job)).toBeUndefined()
    expect(await runInDurableObject(engine.stub(job), (_, { storage }) => [...storage.kv.list()])).toEqual([])
    expect(await engine.settle()).toBe(Number.POSITIVE_INFINITY)
  })
})

describe('stored things are versioned', () => {
  test('a bus of a newer format is left untouched', async () => {
    const engine = await startEngine([cog])
    const newer = JSON.stringify({ format: 99, head: 0, fanout: {} })
    await runInDurableObject(engine.bus(), (_, { storage }) => storage.kv.put('bus', newer))
    await engine.evictAll()
    await expect(engine.emit('x')).rejects.toThrow(/newer Cogwork/)
    expect(await runInDurableObject(engine.bus(), (_, { storage }) => storage.kv.get('bus'))).toBe(newer)
  })

  test('a record of a newer format is left untouched', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    const newer = { ...(await engine.record(job)), format: 99 }
    await runInDurableObject(engine.stub(job), (_, { storage }) =>
      storage.kv.put('job', JSON.stringify(newer)),
    )
    await engine.evictAll()
    await engine.advance('11m')
    expect(await engine.record(job)).toEqual(newer)
    expect(await engine.alarmOf(engine.stub(job))).toBeGreaterThan(engine.now())
    await expect(engine.jobs.get(job)).rejects.toThrow(/newer Cogwork/)
  })
})
