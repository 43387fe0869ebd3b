// Every cell of the permission table, and the scope wall, against real job objects.
import { CustomEvent, EventJob, IntervalJob, OnCogLoaded } from 'cogwork'
import { describe, expect, test } from 'vitest'
import { startEngine } from '../../support/engine.ts'

const LEVELS = ['LOW', 'MEDIUM', 'HIGH', 'HIGHEST', 'SYSTEM']
const VERBS = ['start', 'stop', 'pause', 'resume', 'restart', 'run', 'modify', 'kill', 'guard']

class Target extends IntervalJob {
  static type = 'target'
  static interval = '1h'
  methods = { ping: () => 'pong' }
  onRun() {}
}

const start = () => startEngine([{ name: 'test', jobs: [Target] }])
const outcome = (attempt) =>
  attempt.then(
    () => 'yes',
    ({ code }) => ({ denied: 'no', 'not-found': 'hidden' })[code] ?? code,
  )
const act = (jobs, verb, job) =>
  outcome(verb === 'modify' ? jobs.modify(job, { data: { n: 1 } }) : jobs[verb](job))
const create = (engine, level, id = 'maker') =>
  engine.as({ id, level: 'SYSTEM' }).jobs.createAndRegister(Target, {}, { level })

async function inTurn(items, attempt) {
  const results = []
  for (const item of items) results.push(await attempt(item))
  return results.join(' ')
}

// Creating and controlling have one answer for each level of the other job, from LOW to SYSTEM.
describe.each([
  {
    level: 'LOW',
    create: 'no no no no no',
    own: 'no',
    others: 'no no no no no',
    custom: 'no',
    builtIn: 'no',
  },
  {
    level: 'MEDIUM',
    create: 'yes yes no no no',
    own: 'yes',
    others: 'no no no no no',
    custom: 'yes',
    builtIn: 'no',
  },
  {
    level: 'HIGH',
    create: 'yes yes yes no no',
    own: 'yes',
    others: 'yes yes no no no',
    custom: 'yes',
    builtIn: 'yes',
  },
  {
    level: 'HIGHEST',
    create: 'yes yes yes yes no',
    own: 'yes',
    others: 'yes yes yes no no',
    custom: 'yes',
    builtIn: 'yes',
  },
  {
    level: 'SYSTEM',
    create: 'yes yes yes yes yes',
    own: 'yes',
    others: 'yes yes yes yes yes',
    custom: 'yes',
    builtIn: 'yes',
  },
])('a $level job', (row) => {
  const { level } = row

  test('finds, reads, calls and waits for any job, and controls itself', async () => {
    const engine = await start()
    const [top, self] = [await create(engine, 'SYSTEM'), await create(engine, level)]
    const { jobs } = engine.as({ id: self.id, level })
    const found = (await jobs.find({ id: top.id })).jobs[0]
    expect([await found.output('x'), await found.call('ping'), await found.waitUntilIdle()]).toEqual([
      undefined,
      'pong',
      undefined,
    ])
    expect(await act(jobs, 'pause', self)).toBe('yes')
  })

  test('creates and dispatches as the table says', async () => {
    const ctx = (await start()).as({ level })
    expect(
      await inTurn(LEVELS, (made) => outcome(ctx.jobs.createAndRegister(Target, {}, { level: made }))),
    ).toBe(row.create)
    expect(await outcome(ctx.emit('custom.thing'))).toBe(row.custom)
    expect(await outcome(ctx.emit(new OnCogLoaded({ cog: 'test', userId: '1' })))).toBe(row.builtIn)
  })

  test('controls as the table says, with every verb', async () => {
    const engine = await start()
    const { jobs } = engine.as({ id: 'me', level })
    for (const verb of VERBS) {
      expect(await act(jobs, verb, await create(engine, level, 'me')), verb).toBe(row.own)
      expect(await inTurn(LEVELS, async (other) => act(jobs, verb, await create(engine, other))), verb).toBe(
        row.others,
      )
    }
  })

  test('is obeyed by a guarded job only if it is SYSTEM', async () => {
    const engine = await start()
    const ward = await create(engine, 'LOW', 'me')
    const guardian = engine.as({ id: 'guardian', level: 'HIGH' }).jobs
    await guardian.guard(ward)
    expect(await act(engine.as({ id: 'me', level }).jobs, 'pause', ward)).toBe(
      level === 'SYSTEM' ? 'yes' : 'no',
    )
    expect(await act(guardian, 'kill', ward)).toBe('yes')
  })

  test('meets the scope wall unless it is SYSTEM', async () => {
    const engine = await start()
    const job = await create(engine, 'LOW', 'me')
    const stranger = engine.as({ id: 'me', level, scope: 'guild:2' })
    const { jobs } = stranger
    const [reach, see] = level === 'SYSTEM' ? ['yes', 'yes'] : ['no', 'hidden']
    expect((await jobs.find({ id: job.id })).jobs).toEqual([])
    expect((await jobs.get(job)) !== null).toBe(level === 'SYSTEM')
    for (const scope of ['guild:1', 'all']) {
      expect([await outcome(jobs.find({ scope })), await outcome(jobs.audit({ scope }))]).toEqual([
        reach,
        reach,
      ])
    }
    expect(await outcome(jobs.createAndRegister(Target, {}, { scope: 'guild:1', level: 'LOW' }))).toBe(reach)
    expect(await outcome(stranger.emit('custom.thing', null, { scope: 'guild:1' }))).toBe(reach)
    for (const verb of VERBS) expect(await act(jobs, verb, await create(engine, 'LOW', 'me')), verb).toBe(see)
  })
})

