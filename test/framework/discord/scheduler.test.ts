import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { checkHalt, updateHalts } from '../../../src/framework/discord/pacing/halts.ts'
import { PACING, Scheduler } from '../../../src/framework/discord/pacing/scheduler.ts'

const SEND = 'POST /channels/:id/messages'
const START = 1_000_000

/**
 * Plays senders, the scheduler and a strict Discord on a virtual clock. Discord counts the global limit
 * over a sliding second. A sender's `lag` passes between being let go and reaching Discord, and
 * nothing reaches it in the first `stallMs`.
 */
function play(senders, { rate = 50, bucket = { limit: 5, windowMs: 5000 }, replyMs = 50, stallMs = 0 } = {}) {
  const scheduler = new Scheduler()
  const agenda = []
  const arrivals = []
  const windows = new Map()
  const result = { sentAt: [], refused: 0, asks: 0, longestHold: 0 }
  let now = START
  let wake
  const later = (ms, action) => {
    const at = now + ms
    agenda.splice(agenda.findLastIndex((entry) => entry.at <= at) + 1, 0, { at, action })
  }
  const discord = (channel) => {
    if (arrivals.at(-rate) > now - 1000) return { limited: { ms: 1000, global: true } }
    arrivals.push(now)
    if (!bucket) return { token: 'accepted', unmetered: true }
    if (!(windows.get(channel)?.resetAt > now))
      windows.set(channel, { used: 0, resetAt: now + bucket.windowMs })
    const window = windows.get(channel)
    const resetAfterMs = window.resetAt - now
    if (window.used >= bucket.limit) return { limited: { ms: resetAfterMs, global: false } }
    const remaining = bucket.limit - ++window.used
    return { token: 'accepted', quota: { hash: 'h', limit: bucket.limit, remaining, resetAfterMs } }
  }
  const ask = (sender, index) => {
    const route = { name: SEND, major: String(sender.channel) }
    const askedAt = now
    result.asks++
    const { resend } = sender
    scheduler.ask({ route, scope: String(sender.scope), rate, resend, fingerprint: 't' }, now, (verdict) => {
      result.longestHold = Math.max(result.longestHold, now - askedAt)
      if (verdict.kind !== 'go') return later(verdict.ms, () => ask(sender, index))
      later(Math.max(sender.lag ?? 0, START + stallMs - now), () => {
        const outcome = discord(sender.channel)
        if (outcome.limited) result.refused++
        else result.sentAt.push({ index, ms: now - START })
        later(replyMs, () => {
          if (!sender.dies) scheduler.report(verdict.lease, route, outcome, now)
          if (outcome.limited) later(outcome.limited.ms, () => ask(sender, index))
        })
      })
    })
  }
  for (const [index, sender] of senders.entries()) later(sender.at ?? 0, () => ask(sender, index))
  while (agenda.length > 0 || wake !== undefined) {
    if (agenda.length === 0 || wake < agenda[0].at) {
      now = wake
      scheduler.advance(now)
    } else {
      const { at, action } = agenda.shift()
      now = at
      action()
    }
    wake = scheduler.nextWake(now)
  }
  const timeOf = (index) => result.sentAt.find((sent) => sent.index === index).ms
  return { ...result, timeOf, lastMs: Math.max(...result.sentAt.map(({ ms }) => ms)) }
}

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index))

