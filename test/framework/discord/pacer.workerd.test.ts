import { evictDurableObject, runInDurableObject } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { describe, expect, test, vi } from 'vitest'
import { sendingStatus } from '../../../src/framework/discord/pacer.ts'
import { ids } from '../../../src/tools/simulator/index.ts'
import { failure, setUp } from './helpers.ts'

/** A real Pacer that no other test has used. */
function paced(options = {}) {
  const id = env.PACER.newUniqueId()
  const pacer = { idFromName: () => id, get: vi.fn(() => env.PACER.get(id)) }
  return { ...setUp({ ...options, pacer }), pacer, object: () => env.PACER.get(id) }
}

/** Sends as a job does: it comes back when it is told to. */
async function deliver(discord, channelId, text) {
  for (;;) {
    try {
      return await discord.send(channelId, text)
    } catch (error) {
      if (!error.retryAfterMs) throw error
      await scheduler.wait(error.retryAfterMs)
    }
  }
}

const channels = (sim, count) => Array.from({ length: count }, (_, n) => sim.world.addChannel(`c${n}`).id)
const refusals = (sim) => sim.requests.filter(({ status }) => status === 429).length

function skipAhead(ms) {
  const now = Date.now
  vi.spyOn(Date, 'now').mockImplementation(() => now() + ms)
}

describe('the Pacer', () => {
  const rules = { globalLimit: { limit: 10, windowMs: 1000 }, channelLimit: { limit: 5, windowMs: 5000 } }

  test('keeps many isolates under the global limit, and a busy server does not starve another', async () => {
    const { sim, isolate } = paced({ rules, settings: { DISCORD_REQUESTS_PER_SECOND: '10' } })
    const busy = channels(sim, 45).map((id) => deliver(isolate().discord, id, 'busy'))
    await sim.waitForPost()
    const before = sim.posts().length
    await deliver(isolate().client({ scope: `guild:${ids.otherGuild}` }), ids.lobby, 'lone')
    await Promise.all(busy)
    expect(sim.posts()).toHaveLength(46)
    expect(refusals(sim)).toBe(0)
    expect(sim.posts().findIndex(({ content }) => content === 'lone')).toBeLessThan(before + 20)
  })

  test('is not asked when DISCORD_REQUESTS_PER_SECOND is 0, and then Discord refuses', async () => {
    const { sim, pacer, discord } = paced({ rules, settings: { DISCORD_REQUESTS_PER_SECOND: '0' } })
    await Promise.all(channels(sim, 20).map((id) => deliver(discord, id, 'tea')))
    expect(pacer.get).not.toHaveBeenCalled()
    expect(refusals(sim)).toBeGreaterThan(0)
  })

  test("learns a channel's limit from the headers", async () => {
    const { sim, isolate } = paced({ rules: { channelLimit: { limit: 3, windowMs: 400 } } })
    await Promise.all(Array.from({ length: 10 }, () => deliver(isolate().discord, ids.general, 'tea')))
    expect(sim.posts()).toHaveLength(10)
    expect(refusals(sim)).toBe(0)
  })

  test("keeps one channel's 429 to that channel", async () => {
    const { sim, discord } = paced()
    sim.fault({ kind: 'rate-limit', retryAfterMs: 60_000 })
    await failure(discord.send(ids.general, 'tea'))
    await discord.send(ids.random, 'tea')
    expect((await failure(discord.send(ids.general, 'tea'))).retryAfterMs).toBeGreaterThan(30_000)
    expect(sim.requests).toHaveLength(2)
  })

  test.each([{ scope: 'global' }, { format: 'html' }])(
    'stops everyone for a 429 with %j, even after an eviction',
    async (fault) => {
      const { sim, discord, isolate, object } = paced()
      sim.fault({ kind: 'rate-limit', retryAfterMs: 600_000, ...fault })
      await failure(discord.send(ids.general, 'tea'))
      await evictDurableObject(object())
      expect((await failure(isolate().discord.send(ids.random, 'tea'))).retryAfterMs).toBeGreaterThan(500_000)
      expect(sim.requests).toHaveLength(1)
    },
  )

  test('stores nothing and keeps no timer in ordinary use', async () => {
    const { discord, object } = paced()
    await Promise.all([ids.general, ids.general, ids.random].map((id) => deliver(discord, id, 'tea')))
    const left = await runInDurableObject(object(), async (pacer, { storage }) => [
      (await storage.list()).size,
      pacer.timer,
    ])
    expect(left).toEqual([0, undefined])
  })
})

