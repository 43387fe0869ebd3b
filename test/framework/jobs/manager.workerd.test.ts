import { runDurableObjectAlarm } from 'cloudflare:test'
import { EventJob, IntervalJob, Job, JobError, Main, OnJobEnded, PermanentError, schedule } from 'cogwork'
import { beforeEach, describe, expect, test } from 'vitest'
import { endScopeJobs, eraseJobs, purgeScope } from '../../../src/framework/jobs/upkeep/end-scope.ts'
import { switchCog } from '../../../src/framework/switches/switches.ts'
import { GUILD, START, startEngine } from '../../support/engine.ts'

let seen = []
beforeEach(() => {
  seen = []
})

class Tick extends IntervalJob {
  static type = 'tick'
  static interval = '10m'
  onRun() {
    seen.push((this.run.dueAt - START) / 60_000)
  }
}

class Lone extends Tick {
  static type = 'lone'
  static singleton = true
}

class Counter extends Job {
  static type = 'counter'
  methods = {
    add: (n) => {
      this.data.total += n
      return this.data.total
    },
    later: async () => 1,
  }
  async onRun() {
    for (const line of ['a', 'b']) {
      await this.sleep('1m')
      await this.pushOutput('lines', line)
    }
    await this.setOutput('answer', 42)
    await this.sleep('1m')
    return 'done'
  }
}

/** Runs whatever the test has put in `scripts` under its name. */
const scripts = {}
class Scripted extends Job {
  static type = 'scripted'
  static level = 'HIGH'
  onRun() {
    return scripts[this.data.script](this)
  }
}

const cog = { name: 'test', jobs: [Tick, Lone, Counter, Scripted] }
const perform = (engine, script, data, options) => {
  const name = `script${Object.keys(scripts).length}`
  scripts[name] = script
  return engine.jobs.createAndRegister(Scripted, { ...data, script: name }, options)
}
const many = (count, make) => Promise.allSettled(Array.from({ length: count }, (_, index) => make(index)))

