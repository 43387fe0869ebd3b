// The manual's tables and names, against the code that they describe.
import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import * as api from '../../src/framework/authoring.ts'
import { LEVELS } from '../../src/framework/core/levels.ts'
import { LIMITS } from '../../src/framework/core/limits.ts'
import { decide } from '../../src/framework/jobs/state/permissions.ts'
import { TRANSITIONS } from '../../src/framework/jobs/state/status.ts'
import * as time from '../../src/framework/time/index.ts'

const read = (page) => readFileSync(`docs/${page}`, 'utf8')

/** The rows of every table with this first heading, as cells without backticks. */
function rows(page, heading) {
  const tables = read(page)
    .match(/(^\|.*\n)+/gm)
    .map((table) => table.trim().split('\n'))
  const cells = (line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', ''))
  return tables.filter(([head]) => cells(head)[0] === heading).flatMap((lines) => lines.slice(2).map(cells))
}

test('limits.md gives every limit', () => {
  const units = { '': 1, KB: 1024, MB: 1024 ** 2, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }
  const stated = rows('limits.md', 'Name').map(([name, limit]) => {
    const [, number, unit] = /^([\d.]+) ?(\w*)$/.exec(limit.replaceAll(',', ''))
    return [name, number * units[unit]]
  })
  expect(Object.fromEntries(stated)).toEqual(LIMITS)
})

test('jobs.md gives the state machine', () => {
  const stated = rows('jobs.md', 'Status').map(([status, , next]) => [status, next ? next.split(', ') : []])
  expect(Object.fromEntries(stated)).toEqual(TRANSITIONS)
})

test('jobs.md gives the permissions', () => {
  const job = (level, more) => ({
    id: 'other',
    scope: 'app',
    level,
    ownerId: null,
    creatorId: 'x',
    guardianId: null,
    ...more,
  })
  const operations = [
    () => ({ kind: 'read', target: job('SYSTEM') }),
    (level) => ({ kind: 'create', scope: 'app', level }),
    (level) => ({ kind: 'control', target: job(level, { creatorId: 'me' }) }),
    () => ({ kind: 'control', target: job('LOW') }),
    (level) => ({ kind: 'control', target: job(level) }),
    () => ({ kind: 'dispatch', scope: 'app', builtIn: false }),
    () => ({ kind: 'dispatch', scope: 'app', builtIn: true }),
    () => ({ kind: 'read', target: job('LOW', { scope: 'guild:1' }) }),
  ]
  const decided = operations.map((operation) =>
    LEVELS.map((level) =>
      decide({ kind: 'job', id: 'me', level, scope: 'app' }, operation(level)).allowed ? 'yes' : 'no',
    ),
  )
  expect(rows('jobs.md', 'Operation').map((cells) => cells.slice(1))).toEqual(decided)
})

test('every value that the package exports is in the manual', () => {
  const pages = readdirSync('docs').filter((page) => page.endsWith('.md'))
  const code = pages.flatMap((page) => read(page).match(/```[\s\S]*?```|`[^`\n]+`/g) ?? [])
  const named = new Set(code.flatMap((text) => text.match(/\w+/g) ?? []))
  expect([...Object.keys(api), ...Object.keys(time)].filter((name) => !named.has(name))).toEqual([])
})
