import { env } from 'cloudflare:workers'
import { command, LIMITS } from 'cogwork'
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { MIGRATIONS } from '../../../src/framework/db/database.ts'
import { Simulator } from '../../../src/tools/simulator/simulator.ts'
import { rig } from '../commands/rig.ts'

const PING = '{"type":1}'
let runs = 0
const cogs = [
  {
    name: 'main',
    commands: [
      command({ name: 'ping', description: 'Ping', run: (ctx) => ctx.reply(`Run ${++runs}`) }),
      command({ name: 'post', description: 'Post', run: (ctx) => ctx.discord.send(ctx.channelId, 'posted') }),
    ],
  },
]

// First, while the database is still empty.
test('/health names the settings and migrations that are missing, and no secret', async () => {
  const settings = {
    DISCORD_PUBLIC_KEY: undefined,
    DISCORD_APPLICATION_ID: 'not-an-id-value',
    ADMIN_TOKEN: 'admin-secret',
  }
  const bare = await rig(cogs, { migrate: false, settings })
  const response = await bare.request('/health')
  const text = await response.text()
  expect(response.status).toBe(503)
  expect(JSON.parse(text)).toMatchObject({
    ok: false,
    settings: { missing: ['DISCORD_APPLICATION_ID', 'DISCORD_PUBLIC_KEY'] },
    migrations: { missing: MIGRATIONS },
    problems: [{ check: 'settings' }, { check: 'settings' }, { check: 'migrations' }],
  })
  for (const secret of [bare.sim.settings.DISCORD_TOKEN, 'admin-secret', 'not-an-id-value'])
    expect(text).not.toContain(secret)

  const ping = await bare.post('/interactions', PING)
  expect([ping.status, (await ping.json()).error.message]).toEqual([
    401,
    expect.stringContaining('DISCORD_PUBLIC_KEY'),
  ])
})

describe('with everything in place', () => {
  let bot
  const used = []
  const watched = (name) =>
    new Proxy(env[name], {
      get(target, key) {
        used.push(name)
        return target[key]?.bind?.(target) ?? target[key]
      },
    })
  beforeAll(async () => {
    const settings = Object.fromEntries(
      ['DB', 'JOBS', 'EVENT_BUS', 'PACER'].map((name) => [name, watched(name)]),
    )
    bot = await (await rig(cogs, { settings })).register()
  })
  const send = (path, body, headers) => bot.request(path, { method: 'POST', body, headers })

  test('/health is 200', async () => {
    const response = await bot.request('/health')
    expect([response.status, await response.json()]).toMatchObject([
      200,
      { ok: true, problems: [], cogs: { loaded: 1 } },
    ])
  })

  test("Discord's own probes pass", async () => {
    const pong = await bot.post('/interactions', PING)
    expect([pong.status, pong.headers.get('content-type'), await pong.text()]).toEqual([
      200,
      'application/json',
      PING,
    ])
    expect((await bot.post('/events', '{"type":0}')).status).toBe(204)
  })

  test('a Webhook Event is taken for as long as Discord retries it, and an interaction is not', async () => {
    const event = { type: 'ENTITLEMENT_CREATE', timestamp: '2030-01-01T00:00:00', data: { user_id: '1' } }
    const body = JSON.stringify({ type: 1, application_id: bot.sim.settings.DISCORD_APPLICATION_ID, event })
    const after = async (minutes, path = '/events') =>
      (await send(path, body, await new Simulator({ now: () => Date.now() - minutes * 60_000 }).sign(body)))
        .status
    expect([await after(10), await after(16), await after(10, '/interactions')]).toEqual([204, 401, 401])
  })

  describe.each(['/interactions', '/events'])('%s', (path) => {
    const signedAt = (offset) => new Simulator({ now: () => Date.now() + offset }).sign(PING)

    test.each([
      ['no signature', async () => send(path, PING)],
      ['a changed byte', async () => send(path, '{"type":2}', await bot.sim.sign(PING))],
      [
        'a changed timestamp',
        async () =>
          send(path, PING, {
            ...lowerCased(await signedAt(0)),
            'x-signature-timestamp': String(Math.floor(Date.now() / 1000) - 9),
          }),
      ],
      ['a stale timestamp', async () => send(path, PING, await signedAt(-LIMITS.signatureAgeMs - 5000))],
      ['a timestamp to come', async () => send(path, PING, await signedAt(LIMITS.signatureAgeMs + 5000))],
      ['malformed JSON that is not signed', async () => send(path, '{', await bot.sim.sign(PING))],
    ])('answers 401 to %s', async (_, request) => {
      expect((await request()).status).toBe(401)
    })

    test.each(['{', '', 'null', '[]', '{"type":9}'])('answers 400 to the signed body %j', async (body) => {
      expect((await bot.post(path, body)).status).toBe(400)
    })

    test('answers 413 to a body that is too large, and stops reading one without end', async () => {
      expect((await bot.post(path, PING.padEnd(LIMITS.requestBodyBytes + 1))).status).toBe(413)
      const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65_536)) })
      expect((await send(path, endless, await bot.sim.sign(PING))).status).toBe(413)
    })
  })

  test("another application's interaction is refused", async () => {
    const response = await bot.post(
      '/interactions',
      JSON.stringify({ ...bot.sim.prepare('/ping').payload, application_id: '1' }),
    )
    expect([response.status, (await response.json()).error.code]).toEqual([400, 'wrong-application'])
  })

  test('a repeated interaction gets the first answer, and runs nothing', async () => {
    const body = JSON.stringify(bot.sim.prepare('/ping').payload)
    const before = runs
    const answer = async () => (await (await bot.post('/interactions', body)).json()).data.content
    expect([...(await Promise.all([answer(), answer()])), await answer()]).toEqual(
      Array(3).fill(`Run ${before + 1}`),
    )
  })

  test('a repeat that reaches another isolate posts nothing twice', async () => {
    const body = JSON.stringify((await bot.run('/post')).payload)
    await bot.isolate()(
      new Request('http://bot.test/interactions', {
        method: 'POST',
        body,
        headers: await bot.sim.sign(body),
      }),
    )
    await bot.settle()
    expect(bot.sim.requests.filter(({ path }) => path.endsWith('/messages'))).toHaveLength(2)
    expect(bot.sim.posts({ text: 'posted' })).toHaveLength(1)
  })

  test('a warm command calls neither D1 nor an object', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    onTestFinished(() => vi.useRealTimers())
    used.length = 0
    await bot.run('/ping', { channel: 'lobby' })
    expect(used.splice(0)).toContain('DB')
    await bot.run('/ping', { channel: 'lobby' })
    expect(used).toEqual([])
  })

  test.each(['/', '/interactions', '/api/jobs'])(
    'GET %s is a 404, /api because ADMIN_TOKEN is unset',
    async (path) => {
      const response = await bot.request(path, { headers: { authorization: 'Bearer ' } })
      expect([response.status, (await response.json()).error.code]).toEqual([404, 'not-found'])
    },
  )
})

const lowerCased = (headers) => Object.fromEntries(new Headers(headers))
