import { ids, startBot, type TestBot } from 'cogwork/testing'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { GATEWAY_LIMITS } from '../../../src/framework/gateway/limits.ts'
import { eventually, gatewayDrained, health } from './helpers.ts'

const INTENTS = 'GUILD_MESSAGES, DirectMessages, message_content, GUILD_MESSAGE_TYPING'
let bot: TestBot
let gateway: TestBot['gatewayServer']
let seen = 0

const heard = (tag) => bot.logs.slice(seen).filter((line) => line.event === 'probe' && line.tag === tag)
const texts = () => heard('message').map(({ text }) => text)
const shard = async () => (await health(bot)).gateway.shards[0]

/** Lets the 5 s between identifies go by. */
async function reconnected() {
  await eventually(async () => {
    await bot.advance('6s')
    await bot.cron()
    await gateway.connected(300)
  })
  await gatewayDrained(bot)
}

beforeAll(async () => {
  bot = await startBot({
    cogs: [new URL('./fixtures/probe.ts', import.meta.url)],
    settings: { GATEWAY_INTENTS: INTENTS },
  })
  gateway = bot.gatewayServer
  await gatewayDrained(bot)
})
afterAll(() => bot.close())
beforeEach(() => {
  seen = bot.logs.length
})

describe('events', () => {
  test('the Cron Trigger starts one session, however often it fires', async () => {
    await Promise.all([bot.cron(), bot.cron(), bot.cron()])
    expect(gateway.counts).toMatchObject({ connections: 1, identifies: 1 })
    expect(await health(bot)).toMatchObject({ ok: true, gateway: { shards: [{ state: 'connected' }] } })
  })

  test('they arrive as their classes, each in its scope', async () => {
    const message = bot.say('first')
    bot.edit(message, 'second')
    bot.delete(message)
    bot.delete(bot.say('private', { channel: 'dm' }))
    bot.dispatch('TYPING_START', { guild_id: ids.otherGuild, channel_id: ids.lobby, user_id: ids.member })
    await eventually(() => expect([heard('message').length, heard('raw').length]).toEqual([5, 1]))
    const classesIn = (scope) =>
      heard('message')
        .filter((line) => line.scope === scope)
        .map((line) => line.class)
    expect(classesIn(`guild:${ids.guild}`)).toEqual(['OnMessage', 'OnMessageEdit', 'OnMessageDelete'])
    expect(classesIn(`user:${ids.member}`)).toEqual(['OnMessage', 'OnMessageDelete'])
    expect(heard('raw')).toMatchObject([
      { name: 'discord.raw.typing_start', scope: `guild:${ids.otherGuild}` },
    ])
  })

  test("the bot's own messages reach only a listener that asks for them", async () => {
    bot.dispatch('MESSAGE_CREATE', {
      guild_id: ids.guild,
      channel_id: ids.general,
      author: bot.botUser,
      content: 'mine',
    })
    bot.say('theirs')
    await eventually(() => expect(texts()).toEqual(['theirs']))
    expect(heard('own').map(({ text }) => text)).toEqual(['mine'])
  })

  test('a listener whose intent is off is warned about at load', () => {
    const { warnings } = bot.logs.find(({ event, cog }) => event === 'cog.load' && cog === 'probe')
    expect(warnings).toEqual([expect.stringContaining('GUILD_MESSAGE_REACTIONS')])
  })

  test('a payload that makes no sense costs no other event', async () => {
    bot.dispatch('GUILD_UPDATE', { id: '0', unavailable: 'no' })
    bot.dispatch('MESSAGE_CREATE', { guild_id: ids.guild, author: null, content: 'x'.repeat(600_000) })
    bot.say('after')
    await eventually(() => expect(texts()).toEqual(['after']))
    await bot.waitForLog({ event: 'gateway', name: 'delivery', outcome: 'dropped' })
  })
})

