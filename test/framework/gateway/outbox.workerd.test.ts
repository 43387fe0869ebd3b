import { env, runInDurableObject } from 'cloudflare:test'
import * as fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { delay } from '../../../src/framework/core/async.ts'
import { Backlog } from '../../../src/framework/gateway/backlog.ts'
import { GATEWAY_LIMITS } from '../../../src/framework/gateway/limits.ts'
import { Outbox } from '../../../src/framework/gateway/outbox.ts'

const never = () => new Promise(() => {})
const range = (count) => Array.from({ length: count }, (_, index) => index)
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 2 })

/** Runs `body` with a way to open outboxes on one object's real storage. */
function withStorage(body) {
  return runInDurableObject(env.GATEWAY.getByName(`outbox:${crypto.randomUUID()}`), (_, { storage }) => {
    const written = { rows: 0 }
    const quota = { spent: false, refusals: 0 }
    const sql = {
      exec(...args) {
        if (quota.spent) {
          quota.refusals++
          throw new Error('Exceeded allowed rows read in Durable Objects free tier.')
        }
        const cursor = storage.sql.exec(...args)
        if (args[0].startsWith('INSERT')) written.rows += cursor.rowsWritten
        return cursor
      },
    }
    const dropped = []
    const open = (deliver, limits = {}) =>
      new Outbox(
        new Backlog(sql),
        { deliver, failed() {}, dropped: (...report) => dropped.push(report) },
        { ...GATEWAY_LIMITS, gatherMs: 1, retryBaseMs: 1, retryMaxMs: 2, ...limits },
      )
    return body({ open, written, dropped, quota })
  })
}

test('what is delivered promptly goes in batches and is never written', () =>
  withStorage(async ({ open, written }) => {
    const batches = []
    const outbox = open(async (_, items) => batches.push(items))
    for (const item of range(250)) outbox.add('a', item)
    await eventually(() => expect(outbox.idle).toBe(true))
    outbox.store()
    expect(batches.map(({ length }) => length)).toEqual([100, 100, 50])
    expect(written.rows).toBe(0)
  }))

test('with a bus that hangs, memory stays bounded, a batch costs one row, and the next instance delivers it all', () =>
  withStorage(async ({ open, written }) => {
    const outbox = open(never, { memoryEvents: 499 })
    let peak = 0
    for (const item of range(5000)) {
      outbox.add('a', item)
      peak = Math.max(peak, outbox.stats().inMemory)
    }
    expect(peak).toBe(499)
    expect(written.rows).toBe(50)
    const received = []
    const next = open(async (_, items) => received.push(...items))
    await eventually(() => expect(next.idle).toBe(true))
    expect(received).toEqual(range(5000))
  }))

test('a lane goes on by itself once its storage can be read again', () =>
  withStorage(async ({ open, quota }) => {
    const received = []
    const outbox = open(async (_, items) => {
      if (quota.spent) throw new Error('The bus cannot read either.')
      received.push(...items)
    })
    outbox.add('stored', 1)
    outbox.store()
    quota.spent = true
    outbox.add('in memory', 2)
    await eventually(() => expect(quota.refusals).toBeGreaterThan(4))
    quota.spent = false
    await eventually(() => expect(received.toSorted()).toEqual([1, 2]))
  }))

test('more stuck lanes than there are turns do not stop a healthy one', () =>
  withStorage(async ({ open }) => {
    const received = []
    const deliver = async (lane, items) => (lane === 'good' ? received.push(...items) : never())
    const outbox = open(deliver, { deliveriesAtOnce: 2, deliveryTurnMs: 5 })
    for (const lane of range(6)) outbox.add(`stuck ${lane}`, 0)
    outbox.add('good', 1)
    await eventually(() => expect(received).toEqual([1]))
  }))

test('a delivery that never answers is tried again', () =>
  withStorage(async ({ open }) => {
    const deliver = vi.fn().mockImplementationOnce(never)
    const outbox = open(deliver, { deliveryTurnMs: 1, deliveryTimeoutMs: 5 })
    outbox.add('a', 1)
    await eventually(() => expect(outbox.idle).toBe(true))
    expect(deliver.mock.calls).toEqual([
      ['a', [1]],
      ['a', [1]],
    ])
  }))

test('a full backlog drops the oldest of the largest lane, and says so', () =>
  withStorage(async ({ open, dropped }) => {
    const outbox = open(never, { batchEvents: 1, backlogChars: 12 })
    outbox.add('small', 0)
    for (const item of range(5)) outbox.add('large', item)
    outbox.store()
    expect(dropped).toEqual(Array(2).fill(['large', 1, 'the backlog is full']))
    const received = { small: [], large: [] }
    open(async (lane, items) => received[lane].push(...items))
    await eventually(() => expect(received).toEqual({ small: [0], large: [2, 3, 4] }))
  }))

test('what is refused for too long, or can never fit, is dropped and reported', () =>
  withStorage(async ({ open, dropped }) => {
    const outbox = open(() => Promise.reject(new Error('down')), { backlogMs: 10, batchChars: 50 })
    outbox.add('a', 'x'.repeat(50))
    outbox.add('a', 1)
    outbox.store()
    await eventually(() => expect(outbox.idle).toBe(true))
    expect(dropped).toEqual([
      ['a', 1, 'it is too large'],
      ['a', 1, 'it waited too long'],
    ])
  }))

test('under any mix of failures and checkpoints, each lane gets each item once and in order', () => {
  const steps = fc.array(fc.constantFrom('a', 'a', 'a', 'b', 'b', 'store', 'wait'), {
    maxLength: 60,
    size: 'max',
  })
  const property = fc.asyncProperty(steps, fc.array(fc.boolean(), { maxLength: 12 }), (script, failures) =>
    withStorage(async ({ open }) => {
      const [sent, received, fails] = [{ a: [], b: [] }, { a: [], b: [] }, [...failures]]
      const deliver = async (lane, items) => {
        await delay(1)
        if (fails.pop()) throw new Error('down')
        received[lane].push(...items)
      }
      const outbox = open(deliver, { batchEvents: 3, memoryEvents: 10 })
      for (const [index, step] of script.entries()) {
        if (step === 'store') outbox.store()
        else if (step === 'wait') await delay(1)
        else {
          sent[step].push(index)
          outbox.add(step, index)
        }
      }
      await eventually(() => expect(outbox.idle).toBe(true))
      expect(received).toEqual(sent)
      expect(outbox.stats()).toEqual({ inMemory: 0, storedChars: 0, failingSince: [] })
    }),
  )
  return fc.assert(property, { seed: 5, numRuns: 25 })
})

test('a lone item leaves at once, and those that follow closely share a batch', () =>
  withStorage(async ({ open }) => {
    const batches = []
    const outbox = open(async (_, items) => batches.push(items), { gatherMs: 1_000 })
    for (const item of range(4)) {
      outbox.add('a', item)
      await delay(0)
    }
    await eventually(() => expect(batches).toEqual([[0], [1, 2, 3]]))
    await eventually(() => expect(outbox.idle).toBe(true))
  }))