describe('creation', () => {
  test('a singleton, by class or by key, holds under concurrent creation', async () => {
    const engine = await startEngine([cog])
    const lone = await many(8, () => engine.jobs.createAndRegister(Lone))
    await many(8, (index) => engine.jobs.createAndRegister(Tick, {}, { key: `k${index % 2}` }))
    expect(lone.filter(({ value }) => !value.existed)).toHaveLength(1)
    expect((await engine.jobs.find()).jobs.map(({ type }) => type)).toEqual(['lone', 'tick', 'tick'])
    expect((await engine.as({ scope: 'guild:2' }).jobs.createAndRegister(Lone)).existed).toBe(false)
    await engine.jobs.kill(lone[0].value)
    expect(await engine.jobs.createAndRegister(Lone)).toMatchObject({ existed: false, status: 'idle' })
    expect((await engine.row(lone[0].value)).status).toBe('idle')
  })

  test('quotas hold under concurrent creation, and a finished job frees its place', async () => {
    const engine = await startEngine([cog])
    const create = (id) =>
      engine
        .as({ kind: 'user', id })
        .jobs.createAndRegister(Tick, {}, { quota: { perOwner: 3, perScope: 4 } })
    const first = await many(10, () => create('1'))
    expect(first.flatMap(({ reason }) => reason?.code ?? [])).toEqual(Array(7).fill('owner-quota'))
    const second = await many(3, () => create('2'))
    expect(second.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['scope-quota', 'scope-quota'])
    await engine.jobs.kill(first.find(({ value }) => value).value)
    await create('2')
    await engine.advance('10m')
    expect(seen).toHaveLength(4)
  })

  test('a failed job is started again only if its quota has room', async () => {
    const engine = await startEngine([cog])
    const options = { quota: { perScope: 1 } }
    const fragile = (job) =>
      seen.length < 2 ? Promise.reject(new PermanentError(`${seen.push(1)}`)) : job.sleep('1h')
    const failed = []
    for (const _ of [1, 2]) {
      failed.push(await perform(engine, fragile, {}, options))
      await engine.settle()
    }
    const starts = await many(2, (index) => engine.jobs.start(failed[index]))
    expect(starts.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['scope-quota'])
    await engine.settle()
    const rows = await engine.query('SELECT status FROM jobs ORDER BY status')
    expect(rows.map(({ status }) => status)).toEqual(['failed', 'waiting'])
  })

  test('a class that no cog lists is refused', async () => {
    const engine = await startEngine([])
    await expect(engine.jobs.createAndRegister(Tick)).rejects.toThrow(/Add it to a cog's jobs/)
  })

  test('jobs that create jobs without end meet the limit', async () => {
    const engine = await startEngine([cog])
    await perform(engine, (job) => job.manager.createAndRegister(Scripted, job.data))
    await engine.settle()
    const rows = await engine.query(
      'SELECT status, count(*) AS jobs, max(reason) AS reason FROM jobs GROUP BY status',
    )
    expect(rows).toEqual([
      { status: 'completed', jobs: 15, reason: null },
      { status: 'failed', jobs: 1, reason: expect.stringContaining('16 long') },
    ])
  })

  test('a wait of a minute starts a new chain', async () => {
    const engine = await startEngine([cog])
    await perform(engine, async (job) => {
      await job.sleep('1m')
      if (seen.push('link') < 18) await job.manager.createAndRegister(Scripted, job.data)
    })
    await engine.advance('20m')
    expect(seen).toHaveLength(18)
  })

  test.each(['run', 'restart'])('a job that asks to %s itself without end meets the limit', async (verb) => {
    const engine = await startEngine([cog])
    const again = (job) => seen.push('run') < 40 && job.manager[verb](job.id).then(() => {})
    const job = await perform(engine, again, {}, verb === 'run' ? { interval: '1h' } : {})
    await engine.advance('1h')
    expect(await engine.row(job)).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('16 long'),
    })
  })

  test.each([
    ['is due', () => {}],
    ['is under way', (engine) => engine.settle()],
  ])('a singleton that is replaced while its onStop %s still cleans up', async (_, between) => {
    class Tidy extends Lone {
      static type = 'tidy'
      onStart() {
        seen.push(`start ${this.data.name}`)
      }
      async onStop() {
        await this.sleep('1s')
        seen.push(`stop ${this.data.name}`)
        this.data.name = 'gone'
      }
    }
    const engine = await startEngine([{ name: 'test', jobs: [Tidy] }])
    const job = await engine.jobs.createAndRegister(Tidy, { name: 'old' })
    await engine.settle()
    await engine.jobs.kill(job)
    await between(engine)
    await engine.jobs.createAndRegister(Tidy, { name: 'new' })
    await engine.advance('10m')
    expect(seen).toEqual(['start old', 'stop old', 'start new', 10])
  })

  test('a replacement that D1 does not take leaves the finished singleton, and its outbox', async () => {
    const engine = await startEngine([cog])
    const lone = await engine.jobs.createAndRegister(Lone)
    await perform(engine, async (job) =>
      seen.push((await (await job.manager.get(lone)).waitUntilDone()).status),
    )
    await engine.settle()
    await engine.jobs.kill(lone)
    engine.d1.down = true
    await expect(engine.jobs.createAndRegister(Lone)).rejects.toThrow(/database/)
    engine.d1.down = false
    await engine.advance('5m')
    expect([seen, (await engine.row(lone))?.status]).toEqual([['killed'], 'killed'])
  })
})

