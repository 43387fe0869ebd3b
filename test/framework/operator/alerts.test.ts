import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { serveLoopback } from '../../../src/tools/simulator/serve.ts'
import { api, CHORES, failChores } from './support.ts'

let bot
let hook
let status = 204
const received = []
beforeAll(async () => {
  hook = await serveLoopback(async (request) => {
    received.push({ ...(await request.json()), authorization: request.headers.get('authorization') })
    return new Response(null, { status })
  }, 0)
  const settings = { ALERT_WEBHOOK_URL: `${hook.url}/secret-path`, GATEWAY_INTENTS: 'GUILDS' }
  bot = await startBot({ cogs: [CHORES], settings, now: '2031-03-01T09:05Z' })
})
afterAll(() => Promise.all([bot?.close(), hook?.close()]))

/** The digests that the Cron Trigger sends after a time. */
async function digests(after = '16m') {
  await bot.advance(after)
  await Promise.all([bot.cron(), bot.cron()])
  return received.splice(0).map(({ content }) => content)
}

test('failures in any scope come as one digest, without text, pings or the token', async () => {
  expect(await digests()).toEqual([])
  await failChores(bot, 2, 'private')
  await failChores(bot, 1, 'private', { channel: 'lobby' })
  await bot.cron()
  expect(received).toEqual([
    {
      content: expect.stringContaining('3 × `chore` failed'),
      allowed_mentions: { parse: [] },
      authorization: null,
    },
  ])
  expect(received.pop().content).not.toContain('private')
})

test('the next waits its turn, and outlasts a webhook that fails', async () => {
  await failChores(bot, 1, 'second')
  expect(await digests('1m')).toEqual([])
  status = 500
  expect(await digests()).toHaveLength(1)
  status = 204
  await failChores(bot, 1, 'third')
  expect(await digests()).toEqual([expect.stringContaining('2 × `chore` failed')])
  expect(await digests()).toEqual([])
  expect(JSON.stringify(bot.logs)).toContain('ALERT_WEBHOOK_URL answered 500')
  expect(JSON.stringify(bot.logs)).not.toContain('secret-path')
})

test('a rejected token is told once, and again after six hours', async () => {
  const fault = bot.fault({ kind: 'unauthorized', probability: 1 })
  await bot.command('/chores count:1 text:token delay:1m')
  await bot.settle()
  expect(await digests()).toEqual([expect.stringContaining('rejected the bot token')])
  expect(await digests()).toEqual([])
  expect(await digests('6h')).toEqual([expect.stringContaining('rejected the bot token')])
  fault.clear()
  expect(await digests('1h')).toEqual([])
})

test('while D1 is down, it says so on the hour', async () => {
  const hour = Math.ceil(bot.now() / 3_600_000) * 3_600_000
  await bot.advanceTo(hour + 58 * 60_000)
  await bot.setDatabaseDown(true)
  await bot.cron()
  expect(received).toEqual([])
  await bot.advance('2m')
  await bot.cron()
  await bot.setDatabaseDown(false)
  expect(received.splice(0)).toMatchObject([{ content: expect.stringContaining('database did not answer') }])
})

test('a day that will nearly spend the quota', async () => {
  await bot.command('/chores count:1 text:dear delay:30d')
  await bot.settle()
  await bot.query("UPDATE jobs SET daily_cost = 95000 WHERE label = 'dear 1'")
  expect(await digests('61m')).toEqual([expect.stringMatching(/will use 95% .* `chore` the most/)])
  expect(await digests('61m')).toEqual([])
  await bot.query('UPDATE jobs SET daily_cost = 0')
})

test('a Gateway that has stopped', async () => {
  bot.gatewayServer.disconnect(4014)
  await expect.poll(async () => (await bot.request('/health')).status, { timeout: 20_000 }).toBe(503)
  expect(await digests()).toEqual([expect.stringContaining('Shard 0 stopped (close code 4014)')])
})

test('a repeat whose runs fail, though it goes on', async () => {
  const { text: id } = await bot.command('/flaky')
  expect(await digests('21m')).toEqual([expect.stringContaining('2 × `flaky` failed a run')])
  await api(bot, `/jobs/${id}/kill`, {})
})

test('held jobs', async () => {
  await bot.command('/chores count:2 text:held delay:1m')
  await bot.settle()
  await bot.restart({ settings: { COG_IGNORE: 'chores', GATEWAY_INTENTS: undefined } })
  expect(await digests()).toEqual([expect.stringContaining('2 × `chore` held')])
  expect((await api(bot, '/counts')).statuses.held).toBe(2)
})