describe('faults', () => {
  test.each([
    ['a cut connection', () => gateway.drop()],
    ['Reconnect', () => gateway.reconnect()],
    ['a resumable Invalid Session', () => gateway.invalidate({ resumable: true })],
    ['close code 4000', () => gateway.disconnect(4000)],
    ['an unknown close code', () => gateway.disconnect(4999)],
    ['an unreadable frame', () => gateway.garble()],
  ])('after %s it resumes, and loses and repeats nothing', async (_, fault) => {
    const { identifies, resumes } = gateway.counts
    gateway.rules.replayOverlap = 3
    bot.say('before')
    fault()
    bot.say('during')
    await eventually(() => expect(gateway.counts.resumes).toBe(resumes + 1))
    bot.say('after')
    await eventually(() => expect(texts()).toEqual(['before', 'during', 'after']))
    expect(gateway.counts.identifies).toBe(identifies)
  })

  test('it answers a request for a heartbeat, beats by itself, and notices a dead connection', async () => {
    const { heartbeats, resumes } = gateway.counts
    gateway.requestHeartbeat()
    await eventually(() => expect(gateway.counts.heartbeats).toBeGreaterThan(heartbeats))
    gateway.rules.heartbeatIntervalMs = 700
    gateway.drop()
    await eventually(() => expect(gateway.counts.heartbeats).toBeGreaterThan(heartbeats + 2))
    gateway.rules.heartbeatIntervalMs = 41_250
    gateway.silence()
    bot.say('unheard at first')
    await eventually(() => expect(texts()).toEqual(['unheard at first']))
    expect(gateway.counts.resumes).toBeGreaterThanOrEqual(resumes + 2)
    await bot.waitForLog({ event: 'gateway', reason: 'a heartbeat went unanswered' })
  })

  test('after a deploy it resumes, and the replay of what it had handled is ignored', async () => {
    const { identifies } = gateway.counts
    bot.say('handled')
    await eventually(() => expect(texts()).toEqual(['handled']))
    await bot.kill()
    bot.say('missed')
    await bot.restart()
    await bot.cron()
    await eventually(() => expect(texts()).toEqual(['handled', 'missed']))
    expect(gateway.counts.identifies).toBe(identifies)
  })

  test('while Discord refuses connections, /health says so after a minute', async () => {
    gateway.rules.refuseWith = 503
    gateway.drop()
    bot.say('kept')
    await eventually(async () => expect((await shard()).reason).toContain('503'))
    expect((await health(bot)).ok).toBe(true)
    await bot.advance('61s')
    expect((await health(bot)).problems).toEqual([
      { check: 'gateway', message: expect.stringContaining('HTTP 503') },
    ])
    gateway.rules.refuseWith = 0
    await reconnected()
    await eventually(() => expect(texts()).toEqual(['kept']))
  })

  test.each([
    ['Invalid Session', () => gateway.invalidate()],
    ['close code 4009', () => gateway.disconnect(4009)],
  ])('after %s it starts a new session, and reports the gap', async (_, fault) => {
    const { identifies } = gateway.counts
    fault()
    await reconnected()
    bot.say('anew')
    await eventually(() => expect(texts()).toEqual(['anew']))
    expect(heard('ready')).toMatchObject([{ afterGap: true, scope: 'app' }])
    expect(gateway.counts.identifies).toBe(identifies + 1)
  })

  test('a fatal close stops it, across restarts, with the remedy in /health and the log', async () => {
    gateway.disconnect(4014)
    const line = await bot.waitForLog({ event: 'gateway', name: 'halted', code: 4014 })
    expect(JSON.stringify(line)).toContain('Developer Portal')
    // A log line can run ahead of the write that it reports. An answer cannot.
    expect((await shard()).state).toBe('halted')
    const { connections } = gateway.counts
    await bot.crash()
    await bot.advance('1h')
    await bot.cron()
    expect(await health(bot)).toMatchObject({
      ok: false,
      problems: [{ message: expect.stringContaining('Developer Portal') }],
    })
    expect(gateway.counts.connections).toBe(connections)

    expect((await bot.request('/api/gateway/restart', { method: 'POST' })).ok).toBe(true)
    await gatewayDrained(bot)
    expect((await health(bot)).ok).toBe(true)
  })

  test("it leaves the last fifth of Discord's identifies alone", async () => {
    const { identifies } = gateway.counts
    bot.gateway.session_start_limit.remaining = 200
    await bot.advance('6s')
    gateway.invalidate()
    await eventually(async () => expect((await shard()).reason).toContain('only 200 more identifies'))
    expect(gateway.counts.identifies).toBe(identifies)
    bot.gateway.session_start_limit.remaining = 1000
    await bot.advance('5m')
    await reconnected()
  })

  test('a session that keeps being lost runs into the stored identify budget', async () => {
    while ((await shard()).identifies.used < 50) {
      await bot.advance('6s')
      gateway.invalidate()
      await eventually(() => expect(gateway.shards).toEqual([]))
      await eventually(async () => {
        await bot.request('/api/gateway/restart', { method: 'POST' })
        await gateway.connected(100)
      })
    }
    const { identifies } = gateway.counts
    gateway.invalidate()
    await eventually(async () => expect((await shard()).reason).toContain('identify budget'))
    await bot.crash()
    await bot.request('/api/gateway/restart', { method: 'POST' })
    expect(await shard()).toMatchObject({
      state: 'connecting',
      reason: expect.stringContaining('identify budget'),
    })
    expect(gateway.counts.identifies).toBe(identifies)
    await bot.advance('24h')
    await reconnected()
  })

  test('through all of that it broke no rule, and logged no token', () => {
    expect(gateway.refusals).toEqual([])
    expect(JSON.stringify(bot.logs)).not.toContain(bot.settings.DISCORD_TOKEN)
  })
})