test('find filters by id, class, owner, creator, status and level, in pages', async () => {
  const engine = await startEngine([cog])
  const mine = await engine.as({ kind: 'user', id: '5' }).jobs.createAndRegister(Lone)
  const low = await engine.jobs.createAndRegister(Tick, {}, { level: 'LOW' })
  const killed = await engine.jobs.kill(await engine.jobs.createAndRegister(Tick))
  await many(4, () => engine.as({ id: 'other' }).jobs.createAndRegister(Tick))
  const find = async (filter) => (await engine.jobs.find(filter)).jobs.map(({ id }) => id)
  for (const filter of [
    { id: mine.id },
    { type: Lone },
    { ownerId: '5' },
    { creatorId: '5' },
    { text: 'LON' },
  ]) {
    expect(await find(filter)).toEqual([mine.id])
  }
  expect(await find({ level: 'LOW' })).toEqual([low.id])
  expect(await find({ status: 'killed' })).toEqual([killed.id])
  const paged = []
  for (let cursor; cursor !== null; ) {
    const page = await engine.jobs.find({ limit: 2, cursor })
    paged.push(...page.jobs.map(({ id }) => id))
    cursor = page.cursor
  }
  expect(paged).toEqual(await find({}))
  expect(paged).toHaveLength(6)
  await expect(engine.jobs.find({ limit: 101 })).rejects.toThrow(/1 to 100/)
})

test('find matches a type in any letter case', async () => {
  class Loud extends Tick {
    static type = 'LoudTick'
  }
  const engine = await startEngine([{ name: 'test', jobs: [Loud] }])
  await engine.jobs.createAndRegister(Loud)
  expect((await engine.jobs.find({ text: 'Loud' })).jobs).toHaveLength(1)
})

