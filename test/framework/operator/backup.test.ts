import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ADMIN_TOKEN, api, CHORES, cli, home } from './support.ts'

const extraCogs = [new URL('fixtures/kinds.ts', import.meta.url), CHORES]
const NOW = Date.UTC(2030, 0, 7, 12)
const FILE = join(home, 'bot.backup')
const EACH = ['batch 1,2', 'clerk 1', 'clerk 2', 'parent', 'reminder', 'slept 780', 'tick 1', 'tick 2']
const VALUES = `(1152921504606846977), (0.1 + 0.2), (x'00ff'), (''), (NULL), ('i5'), ('é' || char(8232, 10)), (7), (7)`
const TABLES = `SELECT quote(value) AS v FROM kinds_values UNION ALL SELECT count(*) || ' ' || total(b) FROM kinds_keyed
  UNION ALL SELECT entrants FROM giveaway_posts`

const start = (afterMs, more) =>
  startBot({ extraCogs, now: new Date(NOW + afterMs), settings: { ADMIN_TOKEN }, ...more })
const kinds = (bot) =>
  bot
    .posts()
    .flatMap(({ content }) => /kind: (.*)/.exec(content)?.[1] ?? [])
    .sort()
const restore = (bot, ...args) => cli(bot, ['restore', FILE, '--yes', ...args])

async function finish(bot) {
  await bot.advance('5h')
  await api(bot, '/events', { name: 'kinds.go', scope: `guild:${ids.guild}` })
  await bot.advance('1m')
}

let old, question, tables, saved

