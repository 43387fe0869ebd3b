import { expect, test } from 'vitest'
import { InteractionWebhook } from '../../../src/framework/discord/webhook.ts'
import { failure, setUp } from './helpers.ts'

/** An interaction that the bot has deferred. */
async function deferred() {
  const { sim, rest } = setUp({ rules: { deadlineMs: 30_000 } })
  sim.register([{ name: 'slow', description: 'Slow' }])
  sim.connect('http://bot.invalid', async () => Response.json({ type: 5 }))
  const reply = await sim.command('/slow', { wait: false })
  return { sim, reply, webhook: new InteractionWebhook(rest, reply.token) }
}

test('edits the reply, follows up and deletes, with no bot token and no pings', async () => {
  const { sim, reply, webhook } = await deferred()
  await webhook.editOriginal({ content: '@everyone' })
  await webhook.followUp({ content: 'more', files: [{ name: 'data.json', content: '{"é":1}' }] })
  expect(reply.text).toBe('@everyone')
  expect(reply.followUps).toMatchObject([{ attachments: [{ filename: 'data.json', size: 8 }] }])
  expect(sim.requests.map(({ headers, body }) => [headers.authorization, body.allowed_mentions])).toEqual(
    Array(2).fill([undefined, { parse: [] }]),
  )
  await webhook.deleteOriginal()
  expect(reply.message.deleted).toBe(true)
})

test('a follow-up that outruns the acknowledgement is sent once', async () => {
  const { sim, reply, webhook } = await deferred()
  sim.fault({ kind: 'error', code: 10015, times: 2 })
  await webhook.followUp({ content: 'tea' })
  expect(sim.requests.map(({ status }) => status)).toEqual([404, 404, 200])
  expect(sim.messages({ text: 'tea' })).toHaveLength(1)
  expect(reply.deferred).toBe(true)
})

test('a 404 is final once the webhook has worked', async () => {
  const { sim, webhook } = await deferred()
  await webhook.editOriginal({ content: 'tea' })
  const fault = sim.fault({ kind: 'error', code: 10015, times: 9 })
  expect((await failure(webhook.editOriginal({ content: 'more' }))).kind).toBe('gone')
  expect((await failure(webhook.followUp({ content: 'more' }))).kind).toBe('gone')
  expect(fault.hits).toBe(1)
})

test('a deleted reply does not end the follow-ups', async () => {
  const { reply, webhook } = await deferred()
  await webhook.editOriginal({ content: 'tea' })
  await webhook.deleteOriginal()
  expect((await failure(webhook.editOriginal({ content: 'more' }))).kind).toBe('gone')
  await webhook.followUp({ content: 'more' })
  expect(reply.followUps).toHaveLength(1)
})

test.each([
  { kind: 'drop' },
  { kind: 'server-error', format: 'html' },
  { kind: 'rate-limit', retryAfterMs: 50 },
])('an edit and a deletion are repeated after %j', async (fault) => {
  const { sim, reply, webhook } = await deferred()
  sim.fault(fault)
  await webhook.editOriginal({ content: 'tea' })
  expect(reply.text).toBe('tea')
  sim.fault(fault)
  await webhook.deleteOriginal()
  expect(reply.message.deleted).toBe(true)
})

test('a follow-up that may have landed is not repeated', async () => {
  const { sim, reply, webhook } = await deferred()
  await webhook.editOriginal({ content: 'tea' })
  sim.fault({ kind: 'drop' })
  expect((await failure(webhook.followUp({ content: 'more' }))).kind).toBe('unavailable')
  expect(reply.followUps).toHaveLength(1)
})

test('an expired token is spent, and is not named', async () => {
  const { sim, reply, webhook } = await deferred()
  sim.rules.tokenLifetimeMs = 0
  const error = await failure(webhook.editOriginal({ content: 'tea' }))
  expect(error).toMatchObject({ kind: 'spent', retryable: false })
  expect(error.message).not.toContain(reply.token)
})

test('files past the upload limit are refused unsent', async () => {
  const { sim, webhook } = await deferred()
  const files = [{ name: 'big.txt', content: 'é'.repeat(5 * 1024 * 1024 + 1) }]
  expect((await failure(webhook.followUp({ files }))).message).toMatch(/files\[0\] has 10485762 bytes/)
  expect(sim.requests).toEqual([])
})
