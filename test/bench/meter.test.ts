// The cost figures rest on the meter, so it is checked against a Worker whose use can be counted by eye.
import { expect, onTestFinished, test } from 'vitest'
import { Bundles } from '../../bench/rig/bundles.ts'
import { freeRoom, monthlyBill } from '../../bench/rig/prices.ts'
import { interleave, median, percentile } from '../../bench/rig/stats.ts'
import { LocalRuntime, readProject } from '../../src/tools/runtime/index.ts'
import { EMPTY_TALLY, METER_PATH } from '../../src/tools/runtime/tally.ts'
import { REPO } from '../tools/temp-project.ts'

const code = `
  import { DurableObject } from 'cloudflare:workers'
  class Counted extends DurableObject {
    async save() {
      this.ctx.storage.kv.put('a', 1)
      await this.ctx.storage.put({ b: 2, c: 3 })
      this.arm()
    }
    arm() { this.ctx.storage.setAlarm(Date.now() + 3_600_000) }
    async alarm() { await this.ctx.storage.deleteAll() }
  }
  export { Counted as JobObject, Counted as EventBus, Counted as Pacer, Counted as Gateway }
  export default {
    async fetch(request, env) {
      await env.JOBS.getByName('one').save()
      await env.JOBS.get(env.JOBS.idFromName('two')).save()
      const [[id]] = await env.DB.prepare("insert into notes values (7, 'x') returning id").raw()
      const text = await env.DB.prepare('select text from notes where id = ?').bind(id).first('text')
      console.log('12345')
      return new Response(text)
    },
    scheduled() {},
  }`

test('the meter counts what the Worker uses, and not what moves its clock', async () => {
  const project = await readProject(REPO)
  const bundle = await new Bundles(project).metered({ code, assets: [], inputs: [] })
  const runtime = await LocalRuntime.start({ project, bundle, migrate: false, controlled: true })
  onTestFinished(() => runtime.close())
  const read = async () => (await runtime.fetch(METER_PATH)).json()
  await runtime.query(
    'create table notes (id integer primary key, text); create index by_text on notes (text)',
  )

  expect(await (await runtime.fetch('/')).text()).toBe('x')
  expect(await read()).toMatchObject({
    workerRequests: 1,
    objectCalls: 2,
    alarms: 0,
    objectRowsWritten: 8,
    d1Queries: 2,
    d1RowsWritten: 2,
    mostInternalCalls: 4,
    logBytes: 5,
  })

  await runtime.advance(2 * 3_600_000)
  await runtime.cron()
  expect(await read()).toEqual({
    ...EMPTY_TALLY,
    workerRequests: 1,
    alarms: 2,
    objectRowsWritten: 6,
    objectMs: expect.any(Number),
  })
})

test('the bill is the plan and what is past each allowance', () => {
  const work = { ...EMPTY_TALLY, workerRequests: 1, d1RowsWritten: 20 }
  expect(freeRoom([[work, 1000]], [[work, 1]])).toEqual({ times: 4000, meter: 'D1 rows written' })
  expect(monthlyBill([[work, 1000]])).toEqual({ total: 5, largest: 'The plan itself' })
  // 30 M requests, 20 M of them billed; 600 M rows, 550 M of them billed.
  expect(monthlyBill([[work, 1e6]]).total).toBeCloseTo(5 + 6 + 550)
})

test('contenders take turns to go first, and the statistics are the usual ones', async () => {
  let turn = 0
  expect(await interleave({ a: 0, b: 0 }, 2, async () => turn++)).toEqual({ a: [0, 3], b: [1, 2] })
  expect([median([3, 1, 2]), median([4, 1, 2, 3]), percentile([10, 30, 20], 99)]).toEqual([2, 2.5, 30])
})
