import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parseInterval } from '../../../../src/cogs/modules/feed/interval.ts'
import { readLimits } from '../../../../src/cogs/modules/feed/limits.ts'
import { worsen } from '../../../../src/cogs/modules/feed/trouble.ts'
import { Config } from '../../../../src/framework/core/settings.ts'

const MINUTE = 60_000
const limits = (env = {}) => readLimits(new Config(env))

test('the manual lists every setting with its default', () => {
  const defaults = {}
  readLimits({ integer: (name, value) => (defaults[name] = value), list: () => [] })
  const manual = readFileSync(new URL('../../../../docs/feeds.md', import.meta.url), 'utf8')
  const rows = [...manual.matchAll(/^\| `(FEED_\w+)` +\| (\d+) +\|/gm)].map(([, name, value]) => [
    name,
    Number(value),
  ])
  expect(Object.fromEntries(rows)).toEqual(defaults)
})

test('a malformed limit is named', () => {
  expect(() => limits({ FEED_MAX_KB: 'lots' })).toThrow(/FEED_MAX_KB must be a whole number/)
})

test.each([
  ['1m', 1],
  [' Every  2 Hours ', 120],
  ['1h30m', 90],
  ['hour', 60],
  ['once a day', 1440],
  ['Weekly', 10_080],
])('the interval "%s" is %i minutes', (typed, minutes) => {
  expect(parseInterval(typed, limits())).toBe(minutes * MINUTE)
})

test.each(['10', '0m', '-5m', '31d', 'month', '5m please'])('the interval "%s" is refused', (typed) => {
  expect(() => parseInterval(typed, limits())).toThrow(/length|from 1 minute to 30 days/)
})

test('an operator can allow a shorter interval, or raise the default with a longer one', () => {
  expect(parseInterval('5s', limits({ FEED_MIN_INTERVAL_SECONDS: '5' }))).toBe(5000)
  expect(limits({ FEED_MIN_INTERVAL_SECONDS: '3600' }).usualIntervalMs).toBe(60 * MINUTE)
})

test('by default, the wait doubles up to six hours, and from the tenth failure on it is a day', () => {
  const poll = { dueAt: 0, startedAt: 0, manual: false }
  let trouble = null
  const waits = Array.from({ length: 11 }, () => {
    trouble = worsen(trouble, { message: 'Down.' }, poll, limits().lastingFailures)
    return trouble.retryAt && trouble.retryAt / MINUTE
  })
  expect(waits).toEqual([5, 10, 20, 40, 80, 160, 320, 360, 360, 1440, 1440])
  expect(worsen(null, { message: 'Busy.', waitMs: Infinity }, poll, 10).retryAt).toBe(1440 * MINUTE)
})