describe('proxies', () => {
  test("a job waits for another's queue, output and end", async () => {
    const engine = await startEngine([cog])
    const reader = await perform(engine, async (job) => {
      const counter = await job.manager.createAndRegister(Counter, { total: 0 })
      const first = await counter.readQueue('lines', { wait: true })
      const second = await counter.readQueue('lines', { wait: true, cursor: first.cursor })
      return [first.items, second.items, await counter.waitForOutput('answer'), await counter.waitUntilDone()]
    })
    for (let minute = 0; minute < 3; minute++) {
      await engine.advance('1m')
      await engine.evictAll()
    }
    expect((await reader.waitUntilDone()).result).toEqual([
      ['a'],
      ['b'],
      42,
      { status: 'completed', reason: null, result: 'done' },
    ])
  })

  test('a waiter hears of a kill, and of an output that will never come', async () => {
    const engine = await startEngine([cog])
    const counter = await engine.jobs.createAndRegister(Counter, { total: 0 })
    const waiter = await perform(engine, async (job) => {
      const other = await job.manager.get(counter.id)
      const error = await other.waitForOutput('answer').catch((caught) => caught)
      return [error instanceof JobError, (await other.waitUntilDone()).reason]
    })
    await engine.settle()
    await engine.jobs.kill(counter, 'enough')
    await engine.settle()
    expect((await waiter.waitUntilDone()).result).toEqual([true, 'enough'])
  })

  test('a public method runs once for a repeated call, and only listed, synchronous ones run', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Counter, { total: 1 })
    const add = async () => (await engine.as({ origin: 'same', level: 'LOW' }).jobs.get(job)).call('add', 2)
    expect([await add(), await add()]).toEqual([3, 3])
    await expect(job.call('later')).rejects.toThrow(/must be synchronous/)
    for (const name of ['onRun', 'constructor', '__proto__'])
      await expect(job.call(name)).rejects.toThrow(/no public method/)
  })

  test('two jobs that await each other do not wedge', async () => {
    const engine = await startEngine([cog])
    const pair = []
    const awaitOther = async (job) => (await job.manager.get(pair[1 - job.data.side].id)).waitUntilDone()
    for (const side of [0, 1]) pair.push(await perform(engine, awaitOther, { side }))
    await engine.settle()
    const ends = await Promise.all(pair.map((job) => job.waitUntilDone()))
    expect(ends.map(({ status }) => status).sort()).toEqual(['completed', 'failed'])
    expect(ends.find(({ reason }) => reason).reason).toMatch(/waiting for this one/)
  })

  test('a wait that has timed out is no part of a deadlock', async () => {
    const engine = await startEngine([cog])
    const pair = []
    const other = (job) => job.manager.get(pair[1 - job.data.side].id)
    const impatient = async (job) => {
      await (await other(job)).waitUntilDone({ timeout: '1m' }).catch(() => {})
      await job.sleep('5m')
    }
    const late = async (job) => {
      await job.sleep('2m')
      seen.push((await (await other(job)).waitUntilDone()).status)
    }
    for (const [side, script] of [impatient, late].entries())
      pair.push(await perform(engine, script, { side }))
    await engine.advance('10m')
    expect(seen).toEqual(['completed'])
  })

  test('a job that waits for more jobs than one alarm may ask comes to rest', async () => {
    const engine = await startEngine([cog])
    const parent = await perform(engine, async (job) => {
      const children = await Promise.all(
        Array.from({ length: 22 }, () => job.manager.createAndRegister(Tick, {}, { count: 1 })),
      )
      return (await Promise.all(children.map((child) => child.waitUntilDone()))).length
    })
    for (let alarm = 0; alarm < 5; alarm++) {
      if ((await engine.alarmOf(engine.stub(parent))) === START)
        await runDurableObjectAlarm(engine.stub(parent))
    }
    expect(await engine.alarmOf(engine.stub(parent))).toBeGreaterThan(START)
    await engine.advance('10m')
    expect((await parent.waitUntilDone()).result).toBe(22)
  })

  test('an event job hears when others complete, fail or are killed', async () => {
    class Watcher extends EventJob {
      static type = 'watcher'
      static events = [OnJobEnded]
      onRun({ name }) {
        seen.push(name)
      }
    }
    const engine = await startEngine([cog, { name: 'watch', jobs: [Watcher] }])
    await engine.jobs.createAndRegister(Watcher)
    await perform(engine, () => {})
    await perform(engine, (job) => job.discord.send('42', 'lost'))
    await engine.jobs.kill(await engine.jobs.createAndRegister(Tick))
    await engine.settle()
    expect(seen.sort()).toEqual(['job.completed', 'job.failed', 'job.killed'])
  })

  test('a guard that is set in clean-up ends with it', async () => {
    class Late extends Job {
      static type = 'late'
      static level = 'HIGH'
      onRun() {}
      onStop() {
        return this.manager.guard(this.data.ward)
      }
    }
    const engine = await startEngine([{ name: 'test', jobs: [Tick, Late] }])
    const ward = await engine.jobs.createAndRegister(Tick)
    await engine.jobs.createAndRegister(Late, { ward: ward.id })
    await engine.settle()
    expect((await engine.jobs.kill(ward)).status).toBe('killed')
  })

  test('a guard ends with its guardian', async () => {
    const engine = await startEngine([cog])
    const ward = await engine.jobs.createAndRegister(Tick)
    await perform(engine, async (job) => {
      await job.manager.guard(ward.id)
      await job.sleep('1m')
    })
    await engine.settle()
    await expect(engine.jobs.kill(ward)).rejects.toThrow(/guarded/)
    await engine.advance('1m')
    expect((await engine.jobs.kill(ward)).status).toBe('killed')
  })
})

describe('held jobs', () => {
  test('those of a missing or broken cog wait for it to come back', async () => {
    const engine = await startEngine([cog])
    const job = await engine.jobs.createAndRegister(Tick)
    await engine.deploy([() => Promise.reject(new Error('broken'))])
    await engine.cron()
    await engine.advance('2d')
    expect(await engine.row(job)).toMatchObject({
      status: 'idle',
      held: expect.stringContaining('No loaded cog'),
    })
    await engine.deploy([cog])
    await engine.cron()
    await engine.settle()
    expect(seen).toEqual([2880])
    expect((await engine.row(job)).held).toBeNull()
  })

  test('unloading holds a cog’s jobs in that server only, and loading runs them', async () => {
    const engine = await startEngine([cog])
    await engine.jobs.createAndRegister(Tick, {}, { count: 1 })
    await engine.as({ scope: 'guild:2' }).jobs.createAndRegister(Tick, {}, { interval: '7m', count: 1 })
    await switchCog(engine.caller(), 'test', 'unload')
    await engine.advance('15m')
    expect(seen).toEqual([7])
    await switchCog(engine.caller(), 'test', 'load')
    await engine.settle()
    expect(seen).toEqual([7, 10])
  })
})

