import { join } from 'node:path'
import { startBot } from 'cogwork/testing'
import { beforeAll, expect, test } from 'vitest'
import { ADMIN_TOKEN, cli, home } from './support.ts'

const extraCogs = [new URL('fixtures/tally.ts', import.meta.url)]
const NOW = Date.UTC(2030, 0, 7, 12)
const GONE = "The listener's result is no longer kept."

const start = (minutes) =>
  startBot({ extraCogs, now: new Date(NOW + minutes * 60_000), settings: { ADMIN_TOKEN } })

beforeAll(async () => {
  await using old = await start(0)
  for (const n of [1, 2]) await old.command(`/tally n:${n}`)
  await old.advance('10m')
  await cli(old, ['backup', join(home, 'gathering')])
  await old.advance('60m')
  await cli(old, ['backup', join(home, 'running')])
  await old.command('/tally n:10')
  await old.advance('10m')
  await cli(old, ['backup', join(home, 'both')])
}, 120_000)

test.each([
  ['gathering', 20, 'hold', ['1: 3', '2: 3']],
  ['running', 90, 'hold', ['1: 3', '2: 3']],
  ['both', 90, 'hold', ['10: 10', '1: 3', '2: 3']],
  ['both', 300, 'hold', ['10: 10', '1: 3', '2: 3']],
  ['both', 300, 'run', ['10: 10', '1: 3', '2: 3']],
  ['gathering', 300, 'skip', [`1: ${GONE}`, `2: ${GONE}`]],
])(
  "a job that awaits a batch's result gets its answer: %s, restored at minute %i with %s",
  async (file, minutes, overdue, answers) => {
    await using bot = await start(minutes)
    await cli(bot, ['restore', join(home, file), '--yes', '--overdue', overdue])
    await bot.advance('3h')
    await cli(bot, ['jobs', 'resume', '--held', '--yes'])
    await bot.advance('6h')
    expect(
      bot
        .posts()
        .map(({ content }) => content)
        .sort(),
    ).toEqual(answers)
  },
)
