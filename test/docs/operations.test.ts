// docs/operations.md against a running bot: its fields, queries and settings, and what it says of a restore.
import { globSync, readFileSync } from 'node:fs'
import { DatabaseSync } from 'node:sqlite'
import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { dataPoint } from '../../src/framework/telemetry/measurement.ts'
import { cli } from '../framework/operator/support.ts'

const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n')
const manual = read('docs/operations.md')
const sources = globSync('src/{framework,cogs}/**/*.ts').map(read).join('\n')
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture)
const fieldOf = (line, path) => path.split('.').reduce((value, key) => value?.[key], line)
const d1Command = (start) => captures(manual, /--command "(.*)"/g).find((sql) => sql.startsWith(start))

/** The rows of every table with this first heading. A cell is the list of its code spans. */
function rows(heading) {
  const tables = manual.match(/(^\|.*\n)+/gm).filter((table) => table.startsWith(`| ${heading} `))
  const lines = tables.flatMap((table) => table.trim().split('\n').slice(2))
  expect(lines).not.toEqual([])
  return lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => captures(cell, /`(.+?)`/g)),
  )
}

let bot
beforeAll(async () => {
  bot = await startBot({ extraCogs: [new URL('fixtures/failing.ts', import.meta.url)] })
  await bot.command('/fail')
  await bot.waitForLog({ event: 'job.run', outcome: 'failed' })
  await bot.command('/remind add when:1m text:late')
  await bot.command('/cogs unload cog:remind', { user: 'admin' })
  await bot.advance('5m')
  await bot.command('/cogs load cog:remind', { user: 'admin' })
  await bot.waitForLog({ event: 'job.run', outcome: 'ok', jobType: 'reminder' })
}, 120_000)
afterAll(() => bot?.close())

test('every field is in a real log line, and in the column that the manual gives', () => {
  const fields = rows('Field').map(([[field], [column]]) => ({ field, column }))
  expect(fields.filter(({ field }) => !bot.logs.some((line) => fieldOf(line, field) !== undefined))).toEqual(
    [],
  )

  const named = Object.fromEntries(fields.map(({ field }) => [field, field]))
  const { blobs, doubles } = dataPoint(named, 'error.code')
  expect(fields.filter(({ column }) => column)).toEqual([
    ...blobs.map((field, index) => ({ field, column: `blob${index + 1}` })),
    ...doubles.map((field, index) => ({ field, column: `double${index + 1}` })),
  ])
  for (const [, column, alias] of manual.matchAll(/(blob\d+) AS (\w+)/g)) {
    expect(fields).toContainEqual({ column, field: alias.replace('errorCode', 'error.code') })
  }
})

test('every event and outcome is one that the code names', () => {
  const names = rows('Event').flatMap(([event, , outcomes]) => [...event, ...outcomes])
  expect(names.filter((name) => !sources.includes(`'${name}'`))).toEqual([])
})

test('every Workers Logs query finds a line that has the fields it shows', () => {
  const passes = (line, filter) => {
    const [field, operator, value] = filter.split(' ')
    if (operator === '>') return line[field] > Number(value)
    return /^[A-Z_]+$/.test(value) ? field in line : line[field] === value
  }
  const fruitless = rows('Question').filter(([, filters, shown, groups]) => {
    const found = bot.logs.filter((line) => filters.every((filter) => passes(line, filter)))
    return !found.some((line) => [...shown, ...groups].every((field) => fieldOf(line, field) !== undefined))
  })
  expect(fruitless).toEqual([])
})

test("the Analytics Engine queries, in SQLite's words, answer their questions", () => {
  using db = new DatabaseSync(':memory:')
  const points = bot.logs
    .filter(({ event }) => event === 'command' || event === 'job.run')
    .map((line) => dataPoint(line, line.error && (line.error.code ?? line.error.name)))
  const columns = rows('Field').flatMap(([, column]) => column)
  db.exec(`CREATE TABLE cogwork (${columns}, _sample_interval DEFAULT 10)`)
  const insert = db.prepare(`INSERT INTO cogwork (${columns}) VALUES (${columns.map(() => '?')})`)
  for (const { blobs, doubles } of points) insert.run(...blobs, ...doubles)
  const [failing, late, cost] = captures(manual, /```sql\n([^`]+)/g).map((sql) => {
    const undated = sql.replace(/timestamp > .* DAY/, 'true')
    return db.prepare(undated.replace(/quantileExactWeighted\(.+?\)\((\w+), \w+\)/g, 'max($1)')).all()
  })
  expect(failing.map(({ outcome, cog, times }) => [outcome, cog, times]).sort()).toEqual([
    ['error', 'failing', 10],
    ['failed', 'failing', 10],
  ])
  expect(late[0].jobType).toBe('reminder')
  expect(late[0].p99_latenessMs).toBeGreaterThan(3 * 60_000)
  expect(cost[0]).toMatchObject({ cog: 'remind', jobType: 'reminder' })
})

test('every setting that the code reads is listed, here or on a page that it points to', () => {
  const used = new Set(captures(sources, /config\.(?:get|require|list|integer)\('([A-Z_]+)'/g))
  const listed = rows('Setting').map(([[name]]) => name)
  const elsewhere = read('docs/commands.md') + read('docs/feeds.md')
  expect(listed.filter((name) => !used.has(name))).toEqual([])
  expect([...used].filter((name) => !listed.includes(name) && !elsewhere.includes(`\`${name}\``))).toEqual([])
})

test('Time Travel changes no job, and a backup from before it mends the rows', async () => {
  const statuses = async () => {
    const jobs = await bot.query("SELECT data ->> 'text' AS text, status FROM jobs WHERE data LIKE '%job-%'")
    return Object.fromEntries(jobs.map(({ text, status }) => [text, status]))
  }
  await bot.command('/remind add when:1h text:job-ended')
  await bot.command('/remind add when:200d text:job-paused')
  await bot.query('CREATE TABLE backup AS SELECT * FROM jobs')
  const [{ id }] = await bot.query("SELECT id FROM jobs WHERE data LIKE '%job-paused%'")
  await bot.request(`/api/jobs/${id}/pause`, { method: 'POST' })
  await bot.advance('60d')
  await bot.command('/remind add when:1h text:job-created')

  await cli(bot, ['backup', 'now.backup'])
  await bot.query('DELETE FROM jobs')
  await bot.query('INSERT INTO jobs SELECT * FROM backup')
  expect(await statuses()).toEqual({ 'job-ended': 'idle', 'job-paused': 'idle' })
  const overdue = d1Command('SELECT').replace('unixepoch()', String(Math.floor(bot.now() / 1000)))
  expect(await bot.query(overdue)).toMatchObject([{ type: 'reminder', status: 'idle' }])

  await cli(bot, ['restore', 'now.backup', '--yes'])
  await bot.cron()
  await bot.settle()
  expect(await statuses()).toEqual({ 'job-ended': 'failed', 'job-paused': 'paused', 'job-created': 'idle' })

  await bot.advance('61m')
  expect(await statuses()).toMatchObject({ 'job-created': 'completed' })
  expect(['job-ended', 'job-created'].map((text) => bot.posts({ text }).length)).toEqual([1, 1])
})