describe('leaving a server', () => {
  const count = async (table, guild) =>
    (await bot.query(`SELECT count(*) AS n FROM ${table} WHERE scope = ?`, `guild:${guild}`))[0].n
  const liveJobs = async (guild) =>
    (await (await bot.request(`/api/jobs?live=true&type=sleeper&scope=guild:${guild}`)).json()).jobs

  async function sweep() {
    await gatewayDrained(bot)
    for (const _ of [1, 2, 3]) await bot.cron()
  }

  test('an outage is not a departure', async () => {
    for (const channel of ['general', 'lobby']) await bot.command('/traces', { channel })
    bot.dispatch('GUILD_DELETE', { id: ids.otherGuild, unavailable: true })
    await sweep()
    expect(heard('guild')).toMatchObject([{ class: 'OnGuildUnavailable' }])
    expect(await liveJobs(ids.otherGuild)).toHaveLength(1)
  })

  test('a departure that Discord does not confirm, as after a restore, ends nothing', async () => {
    await bot.query('insert into departures values (?, 1, 0, 1)', `guild:${ids.otherGuild}`)
    await sweep()
    expect(await liveJobs(ids.otherGuild)).toHaveLength(1)
    expect(await count('departures', ids.otherGuild)).toBe(0)
  })

  test('its jobs end after a week, and its data stays if the bot comes back in time', async () => {
    bot.world.leave('bot', 'Annex')
    await sweep()
    expect(await liveJobs(ids.otherGuild)).toHaveLength(1)
    await bot.advance('7d')
    await sweep()
    expect(await liveJobs(ids.otherGuild)).toEqual([])
    await bot.advance('22d')
    await sweep()
    bot.world.join('bot', { guild: 'Annex' })
    await gatewayDrained(bot)
    await bot.advance('2d')
    await sweep()
    expect(heard('guild').map((line) => line.class)).toEqual(['OnGuildRemove', 'OnGuildJoin'])
    expect(await count('settings', ids.otherGuild)).toBe(1)
  })

  test('a removal between two sessions is noticed, and the data goes after 30 days', async () => {
    await bot.command('/traces', { channel: 'lobby' })
    gateway.invalidate()
    bot.world.leave('bot', 'Annex')
    await reconnected()
    await bot.advance('7d')
    await sweep()
    expect(await liveJobs(ids.otherGuild)).toEqual([])
    await bot.advance('23d')
    await sweep()
    for (const table of ['settings', 'jobs', 'departures']) expect(await count(table, ids.otherGuild)).toBe(0)
    expect([await count('settings', ids.guild), (await liveJobs(ids.guild)).length]).toEqual([1, 1])
  })
})

