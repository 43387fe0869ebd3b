import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { serveLoopback } from '../../../src/tools/simulator/serve.ts'
import { FIXTURES } from '../../cogs/management.ts'

let bot
let receiver
let status = 200
const envelopes = []
const items = () => envelopes.map((envelope) => JSON.parse(envelope.split('\n')[2]))
const arrival = (check) => vi.waitUntil(() => items().find(check), { timeout: 20_000 })
const dsn = () => `${receiver.url.replace('//', '//publickey@')}/42`

beforeAll(async () => {
  receiver = await serveLoopback(async (request) => {
    if (new URL(request.url).pathname === '/api/42/envelope/') envelopes.push(await request.text())
    return Response.json({}, { status })
  }, 0)
  bot = await startBot({ extraCogs: [FIXTURES] })
})
afterAll(async () => {
  await bot?.close()
  await receiver.close()
})

test("without SENTRY_DSN none of Sentry's code runs, even for an error", async () => {
  await bot.command('/fail how:bug')
  await bot.settle()
  expect((await bot.command('/sentry')).text).toBe('false')
})

test('with it, loading is a trace with a span for each group and cog', async () => {
  await bot.restart({ settings: { SENTRY_DSN: dsn() } })
  const { spans, contexts } = await arrival(({ type }) => type === 'transaction')
  expect((await bot.command('/sentry')).text).toBe('true')
  const span = (name) => spans.find(({ description }) => description === name)
  expect(span('ping')).toMatchObject({ op: 'cog.load', status: 'ok', data: { 'cog.status': 'loaded' } })
  expect(span('unset').data).toMatchObject({ 'cog.status': 'skipped' })
  expect(span('broken').status).toBe('internal_error')
  const group = spans.find(({ span_id }) => span_id === span('ping').parent_span_id)
  expect(group).toMatchObject({ op: 'cog.group', parent_span_id: contexts.trace.span_id })
  await arrival(({ message }) => message?.includes('The cog broken failed to load'))
})

test("a command's error arrives with its reference, and a refusal does not", async () => {
  await bot.command('/fail how:refusal')
  const [reference] = /(?<=`)\w+(?=`)/.exec((await bot.command('/fail how:bug')).text)
  expect(await arrival(({ tags }) => tags?.reference === reference)).toMatchObject({
    tags: { event: 'command', cog: 'lab', name: 'fail' },
    exception: { values: [{ type: 'TypeError', value: 'an internal detail', stacktrace: {} }] },
  })
  expect(envelopes.join()).not.toContain('Monday')
})

test("a job's error arrives", async () => {
  const { text: jobId } = await bot.command('/make text:fail delay:1m')
  await bot.advance('2m')
  expect(await arrival(({ tags }) => tags?.jobId === jobId)).toMatchObject({
    tags: { event: 'job.run', jobType: 'lab.note' },
    exception: { values: [{ type: 'PermanentError' }] },
  })
})

test('no token and no message text reaches the log or Sentry', async () => {
  const made = await bot.command('/make text:my diary delay:1m')
  bot.fault({ kind: 'drop', route: 'POST /channels/:id/messages' })
  await bot.advance('5m')
  expect(bot.posts({ text: 'my diary' })).toHaveLength(1)
  const leaked = await bot.command('/fail how:leak')
  await arrival(({ exception }) => exception?.values[0].value === '[redacted],[redacted]')
  bot.fault({ kind: 'error', code: 50027, route: 'PATCH /webhooks/*' })
  const unanswered = await bot.command('/data export', { wait: false })
  await bot.settle()
  const everything = JSON.stringify(bot.logs) + envelopes.join()
  const tokens = [made, leaked, unanswered].map(({ token }) => token)
  for (const secret of [...tokens, bot.settings.DISCORD_TOKEN, 'admin-token-for-tests', 'my diary']) {
    expect(everything).not.toContain(secret)
  }
})

test('a Sentry that is down is reported once and then left alone', async () => {
  status = 503
  envelopes.length = 0
  for (let n = 0; n < 3; n++) {
    expect((await bot.command('/fail how:bug')).text).toContain('Reference')
    await bot.settle()
  }
  expect(envelopes).toHaveLength(1)
  expect(bot.logs.filter(({ event }) => event === 'telemetry')).toMatchObject([
    { level: 'warn', name: 'sentry' },
  ])
})

test('a malformed SENTRY_DSN is named, and the bot runs on', async () => {
  await bot.restart({ settings: { SENTRY_DSN: 'my-project' } })
  expect((await bot.command('/ping')).text).toBe('Pong!')
  await bot.waitForLog(
    (line) => line.event === 'telemetry' && /SENTRY_DSN is malformed/.test(line.error.message),
  )
})
