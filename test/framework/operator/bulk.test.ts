import { ids, startBot } from 'cogwork/testing'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { api, CHORES, cli, failChores } from './support.ts'

let bot
beforeAll(async () => {
  bot = await startBot({ cogs: [CHORES], settings: { DISCORD_REQUESTS_PER_SECOND: '0' } })
})
afterAll(() => bot?.close())

// Whatever a test did to the jobs, the kept counts are those that a scan gives.
afterEach(async () => {
  await bot.settle()
  const scanned =
    await bot.query(`SELECT status, count(*) AS jobs FROM jobs WHERE status <> 'completed' GROUP BY 1
    UNION SELECT 'held', count(*) FROM jobs WHERE held IS NOT NULL HAVING count(*) > 0`)
  const statuses = Object.fromEntries(scanned.map(({ status, jobs }) => [status, jobs]))
  expect(await api(bot, '/counts')).toEqual({ statuses, types: scanned.length ? { chore: statuses } : {} })
})

async function chores(line, input?) {
  await bot.command(`/chores ${line}`, input)
  await bot.settle()
}

test('more than a page of failed jobs is counted, confirmed and started, each once', async () => {
  await failChores(bot, 55, 'outage')
  await chores('count:1 text:later delay:30d')
  const start = ['jobs', 'start', '--status', 'failed']

  const unasked = await cli(bot, start)
  expect(unasked).toMatchObject({ code: 1, stdout: expect.stringContaining('55 jobs to start') })
  expect((await cli(bot, start, { answers: ['n'] })).text).toContain('Nothing was changed')
  expect((await cli(bot, ['jobs', 'counts'])).stdout).toMatch(/chore +55 +1/)

  expect(await cli(bot, start, { answers: ['y'] })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('55 done'),
  })
  await bot.advance('2m')
  expect(new Set(bot.posts({ text: 'outage' }).map(({ content }) => content)).size).toBe(55)
  expect(bot.posts({ text: 'outage' })).toHaveLength(55)
  const audit = await bot.query('SELECT operation, count(*) AS n, detail FROM audit_log GROUP BY 1')
  expect(audit).toEqual([
    { operation: 'bulk-start', n: 1, detail: 'status=failed' },
    { operation: 'start', n: 55, detail: null },
  ])
})

test('a filter keeps to its scope, a newer job is spared, and a repeated page acts once', async () => {
  await chores('count:2 text:wall')
  await chores('count:1 text:wall', { channel: 'lobby' })
  const path = `/bulk/pause?scope=guild:${ids.guild}&text=WALL`
  const { count, cursor } = await api(bot, path)
  await chores('count:1 text:wall-newer')
  expect([count, await api(bot, path, { cursor, reason: 'why' })]).toEqual([
    2,
    { done: 2, refused: [], cursor: null },
  ])
  const { jobs } = await api(bot, '/jobs?status=paused')
  expect(jobs.map(({ label, reason }) => `${label} ${reason}`).sort()).toEqual(['wall 1 why', 'wall 2 why'])

  await api(bot, `/jobs/${jobs[0].id}/resume`, {})
  await api(bot, path, { cursor })
  expect((await api(bot, `/jobs/${jobs[0].id}`)).status).toBe('idle')
})

test('what fires in the next day leaves out paused and later jobs', async () => {
  expect((await api(bot, '/upcoming')).jobs).toMatchObject(
    Array(3).fill({ type: 'chore', schedule: { kind: 'once' } }),
  )
})

test('a job that refuses is named, and stops no other', async () => {
  await chores('count:2 text:gone')
  const [{ id }] = (await api(bot, '/jobs?text=gone')).jobs
  await api(bot, `/jobs/${id}/kill`, {})
  await bot.query("UPDATE jobs SET status = 'idle', stage = 0 WHERE id = ?", id)
  const { code, stdout } = await cli(bot, ['jobs', 'pause', '--text', 'gone', '--yes'])
  expect([code, stdout]).toEqual([1, expect.stringContaining(`1 done, 1 refused.\n${id}  Cannot pause`)])
})

test('no filter, an empty one or a bad cursor is refused', async () => {
  const refusal = async (path, body = {}) => (await api(bot, path, body)).error?.message
  expect(await refusal('/bulk/kill')).toContain('Give a filter')
  expect(await refusal('/bulk/kill?live=true&scope=')).toContain('scope is empty')
  expect(await refusal('/bulk/kill?all=true', { cursor: 'x' })).toContain('cursor')
  expect(await refusal('/bulk/run?all=true')).toContain('must be one of')
  expect((await cli(bot, ['jobs', 'kill'])).code).toBe(2)
  expect((await cli(bot, ['jobs', 'kill', 'some-id', '--all'])).code).toBe(2)
})

test('held jobs are counted and found', async () => {
  await bot.restart({ settings: { COG_IGNORE: 'chores' } })
  await bot.advance('61m')
  expect((await api(bot, '/counts')).statuses.held).toBe(3)
  expect((await api(bot, '/jobs?held=true')).jobs).toHaveLength(3)
})

test('--all ends every job, and the counts follow their deletion', async () => {
  expect((await cli(bot, ['jobs', 'kill', '--all', '--yes'])).code).toBe(0)
  await bot.advance('8d')
  expect(await api(bot, '/counts')).toEqual({ statuses: {}, types: {} })
})
