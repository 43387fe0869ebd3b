// Random operations, evictions, repeated alarms and outages against real job objects, beside a plain model.
import { runDurableObjectAlarm } from 'cloudflare:test'
import { EventJob, IntervalJob, Job } from 'cogwork'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { ids, startEngine } from '../../support/engine.ts'

const MINUTE = 60_000
const post = (job, what) => job.discord.send(ids.general, `${job.id} ${what}`)

class Once extends Job {
  static type = 'once'
  onRun() {
    return post(this, `due ${this.run.dueAt}`)
  }
}

class Repeat extends IntervalJob {
  static type = 'repeat'
  onRun() {
    return post(this, `due ${this.run.dueAt}`)
  }
}

class Talk extends EventJob {
  static type = 'talk'
  static events = ['ask']
  async onRun({ data }) {
    await post(this, `asked ${data}`)
    await this.manager.waitForEvent('answer', { timeout: '4m' }).catch(() => {})
    await post(this, `closed ${data}`)
  }
}

const KINDS = [
  [Once, { delay: '5m' }],
  [Repeat, { interval: '3m' }],
  [Talk, {}],
]

/** Where each verb leads from each state. A verb that is not listed is refused. */
const MODEL = {
  active: {
    start: 'active',
    stop: 'stopped',
    pause: 'paused',
    resume: 'active',
    restart: 'active',
    kill: 'killed',
  },
  paused: { stop: 'stopped', pause: 'paused', resume: 'active', restart: 'active', kill: 'killed' },
  stopped: { start: 'active', stop: 'stopped', restart: 'active', kill: 'killed' },
  killed: { kill: 'killed' },
  completed: {},
}
const stateOf = (status) => (['idle', 'waiting', 'running'].includes(status) ? 'active' : status)

const target = fc.nat(KINDS.length - 1)
const operation = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      op: fc.constant('control'),
      target,
      verb: fc.constantFrom(...Object.keys(MODEL.active), 'start', 'resume'),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      op: fc.constantFrom('advance', 'skip'),
      ms: fc.integer({ min: 1, max: 6 * MINUTE }),
    }),
  },
  { weight: 3, arbitrary: fc.record({ op: fc.constant('emit'), name: fc.constantFrom('ask', 'answer') }) },
  { weight: 4, arbitrary: fc.record({ op: fc.constantFrom('alarm', 'evict'), target }) },
  { weight: 2, arbitrary: fc.record({ op: fc.constantFrom('outage', 'cron', 'evictAll') }) },
)

async function play(operations) {
  const engine = await startEngine([{ name: 'test', jobs: [Once, Repeat, Talk] }])
  const jobs = []
  for (const [Class, options] of KINDS)
    jobs.push({ id: (await engine.jobs.createAndRegister(Class, {}, options)).id, state: 'active' })
  const postsOf = ({ id }) => engine.sim.posts().filter(({ content }) => content.startsWith(id))
  const actions = {
    advance: ({ ms }) => engine.advance(ms),
    skip: ({ ms }) => engine.skip(ms),
    emit: ({ name }, step) => engine.emit(name, step),
    alarm: ({ target }) => runDurableObjectAlarm(engine.stub(jobs[target])),
    evict: ({ target }) => engine.evict(engine.stub(jobs[target])),
    evictAll: () => engine.evictAll(),
    cron: () => engine.cron(),
    outage: () => Object.assign(engine.d1, { down: !engine.d1.down }),
    async control({ target, verb }) {
      const job = jobs[target]
      const expected = MODEL[job.state][verb]
      const actual = await engine.jobs[verb](job).then(
        ({ status }) => stateOf(status),
        ({ code }) => code,
      )
      expect(actual).toBe(expected ?? 'wrong-state')
      job.state = expected ?? job.state
    },
  }
  for (const [step, action] of operations.entries()) {
    const before = jobs.map((job) => postsOf(job).length)
    await actions[action.op](action, step)
    if (postsOf(jobs[0]).length > 0 && jobs[0].state === 'active') jobs[0].state = 'completed'
    for (const [index, job] of jobs.entries()) {
      const record = await engine.record(job)
      expect(stateOf(record.status)).toBe(job.state)
      if (['paused', 'stopped', 'killed'].includes(job.state))
        expect(postsOf(job)).toHaveLength(before[index])
      if (job.state === 'active') {
        const armed = (await engine.alarmOf(engine.stub(job))) !== null
        expect(armed || record.subscribed.length > 0, 'an alarm or a subscription').toBe(true)
      }
    }
  }
  engine.d1.down = false
  await engine.advance('20m')

  const contents = engine.posts()
  expect(new Set(contents).size, 'nothing doubled').toBe(contents.length)
  for (const { content, sentAt } of engine.sim.posts()) {
    expect(sentAt, 'nothing early').toBeGreaterThanOrEqual(Number(content.split(' due ')[1] ?? 0))
  }
  if (['active', 'completed'].includes(jobs[0].state))
    expect(postsOf(jobs[0]), 'nothing lost').toHaveLength(1)
  if (jobs[1].state === 'active')
    expect(postsOf(jobs[1]).at(-1).sentAt).toBeGreaterThan(engine.now() - 3 * MINUTE)
  const asked = postsOf(jobs[2])
    .flatMap(({ content }) => content.split(' asked ')[1] ?? [])
    .map(Number)
  expect(asked, 'events in order').toEqual(asked.toSorted((a, b) => a - b))
  let live = 0
  for (const job of jobs) {
    const { status, nextAt } = await engine.record(job)
    expect(await engine.row(job), 'D1 agrees').toMatchObject({ status, next_run_at: nextAt })
    live += Number(status !== 'completed' && status !== 'killed')
  }
  expect(await engine.query('SELECT sum(live) AS live FROM job_counts')).toEqual([{ live }])
}

test('no sequence of operations breaks an invariant', { timeout: 240_000 }, async () => {
  const sequences = fc.array(operation, { minLength: 15, maxLength: 30 })
  await fc.assert(fc.asyncProperty(sequences, play), { seed: 371, numRuns: 20, endOnFailure: true })
})