describe('the scheduler', () => {
  test('lets a lone call go at once', () => {
    expect(play([{ scope: 1, channel: 1 }])).toMatchObject({ lastMs: 0, asks: 1 })
  })

  test.each([
    ['one scope', () => 0],
    ['20 scopes, one after another', (index) => Math.floor(index / 50)],
    ['a scope each', (index) => index],
  ])('sends 1,000 at once from %s within 1.1 times the floor', (_name, scope) => {
    const run = play(many(1000, (index) => ({ scope: scope(index), channel: index, lag: (index * 37) % 60 })))
    expect(run.refused).toBe(0)
    expect(run.lastMs).toBeLessThan(22_000)
    expect(run.asks).toBeLessThan(2600)
  })

  test.each([0, 400, 5300])('lets another scope through %i ms into a burst', (at) => {
    const run = play([
      ...many(1000, (index) => ({ scope: 'busy', channel: index })),
      { scope: 'lone', channel: 'x', at },
    ])
    expect(run.timeOf(1000) - at).toBeLessThan(1100)
  })

  test('shares slots evenly with a second burst', () => {
    const run = play([
      ...many(1000, (index) => ({ scope: 'first', channel: index })),
      ...many(100, (index) => ({ scope: 'second', channel: `s${index}`, at: 2000 })),
    ])
    expect(Math.max(...many(100, (index) => run.timeOf(1000 + index)))).toBeLessThan(2000 + 6000)
  })

  test('feeds one channel at its own pace without holding up the next', () => {
    const run = play([...many(200, () => ({ scope: 1, channel: 1 })), { scope: 1, channel: 2, at: 700 }])
    expect(run.refused).toBe(0)
    expect(run.lastMs).toBeLessThan(195_000 * 1.05)
    expect(run.asks).toBeLessThan(200 * 3)
    expect(run.timeOf(200)).toBe(700)
  })

  test.each([
    ['one channel', () => 1, 5200],
    ['many channels', (index) => index, 1100],
  ])('lets a resend pass a backlog in %s', (_name, channel, withinMs) => {
    const resends = [1300, 7000, 10_100].map((at) => ({ scope: 1, channel: 1, resend: true, at }))
    const run = play([...resends, ...many(1000, (index) => ({ scope: 1, channel: channel(index) }))])
    expect(run.refused).toBe(0)
    for (const [index, { at }] of resends.entries()) expect(run.timeOf(index) - at).toBeLessThan(withinMs)
  })

  test('spaces out the resends that follow an outage', () => {
    const run = play(many(1000, (index) => ({ scope: index, channel: index, resend: true })))
    expect(run.refused).toBe(0)
    expect(run.lastMs).toBeLessThan(22_000)
    expect(run.asks).toBeLessThan(2600)
  })

  test('does not invent a limit for a route that has none', () => {
    const run = play(
      many(200, () => ({ scope: 1, channel: 1 })),
      { bucket: null },
    )
    expect(run.lastMs).toBeLessThan(4400)
  })

  test('gets back the slots of senders that died', () => {
    const run = play(
      many(20, (index) => ({ scope: 1, channel: index, dies: true })),
      { rate: 5 },
    )
    expect(run.sentAt).toHaveLength(20)
    expect(run.refused).toBe(0)
  })

  test.each([3500, 6500, 9500])('gives away no slot during a stall of %i ms', (stallMs) => {
    const run = play(
      many(200, (index) => ({ scope: 1, channel: index })),
      { stallMs },
    )
    expect(run.refused).toBe(0)
  })

  test('is back at full speed within 5 s of every sender being killed', () => {
    const run = play([
      ...many(49, (index) => ({ scope: 1, channel: index, dies: true })),
      ...many(50, (index) => ({ scope: 1, channel: `later${index}`, at: 3000 })),
    ])
    expect(run.refused).toBe(0)
    expect(run.lastMs).toBeLessThan(5000)
  })

  test('does not keep a channel shut for the one sender that died in it', () => {
    const run = play([
      { scope: 1, channel: 1, dies: true },
      { scope: 1, channel: 1, at: 100 },
    ])
    expect(run.timeOf(1)).toBeLessThan(3500)
  })

  test('sends everyone away for the length of a global block', () => {
    const scheduler = new Scheduler()
    const verdicts = []
    scheduler.report(undefined, { name: SEND, major: '1' }, { limited: { ms: 60_000, global: true } }, START)
    const ask = { route: { name: 'GET /users/@me', major: '' }, scope: 'app', rate: 50, fingerprint: 't' }
    scheduler.ask(ask, START, (verdict) => verdicts.push(verdict))
    expect(verdicts).toEqual([{ kind: 'wait', ms: 60_000 }])
    expect(scheduler.nextWake(START)).toBeUndefined()
  })

  test('sends any load exactly once, with no 429 and no long hold', async () => {
    const sender = fc.record({ scope: fc.nat(3), channel: fc.nat(8), at: fc.nat(6000), lag: fc.nat(900) })
    const world = fc.record({
      rate: fc.integer({ min: 1, max: 50 }),
      replyMs: fc.integer({ min: 100, max: 600 }),
      bucket: fc.option(
        fc.record({ limit: fc.integer({ min: 1, max: 6 }), windowMs: fc.integer({ min: 250, max: 9000 }) }),
      ),
    })
    await fc.assert(
      fc.property(
        fc.array(sender, { minLength: 1, maxLength: 120, size: 'max' }),
        world,
        (senders, options) => {
          const run = play(senders, options)
          expect(run.sentAt.map(({ index }) => index).sort((a, b) => a - b)).toEqual([...senders.keys()])
          expect(run.refused).toBe(0)
          expect(run.longestHold).toBeLessThanOrEqual(PACING.holdMs)
        },
      ),
      { seed: 8, numRuns: 100 },
    )
  })
})

describe('a halt', () => {
  const report = (fingerprint, token, probe = false) => ({ fingerprint, probe, outcome: { token } })

  test('lets few probes through however many ask, and is lifted only by one', () => {
    const halts = {}
    expect(updateHalts(halts, report('old', 'rejected'), 0)).toBe('halted')
    const verdicts = many(3600, (second) => checkHalt(halts, 'old', second * 1000))
    expect(verdicts.filter((verdict) => verdict === 'probe').length).toBeLessThan(80)
    expect(verdicts.findLast((verdict) => verdict !== 'probe')).toEqual({ kind: 'halted', ms: 300_000 })
    expect(checkHalt(halts, 'new', 0)).toBe('clear')
    expect(updateHalts(halts, report('old', 'accepted'), 1)).toBeUndefined()
    expect(updateHalts(halts, report('old', 'accepted', true), 1)).toBe('resumed')
    expect(checkHalt(halts, 'old', 2)).toBe('clear')
  })

  test('is kept for the newest few tokens only', () => {
    const halts = {}
    for (let index = 0; index < 9; index++) updateHalts(halts, report(`t${index}`, 'rejected'), index)
    expect(Object.keys(halts)).toEqual(['t5', 't6', 't7', 't8'])
  })
})
