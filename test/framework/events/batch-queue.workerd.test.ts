// The contract that every BatchQueue must meet.
import { applyD1Migrations, runInDurableObject } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { d1Queue } from 'cogwork'
import { beforeAll, describe, expect, test } from 'vitest'
import { ObjectQueue } from '../../../src/framework/listeners/batch-queue.ts'

const BASE = 1_800_000_000_000_000
const event = (n, body = `event ${n}`) => ({ seq: BASE + n, at: n, body })
let lanes = 0

beforeAll(() => applyD1Migrations(env.DB, env.MIGRATIONS))

describe.each([
  [
    'ObjectQueue',
    (use) =>
      runInDurableObject(env.EVENT_BUS.getByName('queue'), (_, { storage }) =>
        use(new ObjectQueue(storage.sql)),
      ),
  ],
  ['d1Queue', (use) => use(d1Queue(env))],
])('%s', (_, withQueue) => {
  const check = (name, body) =>
    test(name, () =>
      withQueue((queue) => body(queue, { scope: 'guild:1', listener: `l${++lanes}`, key: '' })),
    )

  check('gives the oldest first, at most the limit, and keeps them', async (queue, lane) => {
    await queue.push(lane, [event(3), event(1), event(2)])
    expect(await queue.peek(lane, 2)).toEqual([event(1), event(2)])
    expect(await queue.peek(lane, 9)).toHaveLength(3)
  })

  check('takes a repeated push or remove without change', async (queue, lane) => {
    await queue.push(lane, [event(1), event(2)])
    await queue.push(lane, [event(2, 'changed'), event(3)])
    await queue.push(lane, [])
    for (let repeat = 0; repeat < 2; repeat++) await queue.remove(lane, BASE + 1)
    expect(await queue.peek(lane, 9)).toEqual([event(2), event(3)])
  })

  check('keeps lanes apart', async (queue, lane) => {
    const others = [
      { ...lane, key: 'other' },
      { ...lane, listener: `${lane.listener}x` },
    ]
    for (const each of [lane, ...others]) await queue.push(each, [event(1)])
    await queue.remove(lane, BASE + 1)
    expect(await queue.peek(lane, 9)).toEqual([])
    for (const other of others) expect(await queue.peek(other, 9)).toEqual([event(1)])
  })

  check('takes 500 events at once, and gives any text back unchanged', async (queue, lane) => {
    const events = Array.from({ length: 500 }, (_, n) => event(n, `'); DROP TABLE x; -- 🎉 "${n}"`))
    await queue.push(lane, events)
    expect(await queue.peek(lane, 500)).toEqual(events)
  })
})
