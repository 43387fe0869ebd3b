import { ids, startBot } from 'cogwork/testing'
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest'
import { rss, startSite } from '../../cogs/modules/feed/site.ts'

let bot
beforeAll(async () => {
  // 10,000 for a member, 15,000 for a server and 20,000 in all. A one-minute repeat takes 5,760.
  const settings = { BUDGET_SERVER_PERCENT: '15', BUDGET_BOT_PERCENT: '20%' }
  bot = await startBot({ settings, now: '2030-01-07T08:00Z', rules: { channelLimit: false } })
})
afterAll(() => bot?.close())

const post = (path, body = {}) =>
  bot.request(`/api/jobs/${path}`, { method: 'POST', body: JSON.stringify(body) })
const live = async () =>
  (await bot.query("select id from jobs where stage = 0 and type = 'reminder'")).map(({ id }) => id)
const remind = async (when, actor = {}, options = {}) =>
  (await bot.command('/remind add', { ...actor, options: { when, text: 'tea', ...options } })).text
const YES = /I will remind you/

beforeEach(async () => {
  for (const id of await live()) await post(`${id}/kill`)
  expect(await bot.query('select * from budget_use')).toEqual([])
})
afterEach(async () => {
  const sums = await bot.query(`select holder, sum(daily_cost) as cost from jobs join
    (select id, scope as holder from jobs union all select id, owner_id from jobs union all select id, 'all' from jobs)
    using (id) where stage = 0 and daily_cost > 0 group by holder order by holder`)
  expect(await bot.query('select * from budget_use order by holder')).toEqual(sums)
})

test('a member may have one one-minute repeat across servers and DMs, and what the refusal offers does fit', async () => {
  expect(await remind('every minute')).toMatch(YES)
  for (const channel of ['general', 'lobby', 'dm']) {
    expect(await remind('every minute', { channel })).toMatch(
      /5\.76% .* one person's share.* 4\.24% left of 10%\. `every 2 minutes` would fit/,
    )
  }
  expect(await remind('* * * * *')).toMatch(/would fit/)
  expect(await remind('every 2 minutes', { channel: 'dm' })).toMatch(YES)
  expect(await remind('every minute', {}, { count: 30 })).toMatch(YES)
  expect(await remind('1m')).toMatch(YES)
})

test('a server and the whole bot have shares too, and an ended repeat gives its room back', async () => {
  expect(await remind('every minute')).toMatch(YES)
  expect(await remind('every minute', { user: 'member2' })).toMatch(YES)
  expect(await remind('every minute', { user: 'admin' })).toMatch(
    /this server's share has 3\.48% left of 15%/,
  )
  expect(await remind('every minute', { user: 'admin', channel: 'dm' })).toMatch(YES)
  expect(await remind('every minute', { user: 'moderator', channel: 'dm' })).toMatch(
    /all servers together has 2\.72% left of 20%\. `every 3 minutes` would fit/,
  )
  await post(`${(await live())[0]}/kill`)
  expect(await remind('every minute', { user: 'moderator', channel: 'dm' })).toMatch(YES)
})

test('of requests and edits that race for the last room, one gets it', async () => {
  for (let count = 0; count < 4; count++) await remind('every day')
  const answers = await Promise.all([
    ...(await live()).map(async (id) => (await post(`${id}/modify`, { when: 'every minute' })).ok),
    ...['general', 'lobby', 'dm'].map(async (channel) => YES.test(await remind('every minute', { channel }))),
  ])
  expect(answers.filter(Boolean)).toHaveLength(1)
  expect(await bot.query('select id from jobs where stage = 0 and daily_cost > 4')).toHaveLength(1)
})

test('an edit past the share changes nothing, and a paused repeat keeps its room', async () => {
  await remind('every minute')
  const [dear] = await live()
  await post(`${dear}/pause`)
  await remind('every hour')
  const cheap = (await live()).find((id) => id !== dear)
  const refusal = await post(`${cheap}/modify`, { when: 'every minute' })
  expect([refusal.status, (await refusal.json()).error.code]).toEqual([429, 'over-budget'])
  expect((await bot.command(`/jobs modify job:${cheap} when:every minute`)).text).toMatch(/would fit/)
  expect((await (await bot.request(`/api/jobs/${cheap}`)).json()).schedule.period.ms).toBe(3_600_000)
  // The budget has room for this one, and the class refuses it.
  await post(`${dear}/modify`, { when: 'every day' })
  expect((await post(`${cheap}/modify`, { when: 'every 50 seconds' })).status).toBe(400)
  expect(await bot.query('select cost from budget_use where holder = ?', ids.member)).toEqual([{ cost: 100 }])
})

test("/api gives the day's projected use", async () => {
  await remind('every 10 minutes')
  await remind('every day at 9am and 5pm', { user: 'member2' })
  await remind('30d')
  const usage = async () => (await bot.request('/api/usage')).json()
  const before = await usage()
  expect(before).toMatchObject({ plan: 'free', nearlySpent: false, budget: { held: 584, limit: 20_000 } })
  expect(before.resetsAt).toBe(Date.parse('2030-01-08T00:00Z'))
  await remind('1h')
  expect((await usage()).projected).toBe(before.projected + 10)
})

test('the paid plan lifts the budget, and what was stored under it keeps running on the free one', async () => {
  await bot.restart({ settings: { WORKERS_PLAN: 'Paid' } })
  for (let count = 0; count < 4; count++) expect(await remind('every minute')).toMatch(YES)
  await bot.restart({ settings: { WORKERS_PLAN: undefined } })
  const before = bot.posts().length
  await bot.advance('2m')
  expect(bot.posts()).toHaveLength(before + 8)
  expect(await remind('every day')).toMatch(/No repeat would fit/)
  expect(await remind('1h')).toMatch(YES)
  const [{ id }] = await bot.query('select id from jobs where stage = 0 and daily_cost > 0')
  expect((await post(`${id}/modify`, { when: 'every 2 minutes' })).ok).toBe(true)
})

test('the budget charges a feed and a repeat no less than their runs write', async () => {
  const site = await startSite()
  onTestFinished(() => site.close())
  await using own = await startBot({
    plan: 'free',
    now: '2030-01-07T01:00Z',
    settings: { FEED_TRUSTED_HOSTS: site.host },
  })
  await own.command(`/feed add url:${site.put('/feed', rss([1]))} every:30m`, { user: 'admin' })
  await own.command('/remind add when:every 30 minutes text:tea')
  await own.advance('10m')
  const [{ charged }] = await own.query('SELECT sum(daily_cost) AS charged FROM jobs')
  const before = await own.quotaUse()
  for (let hours = 0; hours < 6; hours += 3) {
    await own.crash()
    await own.advance('3h')
  }
  const written = (await own.quotaUse()).objectRowsWritten - before.objectRowsWritten
  expect([written > 24, 4 * written <= charged]).toEqual([true, true])
})