test('the audit log stays in its scope', async () => {
  const engine = await start()
  await engine.jobs.kill(await create(engine, 'LOW', 'me'))
  const entries = async (scope) => (await engine.as({ scope }).jobs.audit()).entries.length
  expect([await entries('guild:1'), await entries('guild:2')]).toEqual([1, 0])
})

test('an event stays in its scope', async () => {
  const heard = []
  class Ear extends EventJob {
    static type = 'ear'
    static events = [CustomEvent]
    onRun() {
      heard.push(this.scope)
    }
  }
  const engine = await startEngine([{ name: 'test', jobs: [Ear] }])
  for (const scope of ['guild:1', 'guild:2', 'user:1', 'app'])
    await engine.as({ scope }).jobs.createAndRegister(Ear)
  await engine.emit('secret')
  await engine.settle()
  expect(heard).toEqual(['guild:1'])
})

test("a member sees only their own jobs, and anyone's are MEDIUM, so a moderator can manage them", async () => {
  const engine = await start()
  const person = (id, level) => engine.as({ kind: 'user', id, level }).jobs
  const admins = await person('1', 'HIGHEST').createAndRegister(Target, {}, { level: 'HIGHEST' })
  const members = await person('2', 'MEDIUM').createAndRegister(Target)
  expect(admins.level).toBe('MEDIUM')
  expect((await person('2', 'MEDIUM').find()).jobs.map(({ id }) => id)).toEqual([members.id])
  expect((await person('2', 'MEDIUM').find({ ownerId: '1' })).jobs).toEqual([])
  expect(await act(person('2', 'MEDIUM'), 'kill', admins)).toBe('hidden')
  expect(await act(person('3', 'HIGH'), 'kill', admins)).toBe('yes')
})

test('every control operation is audited once, allowed or denied, through a D1 outage, until its retention', async () => {
  const engine = await start()
  const job = await create(engine, 'HIGH')
  engine.d1.down = true
  for (let repeat = 0; repeat < 2; repeat++)
    await engine.as({ id: 'boss', origin: 'same' }).jobs.pause(job, 'lunch')
  engine.skip('1s')
  await act(engine.as({ id: 'peer', level: 'HIGH' }).jobs, 'kill', job)
  engine.d1.down = false
  await engine.advance('599s')
  expect((await engine.jobs.audit({ target: job.id })).entries).toMatchObject([
    { actorId: 'peer', operation: 'kill', allowed: false },
    { actorId: 'boss', operation: 'pause', allowed: true, detail: 'lunch' },
  ])
  expect((await engine.as({ id: 'peer', level: 'MEDIUM' }).jobs.audit()).entries).toHaveLength(1)
  engine.skip('90d')
  await engine.cron()
  expect((await engine.jobs.audit()).entries).toEqual([])
})