beforeAll(async () => {
  old = await start(0, { plan: 'free' })
  await old.command('/kinds')
  await old.command('/note text:before')
  await old.command('/remind add when:2h text:kind: reminder')
  await old.command('/remind add when:9d text:cancelled later')
  await old.command('/giveaway start prize:Tea when:4h', { user: 'admin' })
  await old.click(old.posts({ text: 'Giveaway' })[0], 'Enter')
  await old.command('/temp ban who:member2 for:4h', { user: 'admin' })
  await old.query(`INSERT INTO kinds_values VALUES ${VALUES}`)
  await old.query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2500)
    INSERT INTO kinds_keyed SELECT 'k' || i, i % 7, iif(i % 500 = 0, hex(zeroblob(200000)), i) FROM n`)
  await old.advance('1m')
  ;[question] = old.posts({ text: 'Shall I' })
  tables = await old.query(TABLES)
  saved = await cli(old, ['backup', FILE])
}, 120_000)
afterAll(() => old.close())

test('the file is private, and holds no secret', () => {
  expect(saved.text).toMatch(/Saved 1\d jobs, 2 waiting events and 2,5\d\d rows/)
  expect(statSync(FILE).mode & 0o077).toBe(0)
  for (const secret of [ADMIN_TOKEN, old.settings.DISCORD_TOKEN])
    expect(readFileSync(FILE, 'utf8')).not.toContain(secret)
})

test('in a new bot each job finishes once, through a cut-off restore and two more', async () => {
  await using bot = await start(10 * 60_000, { plan: 'free' })
  const reason = old.world.bans()[0].reason
  bot.world.ban('member2', { reason })
  const interrupted = restore(bot)
  await expect
    .poll(async () => (await bot.query('SELECT 1 FROM jobs').catch(() => [])).length, {
      timeout: 30_000,
      interval: 2,
    })
    .toBeGreaterThan(0)
  await bot.crash()
  await interrupted
  expect((await restore(bot)).text).toMatch(/takes up to \d+% of the free plan's day[\s\S]*Put back/)
  expect(await bot.query(TABLES)).toEqual(tables)
  expect((await bot.command('/note')).text).toBe('before')

  const post = bot.say('stands in for the question')
  await bot.click({ ...post, components: question.components }, 'Go', { force: true })
  await finish(bot)
  await bot.advance('2d')
  expect((await restore(bot)).text).toContain('Put back 0 jobs, 0 waiting events and 0 rows')
  await finish(bot)
  expect(kinds(bot)).toEqual([...EACH, 'pressed'].sort())
  expect([bot.posts({ text: 'Going to sleep' }), bot.world.bans()]).toEqual([[], []])
  expect(bot.posts({ text: 'won **Tea**' })).toHaveLength(1)
}, 120_000)

test('runs that have fallen due are held, until the operator and nobody else says', async () => {
  await using bot = await start(150 * 60_000)
  expect((await restore(bot)).text).toMatch(/fell due since.*held for your choice[\s\S]*jobs resume --held/)
  await bot.advance('20m')
  await bot.cron()
  const { jobs } = await api(bot, '/jobs?held=true')
  expect(jobs.map(({ type }) => type)).toEqual(
    expect.arrayContaining(['clerk', 'ticker', 'reminder', 'listener:kinds.kinds.item']),
  )
  const { id } = jobs.find(({ type }) => type === 'reminder')
  expect((await bot.command(`/jobs resume job:${id}`, { user: 'admin' })).text).toContain('operator')
  expect(kinds(bot)).toEqual([])
  await cli(bot, ['jobs', 'resume', '--held', '--yes'])
  await finish(bot)
  expect([kinds(bot), (await api(bot, '/jobs?held=true')).jobs]).toEqual([EACH, []])
})

test('--overdue skip takes them as made, and repeats go on', async () => {
  await using bot = await start(150 * 60_000)
  await restore(bot, '--overdue', 'skip')
  await finish(bot)
  expect(kinds(bot)).toEqual(['parent', 'slept 780', 'tick 2'])
})

test('a file of format 1, as it was first written, still restores', async () => {
  await using bot = await start(10 * 60_000)
  await cli(bot, [
    'restore',
    fileURLToPath(new URL('fixtures/data/format-1.backup', import.meta.url)),
    '--yes',
  ])
  await finish(bot)
  expect(kinds(bot)).toEqual(EACH)
})

test('a cut, damaged or newer file is refused, and so is a restore that nobody agrees to', async () => {
  await old.query("DELETE FROM settings WHERE key = 'kinds.note'")
  const text = readFileSync(FILE, 'utf8')
  const path = join(home, 'other.backup')
  const outcomes = [
    [text.slice(0, -200), 'cut short'],
    [text.slice(0, text.lastIndexOf('{"kind":"end"')), 'last line is missing'],
    [text.replace('before', 'befort'), 'checksum'],
    [text.replace('"format":1', '"format":2'), 'newer Cogwork'],
    ['', 'not a Cogwork backup'],
  ]
  for (const [content, cause] of outcomes) {
    writeFileSync(path, content)
    expect(await cli(old, ['restore', path, '--yes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    })
  }
  writeFileSync(path, `\uFEFF${text.replaceAll('\n', '\r\n')}`)
  expect(await cli(old, ['restore', path])).toMatchObject({
    code: 1,
    text: expect.stringMatching(/The backup of[\s\S]*add --yes/),
  })
  expect((await old.command('/note')).text).toBe('undefined')
})

test('over the same bot it rebuilds lost rows, and undoes nothing newer', async () => {
  await old.command('/note text:after')
  await old.command('/remind edit reminder:kind text:kind: reminder, edited')
  await old.command('/remind cancel reminder:cancelled')
  await old.query("DELETE FROM jobs WHERE status = 'idle'")
  expect((await restore(old)).text).toContain('this very bot')
  expect((await old.command('/remind list')).text).toContain('edited')
  expect((await old.command('/note')).text).toBe('after')
  await finish(old)
  await old.advance('2d')
  await restore(old)
  await old.advance('9d')
  expect(kinds(old)).toEqual(EACH.with(4, 'reminder, edited'))
  expect(old.posts({ text: 'cancelled later' })).toEqual([])
})
