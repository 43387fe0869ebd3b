import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fingerprint, pack } from '../../../../src/cogs/modules/feed/fingerprint.ts'
import { findNews, MEMORY_LIMITS, rememberAll } from '../../../../src/cogs/modules/feed/news.ts'
import { item, range } from './items.ts'

/** Adds a feed in its first state, polls it in each later one, and returns the numbers found new by each poll. */
function watch(states, quirk = (_n, _poll) => ({})) {
  const itemsOf = (poll) => states[poll].map((n) => item(n, { n, ...quirk(n, poll) }))
  let memory = rememberAll(itemsOf(0))
  return range(1, states.length - 1).map((poll) => {
    const news = findNews(itemsOf(poll), memory)
    memory = JSON.parse(JSON.stringify(news.remember()))
    return news.items.map(({ n }) => n)
  })
}

const none = undefined
const HOME = 'https://example.com/'
const QUIRKS = {
  'nothing odd': () => ({}),
  'no ids': () => ({ id: none }),
  'no dates': () => ({ publishedAt: none }),
  'no ids or dates': () => ({ id: none, publishedAt: none }),
  'only titles': () => ({ id: none, link: none, summary: '', publishedAt: none }),
  'only text': () => ({ id: none, link: none, title: '', publishedAt: none }),
  'one id for all': () => ({ id: 'same' }),
  'one link for all, and no ids': () => ({ id: none, link: HOME }),
  'nothing but ids and dates differing': () => ({ link: HOME, title: 'Backup done', summary: '' }),
  'nothing but dates differing': () => ({ id: none, link: HOME, title: 'Backup done', summary: '' }),
  'new ids on every request': (n, poll) => ({ id: `${n}/${poll}` }),
  'new dates on every request, and no ids': (_, poll) => ({ id: none, publishedAt: 2e12 + poll }),
  'new ids and dates on every request': (n, poll) => ({ id: `${n}/${poll}`, publishedAt: 2e12 + poll }),
  'new text on every request, and no ids': (_, poll) => ({ id: none, summary: `${poll} comments` }),
  'edited titles and text': (n, poll) => ({ title: `${n} v${poll}`, summary: `${n} v${poll}` }),
  'edited titles, and no ids': (n, poll) => ({ id: none, title: `${n} v${poll}` }),
  'tracking in links, and no ids or dates': (n, poll) => ({
    id: none,
    publishedAt: none,
    link: `${HOME}${n}?utm_term=${poll}`,
  }),
  'a new site with new summaries each time': (n, poll) => ({
    id: `${n}/${poll}`,
    link: `${HOME}${poll}/${n}`,
    summary: `${n} v${poll}`,
  }),
  'a new domain each time': (n, poll) => ({ id: `${n}/${poll}`, link: `https://v${poll}.example.com/${n}` }),
}

describe.each(Object.entries(QUIRKS))('a feed with %s', (_name, quirk) => {
  test('gives each new item once, oldest first, as it rolls, empties, shrinks and reorders', () => {
    const states = [[3, 2, 1], [3, 2, 1], [5, 4, 3], [], [5], [3, 5, 1, 4, 2], [6, 5, 4], [9, 8, 7]]
    expect(watch(states, quirk)).toEqual([[], [4, 5], [], [], [], [6], [7, 8, 9]])
  })

  test('gives the same when it lists the oldest first', () => {
    expect(
      watch(
        [
          [1, 2],
          [1, 2, 3, 4],
        ],
        quirk,
      ),
    ).toEqual([[3, 4]])
  })
})

test('whatever part of a feed each poll shows, in any order, each later item is new exactly once', async () => {
  const polls = fc.array(fc.shuffledSubarray(range(1, 25)), { minLength: 1, maxLength: 8 })
  const quirks = fc.constantFrom(...Object.keys(QUIRKS).filter((name) => !/differing|one link/.test(name)))
  const check = (states, quirk) => {
    const found = watch([[2, 1], ...states], QUIRKS[quirk]).flat()
    expect(found.sort()).toEqual([...new Set(states.flat())].filter((n) => n > 2).sort())
  }
  await fc.assert(fc.property(polls, quirks, check), { seed: 1, numRuns: 300 })
})

test('ids that only number the places do not hide news', () => {
  const place = (n, poll) => ({ id: String(3 + poll - n) })
  expect(
    watch(
      [
        [3, 2, 1],
        [4, 3, 2],
        [5, 4, 3],
      ],
      place,
    ),
  ).toEqual([[4], [5]])
})

test.each([
  ['has no dates', () => ({ publishedAt: none })],
  ['has neither dates nor summaries', () => ({ publishedAt: none, summary: '' })],
  ['dates everything anew', (_, poll) => ({ publishedAt: 2e12 + poll })],
  [
    'changes its summaries and its time zone',
    (n, poll) => ({ summary: `${n} v${poll}`, publishedAt: item(n * 24 + poll * 2).publishedAt }),
  ],
])('a site that changes its ids and links, and %s, reposts nothing', (_name, quirk) => {
  const moved = (n, poll) => ({ id: `${n}/${poll}`, link: `${HOME}${poll}/${n}`, ...quirk(n, poll) })
  expect(watch([range(3, 1), range(4, 1)], moved)).toEqual([[4]])
})

test('titles that come again with later dates and other text are news', () => {
  const stations = (n) => ({ title: n % 2 ? 'North' : 'South' })
  expect(watch([range(2, 1), range(4, 3)], stations)).toEqual([[3, 4]])
})

test('an item from long before the feed was added is not news, even on top', () => {
  expect(watch([range(3, 1), [-24 * 31, 4, 3, 2]])).toEqual([[4]])
})

test('dates decide the order, not places', () => {
  expect(watch([[1], [3, 5, 1, 2, 4]])).toEqual([[2, 3, 4, 5]])
})

test('an item listed twice is new once', () => {
  expect(watch([[1], [2, 2, 1]])).toEqual([[2]])
})

test('a feed of one item whose link never changes still has news', () => {
  expect(watch([[1], [2], [2], [3]], () => ({ link: HOME, title: 'Status' }))).toEqual([[2], [], [3]])
})

test('old items that slide in at the far end are backlog, but a backdated one on top is news', () => {
  expect(
    watch([
      [7, 6, 5],
      [7, 5, 4],
      [7, 5, 4, 3, 2],
      [1, 7, 5],
    ]),
  ).toEqual([[], [], [1]])
})

test.each([
  ['dated', QUIRKS['nothing odd'], (numbers) => numbers],
  ['undated', QUIRKS['no ids or dates'], (numbers) => numbers],
  ['undated, oldest first', QUIRKS['no ids or dates'], (numbers) => numbers.toReversed()],
])('a feed longer than memory gives only its news: %s', (_name, quirk, order) => {
  const size = MEMORY_LIMITS.items + 500
  const states = [range(size, 1), range(size + 2, 1), [...range(size + 2, size), ...range(size - 100, 1)]]
  expect(watch(states.map(order), quirk)).toEqual([[size + 1, size + 2], []])
})

test('fingerprints are stored, so they never change', () => {
  expect(pack([fingerprint(item(1)), fingerprint(item(2, { id: none }))])).toMatchInlineSnapshot(
    `"W0fcCMp/P7ieLrbPkMsf749......RBPMrc+itLNPhrsUr"`,
  )
})
