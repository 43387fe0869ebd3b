import { expect, test } from 'vitest'
import { useServer } from '../management.ts'

const here = useServer()
const { run, text } = here

test('a refusal is shown as written, privately, and is no error in the log', async () => {
  const reply = await run('member', '/fail how:refusal')
  expect([reply.text, reply.ephemeral]).toEqual(['Not on a Monday, @everyone.', true])
  expect(await text('member', '/fail how:long')).toHaveLength(2000)
  const line = await here.bot.waitForLog({ event: 'command', name: 'fail' })
  expect(line).toMatchObject({ level: 'info', outcome: 'refused' })
})

test.each(['bug', 'nothing'])('throwing a %s gives a reference that matches one log line', async (how) => {
  const reply = await run('member', `/fail how:${how}`)
  const [, reference] = /^Something went wrong\. Reference: `(\w+)`$/.exec(reply.text)
  expect(reply.ephemeral).toBe(true)
  expect(await here.bot.waitForLog({ reference })).toMatchObject({ level: 'error', cog: 'lab', name: 'fail' })
  expect(here.bot.logs.filter((line) => JSON.stringify(line).includes(reference))).toHaveLength(1)
})

test.each([
  [{ kind: 'error', code: 50013 }, 'lacks a permission'],
  [{ kind: 'error', code: 10003 }, 'no longer exists'],
  [{ kind: 'error', code: 50007 }, 'direct message'],
  [{ kind: 'server-error', format: 'html', times: 9 }, 'not answering'],
  [{ kind: 'rate-limit', retryAfterMs: 60_000 }, 'slow down'],
])("Discord's %j is explained", async (fault, explanation) => {
  const active = here.bot.fault({ route: 'POST /channels/:id/messages', ...fault })
  const reply = await text('member', '/fail how:post')
  active.clear()
  expect(reply).toContain(explanation)
  expect(reply).toContain('Reference:')
})

test('a missing setting is named in the log, not to the member', async () => {
  expect(await text('member', '/fail how:config')).toMatch(/^This is not set up correctly/)
  await here.bot.waitForLog((line) => line.error?.message === 'Set LAB_KEY.')
})

test('a database outage is explained', async () => {
  await here.bot.setDatabaseDown(true)
  const reply = await text('member', '/fail how:storage')
  await here.bot.setDatabaseDown(false)
  expect(reply).toContain('cannot reach its database')
})

test('with this cog unloaded, the framework still answers', async () => {
  await run('admin', '/cogs unload cog:errors')
  expect(await text('member', '/fail how:config')).toMatch(/^Something went wrong\. Reference/)
})