describe('a rejected token', () => {
  test('halts every isolate, outlasts an eviction, and does not halt a new token', async () => {
    const { sim, discord, isolate, settings, pacer, object, lines } = paced()
    const other = isolate().discord
    const DISCORD_TOKEN = sim.resetToken()
    const held = { kind: 'unauthorized', retryable: true, retryAfterMs: expect.any(Number) }
    expect(await failure(discord.send(ids.general, 'tea'))).toMatchObject(held)
    await evictDurableObject(object())
    expect(await failure(other.send(ids.random, 'tea'))).toMatchObject(held)
    expect(await sendingStatus(pacer, settings)).toEqual({
      halted: true,
      reason: expect.stringContaining('DISCORD_TOKEN'),
    })
    expect(sim.requests).toHaveLength(1)

    const renewed = isolate({ DISCORD_TOKEN })
    await renewed.discord.send(ids.general, 'tea')
    expect(await sendingStatus(pacer, renewed.settings)).toEqual({ halted: false })
    expect(lines).toEqual([{ level: 'error', event: 'pacer', outcome: 'halted' }])
    const stored = await runInDurableObject(object(), (_pacer, { storage }) => storage.get('data'))
    expect(stored.saved.format).toBe(1)
    expect(JSON.stringify(stored)).not.toContain(settings.token)
  })

  test('is tried again later, and a success resumes sending', async () => {
    const { sim, discord, settings, pacer, lines } = paced()
    sim.fault({ kind: 'unauthorized' })
    skipAhead((await failure(discord.send(ids.general, 'tea'))).retryAfterMs)
    expect(await sendingStatus(pacer, settings)).toEqual({ halted: false })
    await discord.send(ids.general, 'tea')
    expect(lines.map(({ outcome }) => outcome)).toEqual(['halted', 'resumed'])
  })

  test("is not inferred from a route that takes only a person's token", async () => {
    const { sim, discord } = paced()
    const ask = () => failure(discord.request('GET', '/users/@me/connections'))
    expect(await ask()).toMatchObject({ kind: 'forbidden', status: 401, retryable: false })
    await discord.send(ids.general, 'tea')
    sim.resetToken()
    expect((await ask()).kind).toBe('unauthorized')
  })

  test('halts an isolate that has no Pacer', async () => {
    const { sim, discord } = setUp()
    sim.resetToken()
    for (let n = 0; n < 5; n++)
      expect((await failure(discord.send(ids.general, 'x'))).kind).toBe('unauthorized')
    expect(sim.requests).toHaveLength(1)
  })
})

test('the Pacer is asked for near Discord, wherever the first caller is', async () => {
  const get = vi.fn((id) => env.PACER.get(id))
  const { discord } = setUp({ pacer: { idFromName: () => env.PACER.newUniqueId(), get } })
  await discord.send(ids.general, 'tea')
  expect(get).toHaveBeenCalledWith(expect.anything(), { locationHint: 'enam' })
})

describe('without an answer from the Pacer', () => {
  const broken = (fetch) => ({ idFromName: () => 'id', get: () => ({ fetch }) })

  test.each([
    ['throws', () => Promise.reject(new Error('Network connection lost.'))],
    ['fails', async () => Response.json({ error: 'broken' }, { status: 500 })],
    ['talks nonsense', async () => new Response('<html>')],
    ['hangs', () => new Promise(() => {})],
  ])('sends go ahead when it %s, and it is left alone for a while', async (_name, answer) => {
    const fetch = vi.fn(answer)
    const { sim, discord, lines } = setUp({ pacer: broken(fetch) })
    await discord.send(ids.general, 'one')
    await discord.send(ids.general, 'two')
    expect(sim.posts()).toHaveLength(2)
    expect(fetch).toHaveBeenCalledTimes(1)
    expect(lines).toMatchObject([{ level: 'warn', event: 'pacer', outcome: 'bypassed' }])
  })

  test('sends wait when it is overloaded', async () => {
    const overloaded = Object.assign(new Error('Overloaded.'), { overloaded: true })
    const { sim, discord } = setUp({ pacer: broken(() => Promise.reject(overloaded)) })
    expect((await failure(discord.send(ids.general, 'tea'))).retryAfterMs).toBeGreaterThanOrEqual(5000)
    expect(sim.requests).toEqual([])
  })
})