describe('Webhook Events', () => {
  const post = async (body, signed = body) =>
    bot.request('/events', { method: 'POST', body, headers: await bot.sign(signed) })

  test('a signed PING gets an empty 204, and anything with a wrong signature 401', async () => {
    const ping = JSON.stringify({ version: 1, application_id: ids.bot, type: 0 })
    const answer = await post(ping)
    expect([answer.status, answer.headers.get('content-type')]).toEqual([204, 'application/json'])
    expect((await post(ping, `${ping} `)).status).toBe(401)
  })

  test.each([
    [{ type: 1, application_id: ids.bot }, 'invalid-event'],
    [{ type: 1, application_id: '1', event: { type: 'ENTITLEMENT_CREATE' } }, 'wrong-application'],
  ])('%j is refused', async (body, code) => {
    const answer = await post(JSON.stringify(body))
    expect([answer.status, (await answer.json()).error.code]).toEqual([400, code])
  })

  test('a redelivery is handled once, and each event lands in its scope', async () => {
    const data = { user: { id: ids.member } }
    for (const timestamp of ['2030-01-01T00:00:00', '2030-01-01T00:00:00', '2030-01-01T00:00:01']) {
      expect((await bot.webhookEvent('APPLICATION_DEAUTHORIZED', data, timestamp)).status).toBe(204)
    }
    await bot.settle()
    await bot.webhookEvent('APPLICATION_AUTHORIZED', { ...data, guild: { id: ids.guild } })
    await bot.settle()
    await bot.webhookEvent('LOBBY_MESSAGE_CREATE', {})
    await eventually(() =>
      expect(heard('webhook').map(({ name, scope }) => [name, scope])).toEqual([
        ['discord.app.deauthorized', `user:${ids.member}`],
        ['discord.app.deauthorized', `user:${ids.member}`],
        ['discord.app.authorized', `guild:${ids.guild}`],
        ['discord.webhook.raw.lobby_message_create', 'app'],
      ]),
    )
  })
})

describe('settings and shards', () => {
  test('when Discord wants more shards it starts them, each in its turn', async () => {
    await bot.advance('1m')
    bot.gateway.shards = 3
    gateway.rules.requiredShards = 3
    gateway.disconnect(4011)
    await bot.waitForLog({ event: 'gateway', name: 'halted', code: 4011 })
    // Start between two turns: a jump of the clock would make an Identify that is on its way arrive seconds late.
    const { identifyTurnMs, identifyTurnOpenMs } = GATEWAY_LIMITS
    await bot.advanceTo(Math.ceil(bot.now() / identifyTurnMs) * identifyTurnMs + identifyTurnOpenMs)
    await bot.cron()
    while (gateway.shards.length < 3) {
      const turn = Math.ceil(bot.now() / GATEWAY_LIMITS.identifyTurnMs)
      await bot.advanceTo(turn * GATEWAY_LIMITS.identifyTurnMs)
      await bot.cron()
      await eventually(() => expect(gateway.shards).toContain(turn % 3))
    }
    expect(gateway.shards).toEqual([0, 1, 2])
    for (const index of [3n, 4n, 5n]) {
      bot.dispatch('MESSAGE_CREATE', {
        guild_id: `${index << 22n}`,
        channel_id: '1',
        author: { id: '2' },
        content: `${index}`,
      })
    }
    await eventually(() => expect(texts().sort()).toEqual(['3', '4', '5']))
    expect(gateway.refusals).toEqual([])
    expect(await bot.query('SELECT * FROM departures')).toEqual([])
  })

  test('a misspelt intent is named in /health, and nothing connects', async () => {
    const { connections } = gateway.counts
    await bot.restart({ settings: { GATEWAY_INTENTS: 'GUILD_MESAGES' } })
    await bot.cron()
    expect((await health(bot)).problems).toEqual([
      { check: 'gateway', message: expect.stringContaining('GUILD_MESAGES') },
    ])
    expect(gateway.counts.connections).toBe(connections)
  })

  test('without GATEWAY_INTENTS there is no Gateway', async () => {
    const { connections } = gateway.counts
    await bot.restart({ settings: { GATEWAY_INTENTS: undefined } })
    await bot.cron()
    const { ok, gateway: status } = await health(bot)
    expect([ok, status, gateway.counts.connections]).toEqual([true, undefined, connections])
  })
})
