import { createHmac } from 'node:crypto'
import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot, secret

beforeAll(async () => {
  bot = await startBot({ extraCogs: ['examples/webhook', new URL('fixtures/doors.ts', import.meta.url)] })
  secret = (await bot.command('/releases', { user: 'moderator' })).text.match(/secret `(.+)`/)[1]
}, 60_000)
afterAll(() => bot?.close())

function deliver(tag, { key = secret, guild = ids.guild, body } = {}) {
  body ??= JSON.stringify({
    action: 'published',
    repository: { full_name: 'tea/pot' },
    release: { tag_name: tag },
  })
  const headers = { 'x-hub-signature-256': `sha256=${createHmac('sha256', key).update(body).digest('hex')}` }
  return bot.request(`/cogs/releases/${guild}`, { method: 'POST', body, headers })
}

test('a signed release is announced once, though it comes twice and the bot crashes', async () => {
  expect((await deliver('v1')).status).toBe(202)
  await bot.crash()
  expect((await deliver('v1')).status).toBe(202)
  await bot.advance('1m')
  expect(bot.posts({ text: 'tea/pot v1 is out' })).toHaveLength(1)
})

test('a wrong secret, server or body announces nothing', async () => {
  const answers = [
    await deliver('v2', { key: 'wrong' }),
    await deliver('v2', { guild: ids.otherGuild }),
    await deliver('v2', { guild: 'nowhere' }),
    await deliver('v2', { body: 'payload=v2' }),
    await deliver('v2', { body: '{"zen":"v2"}' }),
  ]
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 400, 400, 200])
  await bot.settle()
  expect(bot.posts({ text: 'v2' })).toEqual([])
})

test('a server that has switched the cog off is left alone', async () => {
  await bot.command('/cogs unload cog:releases', { user: 'admin' })
  await bot.advance('10s')
  expect((await deliver('v3')).status).toBe(409)
})

test("a cog's routes are under its own prefix only, and may use Hono's middleware and other apps", async () => {
  const text = async (path, init) => (await bot.request(path, init)).text()
  expect([await text('/cogs/doors'), await text('/cogs/doors/'), await text('/cogs/doors/health')]).toEqual([
    'app',
    'app',
    'mine',
  ])
  expect(JSON.parse(await text('/health'))).toHaveProperty('ok')
  expect(await text('/cogs/doors/inner/x')).toBe('inner x')
  expect((await bot.request('/cogs/doors/locked')).status).toBe(401)
  for (const path of ['/cogs', '/cogs/ping/x', '/cogs/nobody', '/cogs/doors/nothing', '/cogs/doorsx'])
    expect((await bot.request(path)).status, path).toBe(404)
})

test('a body past the limit is refused, with or without a declared length', async () => {
  const post = async (body) =>
    (await bot.request('/cogs/doors/job/x', { method: 'POST', body, duplex: 'half' })).status
  expect([await post('x'.repeat(101)), await post(new Blob(['x'.repeat(101)]).stream())]).toEqual([413, 413])
})

test('a route makes a job once for each key', async () => {
  for (const key of ['a', 'a', 'b'])
    await bot.request(`/cogs/doors/job/${key}`, { method: 'POST', body: ids.general })
  await bot.advance('1h')
  expect(bot.posts({ text: 'knock' })).toHaveLength(2)
})

test('a fault gives a reference, and its log line has no path', async () => {
  const answer = await bot.request('/cogs/doors/broken/secret-part')
  const line = await bot.waitForLog({ event: 'route', cog: 'doors' })
  expect([answer.status, (await answer.json()).error.message]).toEqual([
    500,
    `Something went wrong. Reference: ${line.reference}`,
  ])
  expect(JSON.stringify(bot.logs)).not.toContain('secret-part')
})
