// What the built-in jobs do after a restore, and restores that come in parts.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { rss, startSite } from '../../cogs/modules/feed/site.ts'
import { ADMIN_TOKEN, api, cli, home } from './support.ts'

const NOW = Date.UTC(2026, 0, 1, 2)
const FILE = join(home, 'parts.backup')

let site, header, lines, old

const start = (afterMinutes) =>
  startBot({
    extraCogs: [new URL('fixtures/kinds.ts', import.meta.url)],
    now: new Date(NOW + afterMinutes * 60_000),
    settings: { ADMIN_TOKEN, FEED_TRUSTED_HOSTS: site.host },
  })
const restore = (bot, ...args) => cli(bot, ['restore', FILE, '--yes', ...args])

async function sendPart(bot, first, part) {
  await api(bot, '/restore/survey', header)
  const body = [JSON.stringify({ header, first, overdue: 'run' }), ...part].join('\n')
  expect((await bot.request('/api/restore', { method: 'POST', body })).status).toBe(200)
}

beforeAll(async () => {
  site = await startSite()
  old = await start(0)
  await old.command('/kinds')
  await old.command('/remind add when:every day at 3:00 UTC text:daily tea')
  await old.command(`/feed add url:${site.put('/news', rss([1]))}`, { user: 'admin' })
  await old.command('/giveaway start prize:Tea when:1h', { user: 'admin' })
  await old.click(old.posts({ text: 'Giveaway' })[0], 'Enter')
  await old.advance('1m')
  await cli(old, ['backup', FILE])
  const [head, ...rest] = readFileSync(FILE, 'utf8').trim().split('\n')
  ;[header, lines] = [JSON.parse(head), rest.slice(0, -1)]
}, 120_000)
afterAll(() => Promise.all([old.close(), site.close()]))

test('resuming makes the held run of a repeat that skips the runs of an ordinary pause', async () => {
  await using bot = await start(90)
  await restore(bot)
  await cli(bot, ['jobs', 'resume', '--held', '--type', 'reminder', '--yes'])
  await bot.advance('1m')
  expect(bot.posts({ text: 'daily tea' })).toHaveLength(1)
})

test("with skip, a feed posts only what is dated later, and a giveaway's post is left alone", async () => {
  await using bot = await start(150)
  site.put('/news', rss([5, 4, 3, 1]))
  await restore(bot, '--overdue', 'skip')
  await bot.advance('11m')
  site.put('/news', rss([5, 4, 3, 2, 1]))
  await bot.advance('11m')
  expect(bot.posts().flatMap(({ embeds }) => embeds[0]?.title ?? [])).toEqual(['Title 5', 'Title 2'])
  expect(await bot.query('SELECT state FROM giveaway_posts')).toEqual([{ state: 'cancelled' }])
  expect(bot.requests.filter(({ method }) => method === 'PATCH')).toEqual([])
})

test('a job gets the answer of one that was put back, and ended, before it', async () => {
  await using bot = await start(200)
  const ofType = (type) => lines.filter((line) => JSON.parse(line).type === type)
  await sendPart(bot, 0, ofType('sleeper'))
  await bot.advance('1m')
  await sendPart(bot, 1, ofType('parent'))
  await bot.advance('1m')
  await api(bot, '/events', { name: 'kinds.go', scope: `guild:${ids.guild}` })
  await bot.advance('1m')
  expect(bot.posts().map(({ content }) => content)).toEqual(['kind: slept 780', 'kind: parent'])
})

test('a restore that stopped goes on from there, and does not pay for the same jobs again', async () => {
  await using bot = await start(2)
  const jobs = lines.flatMap((line, at) => (JSON.parse(line).kind === 'job' ? [at] : []))
  await sendPart(bot, 0, lines.slice(0, jobs[3]))
  const { text } = await restore(bot)
  expect(text).toContain('goes on from there')
  expect(text).not.toMatch(/[1-9]\d* jobs? (was|were) there already/)
  expect((await restore(bot)).text).toMatch(/Put back 0 jobs[\s\S]*[1-9] jobs were there already/)
})

test('an entry that is put back is counted by the draw', async () => {
  await old.query('DELETE FROM giveaway_entries')
  await restore(old)
  await old.advance('61m')
  expect(await old.query('SELECT entrants, state FROM giveaway_posts')).toEqual([
    { entrants: 1, state: 'ended' },
  ])
})