describe('declared jobs', () => {
  const live = (engine) => engine.query('SELECT type, scope FROM jobs WHERE stage = 0')

  test('there is one however often the trigger fires; a change and a removal are followed', async () => {
    const engine = await startEngine([{ name: 'test', scheduled: [Tick] }])
    await many(5, () => engine.cron())
    await engine.advance('10m')
    await engine.cron()
    expect(await live(engine)).toEqual([{ type: 'tick', scope: 'app' }])
    await engine.deploy([{ name: 'test', scheduled: [{ job: Tick, interval: '3m' }] }])
    await engine.cron()
    await engine.advance('7m')
    await engine.deploy([{ name: 'test', jobs: [Tick] }])
    await engine.cron()
    await engine.advance('1h')
    expect(seen).toEqual([10, 13, 16])
    expect(await live(engine)).toEqual([])
  })

  test('one of a broken cog is kept, and one that is killed comes back', async () => {
    const engine = await startEngine([{ name: 'test', scheduled: [Tick] }])
    await engine.cron()
    await engine.deploy([{ name: 'test', scheduled: [Tick], jobs: [class {}] }])
    await engine.cron()
    expect(await live(engine)).toHaveLength(1)
    await engine.deploy([{ name: 'test', scheduled: [Tick] }])
    const system = engine.as({ level: 'SYSTEM', scope: 'app' }).jobs
    await system.kill((await system.find()).jobs[0])
    await engine.cron()
    expect(await live(engine)).toHaveLength(1)
  })

  test.each(['1d', '1s'])('Main runs once, also after its retention of %s', async (retention) => {
    class Entry extends Main {
      static type = 'entry'
      static retention = retention
      onRun() {
        seen.push(this.scope)
      }
    }
    const engine = await startEngine([{ name: 'test', jobs: [Entry] }])
    for (let day = 0; day < 4; day++) {
      await many(2, () => engine.cron())
      await engine.advance('13h')
    }
    expect(seen).toEqual(['app'])
  })

  test('a scheduled function goes on after a run that failed', async () => {
    const work = () => {
      if (seen.push('run') === 1) throw new Error('once')
    }
    const engine = await startEngine([
      { name: 'test', listeners: [schedule('work', { interval: '1h', attempts: 1 }, work)] },
    ])
    await engine.cron()
    await engine.advance('3h')
    expect(seen).toHaveLength(3)
  })
})

test("a scope's jobs can be ended and its data purged, with no trace and no harm to another", async () => {
  const engine = await startEngine([cog])
  const [erased] = (await many(3, () => engine.jobs.createAndRegister(Tick))).map(({ value }) => value)
  await engine.as({ scope: 'guild:2' }).jobs.createAndRegister(Tick)
  await eraseJobs(engine.runtime, [erased.id])
  expect([await engine.record(erased), await engine.row(erased)]).toEqual([null, undefined])
  await engine.as().settings.set({ key: 'k' }, 1)
  expect(await endScopeJobs(engine.runtime, GUILD)).toBe(true)
  await engine.advance('10m')
  expect(seen).toEqual([10])
  expect(await purgeScope(engine.runtime, GUILD)).toBe(true)
  for (const table of ['jobs', 'settings', 'audit_log', 'job_counts']) {
    expect(await engine.query(`SELECT * FROM ${table} WHERE scope = ?`, GUILD)).toEqual([])
  }
})
