import { expect, test } from 'vitest'
import { refilter, takeNews as take } from '../../../../src/cogs/modules/feed/backlog.ts'
import { matchesKeywords, parseKeywords } from '../../../../src/cogs/modules/feed/keywords.ts'
import { rememberAll } from '../../../../src/cogs/modules/feed/news.ts'
import { item, range } from './items.ts'

const takeNews = (backlog, items, keywords) => take(backlog, { items }, keywords)
const added = (items) => ({ memory: rememberAll(items), waiting: [], leftInFeed: 0 })
const titles = (posts) => posts.map(({ title }) => title)
const wordy = (n) => item(n, { summary: `${n} ${'長い話 '.repeat(200)}` })
const size = (backlog) => Buffer.byteLength(JSON.stringify(backlog))

test('what waits stays, in order, after it has left the feed', () => {
  const first = takeNews(
    added([item(1)]),
    range(4, 1).map((n) => item(n)),
    [],
  )
  expect(titles(takeNews(first, [item(5)], []).waiting)).toEqual(range(2, 5).map((n) => `Title ${n}`))
})

test('short of room, the newest posts keep only their headlines', () => {
  const { waiting, leftInFeed } = takeNews(added([]), range(600, 1).map(wordy), [])
  expect([waiting.length, leftInFeed]).toEqual([600, 0])
  expect(waiting[0].summary).toMatch(/^1 長い話/)
  expect(waiting.at(-1)).toEqual({ title: 'Title 600', link: 'https://example.com/600' })
})

test('a burst too large to store is taken from the feed over several polls, all of it, once and in order', () => {
  const items = range(2500, 1).map((n) => item(n))
  const posted = []
  let backlog = added([])
  do {
    backlog = takeNews(backlog, items, [])
    expect(size(backlog)).toBeLessThan(123 * 1024)
    posted.push(...backlog.waiting.splice(0, 500))
  } while (backlog.waiting.length + backlog.leftInFeed > 0)
  expect(titles(posted)).toEqual(titles(items).reverse())
})

test('a full backlog is not pushed past the limit by items that the filter drops', () => {
  const wanted = range(300, 1).map(wordy)
  const full = takeNews(added([]), range(1400, 301).map(wordy).concat(wanted), ['長い'])
  const next = takeNews(
    full,
    range(6000, 2000).map((n) => item(n)),
    ['長い'],
  )
  expect(size(next)).toBeLessThan(123 * 1024)
  expect(titles(next.waiting)).toEqual(titles(full.waiting))
})

test.each([
  ['rust', { title: 'RUST 2.0' }, true],
  ['rust', { title: 'In code we trust' }, false],
  ['release', { summary: 'Just released' }, true],
  ['go, "web  assembly"', { content: 'On Web\nAssembly' }, true],
  ['cafe', { categories: ['Café'] }, true],
  ['c++, .net', { title: 'ASP.NET' }, true],
  ['a.c, (', { title: 'abc' }, false],
  ['東京', { title: '今日の東京の天気' }, true],
  ['rust, -beta', { title: 'Rust beta' }, false],
  ['- sponsored', { title: 'Plain news' }, true],
  ['- sponsored', { title: 'Sponsored: news' }, false],
])('the filter %s on %o passes: %s', (filter, changes, passes) => {
  expect(matchesKeywords(item(1, changes), parseKeywords(filter))).toBe(passes)
})

test.each([
  [[], ['rust'], ['Rust beta']],
  [['rust'], ['rust', 'go'], ['Rust beta', 'Matched in its article']],
  [['rust'], ['rust', '-beta'], ['Matched in its article']],
  [['rust'], ['go'], []],
  [['rust'], [], ['Rust beta', 'Matched in its article']],
])('when the filter %j becomes %j, %j still wait', (before, now, expected) => {
  const waiting = [{ title: 'Rust beta' }, { title: 'Matched in its article' }]
  expect(titles(refilter(waiting, before, now))).toEqual(expected)
})

test('a filter without a keyword is refused', () => {
  expect(() => parseKeywords(' , - ')).toThrow(/no keyword/)
})
