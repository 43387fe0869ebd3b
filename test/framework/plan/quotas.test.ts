// The bot on a free plan whose quotas run out.
import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

const DAY_MS = 86_400_000
let bot

beforeAll(async () => {
  const extraCogs = [new URL('./fixtures/greedy.ts', import.meta.url)]
  bot = await startBot({ plan: 'free', now: '2030-01-07T00:10:00Z', extraCogs })
})
afterAll(() => bot.close())

async function pass(times, each) {
  for (let n = 0; n < times; n++) {
    await bot.advance(each)
    await bot.cron().catch(() => {})
  }
}

test.each([
  ['workerRequests', /1027/],
  ['objectRequests', /Durable Object requests/],
  ['objectDuration', /Durable Object duration/],
  ['objectRowsRead', /Durable Object rows read/],
  ['objectRowsWritten', /Durable Object rows written/],
  ['d1RowsRead', /D1 rows read/],
  ['d1RowsWritten', /D1 rows written/],
])('with %s spent, /health says so, no other is drained, and all catches up once', async (quota, said) => {
  await bot.advance(DAY_MS - (bot.now() % DAY_MS) + 16 * 3_600_000)
  const channel = bot.world.addChannel(quota).id
  for (const when of ['10m', '2h']) await bot.command(`/remind add when:${when} text:in ${when}`, { channel })
  await bot.settle()
  await bot.spendQuota(quota)
  await bot.restart()
  const before = await bot.quotaUse()
  await pass(15, '30m')
  expect(await (await bot.request('/health')).text()).toMatch(said)
  const after = await bot.quotaUse()
  for (const other of ['objectRequests', 'objectRowsWritten', 'd1RowsWritten'].filter(
    (name) => name !== quota,
  ))
    expect((after[other] ?? 0) - (before[other] ?? 0), other).toBeLessThan(100)

  await bot.advance('31m')
  await pass(5, '1m')
  expect(
    bot
      .posts({ channel })
      .map(({ content }) => /in \w+/.exec(content)[0])
      .sort(),
  ).toEqual(['in 10m', 'in 2h'])
  const rows = await bot.query('SELECT status FROM jobs WHERE data LIKE ?', `%${channel}%`)
  expect(rows).toEqual([{ status: 'completed' }, { status: 'completed' }])
  expect(await (await bot.request('/health')).text()).not.toMatch(said)
})

test('an ended job that could not delete itself is deleted on the next day', async () => {
  await using bot = await startBot({ plan: 'free', now: '2030-01-07T12:00:00Z' })
  await bot.command('/remind add when:1m text:tea')
  await bot.advance('2m')
  const [{ id }] = await bot.query("SELECT id FROM jobs WHERE type = 'reminder'")
  await bot.advanceTo(new Date('2030-01-08T01:00:00Z'))
  await bot.spendQuota('objectRowsWritten')
  await bot.advanceTo(new Date('2030-01-09T00:05:00Z'))
  expect(await bot.query('SELECT status FROM jobs WHERE id = ?', id)).toEqual([{ status: 'completed' }])
  await bot.cron()
  await bot.settle()
  expect(await bot.query('SELECT status FROM jobs WHERE id = ?', id)).toEqual([])
  expect((await bot.request(`/api/jobs/${id}`)).status).toBe(404)
})

test.each([
  ['queries', 'Too many API requests'],
  ['fetches', 'Too many subrequests'],
])('an invocation may make 50 %s', async (name, reason) => {
  await bot.command(`/${name}`, { wait: false })
  const line = await bot.waitForLog(({ event }) => event === name)
  expect(line.reason).toContain(reason)
  expect(line.made).toBeGreaterThan(45)
  expect(line.made).toBeLessThanOrEqual(50)
})

test('/data delete erases 100 reminders within those limits', async () => {
  const user = bot.world.join('Hoarder').id
  for (let n = 0; n < 100; n += 10)
    await Promise.all(
      Array.from({ length: 10 }, () => bot.command('/remind add when:30d text:tea', { user })),
    )
  await bot.command('/data delete confirm:True', { user })
  await bot.advance('5m')
  expect(await bot.query('SELECT id FROM jobs WHERE owner_id = ?', user)).toEqual([])
})

test('a quota that is given is used up by the work itself', async () => {
  await using small = await startBot({ plan: { objectRowsWritten: 12 }, now: '2030-01-07T12:00:00Z' })
  const replies = []
  for (let n = 0; n < 8; n++) replies.push((await small.command('/remind add when:2d text:tea')).text)
  expect(replies[0]).toContain('I will remind you')
  expect(replies.at(-1)).toContain('after midnight UTC')
  expect((await small.quotaUse()).objectRowsWritten).toBe(12)
})
