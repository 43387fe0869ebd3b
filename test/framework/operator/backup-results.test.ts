import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { startBot } from 'cogwork/testing'
import { beforeAll, expect, test } from 'vitest'
import { ADMIN_TOKEN, cli, home } from './support.ts'

const extraCogs = [new URL('fixtures/tally.ts', import.meta.url)]
const NOW = Date.UTC(2030, 0, 7, 12)
const JOBS = 2
const SUMS = Array(JOBS).fill(`1: ${JOBS}`)

const start = (minutes) =>
  startBot({ extraCogs, now: new Date(NOW + minutes * 60_000), settings: { ADMIN_TOKEN } })
const answersOf = (bot) =>
  bot
    .posts()
    .map(({ content }) => content)
    .sort()

beforeAll(async () => {
  await using old = await start(0)
  for (let made = 0; made < JOBS; made++) await old.command('/tally n:1')
  await old.advance('10m')
  await cli(old, ['backup', join(home, 'gathering')])
  await old.advance('60m')
  await cli(old, ['backup', join(home, 'running')])
  await old.command('/tally n:10')
  await old.advance('10m')
  await cli(old, ['backup', join(home, 'both')])
}, 120_000)

test.each([
  ['gathering', 20, 'hold', SUMS],
  ['running', 90, 'hold', SUMS],
  ['both', 300, 'hold', ['10: 10', ...SUMS]],
  ['both', 300, 'run', ['10: 10', ...SUMS]],
  ['gathering', 300, 'skip', Array(JOBS).fill("1: The listener's result is no longer kept.")],
])(
  "a job that awaits a batch's result gets its answer: %s, restored at minute %i with %s",
  async (file, minutes, overdue, answers) => {
    await using bot = await start(minutes)
    await cli(bot, ['restore', join(home, file), '--yes', '--overdue', overdue])
    await bot.advance('3h')
    await cli(bot, ['jobs', 'resume', '--held', '--yes'])
    await bot.advance('6h')
    expect(answersOf(bot)).toEqual(answers)
  },
)

test('a running batch that nobody awaits yet still answers, and still keeps the next one waiting', async () => {
  await using old = await start(0)
  await old.command('/tally n:-1')
  await old.advance('61m')
  await cli(old, ['backup', join(home, 'unwatched')])
  await using bot = await start(62)
  await cli(bot, ['restore', join(home, 'unwatched'), '--yes'])
  await bot.command('/tally n:5')
  await bot.advance('220m')
  expect(answersOf(bot)).toEqual(['-1: -1'])
  await bot.advance('30m')
  expect(answersOf(bot)).toEqual(['-1: -1', '5: 5'])
})

test('a batch is put back only after the jobs of its page, which it would otherwise call on too early', async () => {
  await using bot = await start(300)
  const lines = readFileSync(join(home, 'gathering'), 'utf8')
    .trim()
    .split('\n')
    .map((text) => JSON.parse(text))
  const [job, batch] = ['job', 'batch'].map((wanted) => lines.find(({ kind }) => kind === wanted))
  const batchesAfter = async (jobLine) => {
    const body = [{ header: lines[0], first: 0, overdue: 'hold' }, jobLine, batch]
      .map((line) => JSON.stringify(line))
      .join('\n')
    const { ok } = await bot.request('/api/restore', { method: 'POST', body })
    await bot.advance('1m')
    return [ok, (await bot.query("SELECT 1 FROM jobs WHERE type LIKE 'listener:%'")).length]
  }
  expect(await batchesAfter({ ...job, record: { ...job.record, format: 999 } })).toEqual([false, 0])
  expect(await batchesAfter(job)).toEqual([true, 1])
})
