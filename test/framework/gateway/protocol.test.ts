import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { readIntents } from '../../../src/framework/gateway/intents.ts'
import {
  afterClose,
  budgetAllowsAt,
  identifyBudget,
  parseFrame,
  shardOf,
  turnAt,
  upgradeUrl,
  withinDay,
} from '../../../src/framework/gateway/protocol.ts'

const seeded = { seed: 5, numRuns: 200 }
const NOW = Date.UTC(2026, 11, 21)
const DAY = 86_400_000

describe('close codes', () => {
  test('exactly the fatal ones halt, and exactly those that end a session identify', () => {
    const codes = Array.from({ length: 4000 }, (_, index) => 1000 + index)
    const leadingTo = (next) => codes.filter((code) => afterClose(code).next === next)
    expect(leadingTo('halt')).toEqual([4004, 4010, 4011, 4012, 4013, 4014])
    expect(leadingTo('identify')).toEqual([4003, 4007, 4009])
  })

  test.each([
    [4004, 'DISCORD_TOKEN'],
    [4013, 'GATEWAY_INTENTS'],
    [4014, 'Developer Portal'],
  ])('%i says what to change', (code, remedy) => {
    expect(afterClose(code).reason).toContain(remedy)
  })
})

describe('the identify budget', () => {
  /** A shard that identifies as soon as it may, after each of the given pauses. */
  function identifies(shards, pauses) {
    const all = []
    let stored = []
    let now = NOW
    for (const pause of pauses) {
      now = budgetAllowsAt(stored, shards, now + pause)
      stored = [...withinDay(stored, now), now]
      all.push(now)
    }
    return all
  }

  test('no day holds more than the budget, and no two are within 5 s', async () => {
    const pauses = fc.array(fc.oneof({ weight: 30, arbitrary: fc.constant(0) }, fc.nat(DAY)), {
      minLength: 150,
      maxLength: 300,
    })
    await fc.assert(
      fc.property(fc.integer({ min: 1, max: 64 }), pauses, (shards, waits) => {
        const times = identifies(shards, waits)
        const budget = identifyBudget(shards)
        return times.every((at, i) => !(at - times[i - budget] < DAY) && !(at - times[i - 1] <= 5000))
      }),
      seeded,
    )
  })

  test('a shard that fails all week is never kept waiting for more than half an hour', () => {
    const times = identifies(1, Array(400).fill(0))
    expect(Math.max(...times.slice(1).map((at, index) => at - times[index]))).toBeLessThan(30 * 60_000)
  })

  test("all shards together stay within a quarter of Discord's 1,000, up to 62 shards", () => {
    for (let shards = 1; shards <= 62; shards++) expect(shards * identifyBudget(shards)).toBeLessThan(250)
  })
})

test('two shards in one identify bucket never get turns within 5 s of each other', async () => {
  const plans = fc.record({ shards: fc.integer({ min: 2, max: 64 }), concurrency: fc.constantFrom(1, 2, 16) })
  await fc.assert(
    fc.property(
      plans,
      fc.nat(63),
      fc.nat(63),
      fc.nat(60_000),
      fc.nat(60_000),
      (plan, a, b, afterA, afterB) => {
        const [first, second] = [a % plan.shards, b % plan.shards]
        const turn = turnAt(first, plan, NOW + afterA)
        expect(turn).toBeGreaterThanOrEqual(NOW + afterA)
        expect(turnAt(first, plan, turn)).toBe(turn)
        if (first === second || first % plan.concurrency !== second % plan.concurrency) return
        expect(Math.abs(turn - turnAt(second, plan, NOW + afterB))).toBeGreaterThan(5000)
      },
    ),
    { ...seeded, numRuns: 2000 },
  )
})

test('a shard comes from the whole snowflake, which a double cannot hold', () => {
  expect(shardOf(String((1n << 62n) + (1n << 22n) - 1n), 2)).toBe(0)
  expect(shardOf(String((1n << 62n) + (1n << 22n)), 2)).toBe(1)
})

test('any text is either a frame or nothing', async () => {
  await fc.assert(
    fc.property(fc.oneof(fc.string(), fc.json()), (text) => typeof (parseFrame(text)?.op ?? 0) === 'number'),
    seeded,
  )
  expect(parseFrame('{"op":11}')).toEqual({ op: 11 })
  expect(parseFrame('null')).toBeUndefined()
})

test('the socket address carries the version and encoding', () => {
  expect(upgradeUrl('wss://gateway.discord.gg')).toBe('https://gateway.discord.gg/?v=10&encoding=json')
})

describe('GATEWAY_INTENTS', () => {
  test('takes any spelling, and adds GUILDS', () => {
    expect(readIntents(['GuildMessages', 'message-content', 'GUILD_MESSAGES'])).toEqual({
      names: ['GUILDS', 'GUILD_MESSAGES', 'MESSAGE_CONTENT'],
      bits: 1 + 512 + 32768,
    })
    expect(readIntents([]).bits).toBe(0)
  })

  test('names an unknown intent, but does not quote what may be a secret', () => {
    const { problem } = readIntents(['GUILD_MESAGES', 'MTIZ.ABC.DEF'])
    expect(problem).toContain('(GUILD_MESAGES, entry 2)')
  })
})
