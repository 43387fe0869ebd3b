import * as fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { readLimits } from '../../../../src/cogs/modules/feed/limits.ts'
import { MEMORY_LIMITS } from '../../../../src/cogs/modules/feed/news.ts'
import { poll } from '../../../../src/cogs/modules/feed/poll.ts'
import { findFeed, readFeed } from '../../../../src/cogs/modules/feed/source/read.ts'
import { range } from './items.ts'
import { rss, startSite } from './site.ts'

let site
let options
beforeAll(async () => {
  site = await startSite()
  options = readLimits({ integer: (_name, usual) => usual, list: () => [site.host] }).reading
})
afterAll(() => site.close())

/** Follows a feed. The result shows it another list of items, and gives the numbers that are then new. */
async function follow(first) {
  const backlog = { memory: { seen: '' }, waiting: [], leftInFeed: 0 }
  const source = { url: site.put('/feed', ''), validators: {}, backlog }
  const show = async (numbers) => {
    site.put('/feed', rss(numbers))
    const { changes, problem } = await poll(source, numbers === first ? ['nothing'] : [], options, 0)
    expect(problem).toBeUndefined()
    Object.assign(source, changes)
    return source.backlog.waiting.splice(0).map(({ title }) => Number(title.slice(6)))
  }
  await show(first)
  return show
}

test('a podcast of 6 MB is read, and a new episode has only its neighbours parsed', async () => {
  const episode = (n) =>
    `<guid>${n}</guid><title>Episode ${n}</title><description>${'Talk. '.repeat(1000)}</description>`
  const { url, validators, feed } = await findFeed(
    site.put('/feed', rss(range(1000, 1).map(episode))),
    options,
  )
  expect(feed.items).toHaveLength(1000)
  site.put('/feed', rss(range(1001, 1).map(episode)))
  const next = await readFeed(url, { validators, stretches: feed.stretches, skimLimit: 500 }, options)
  expect(next.feed.items[0].title).toBe('Episode 1001')
  expect(next.feed.items.length).toBeLessThan(50)
  expect(next.feed.items.length + next.feed.unread).toBe(1001)
})

test('wherever items are added to a long feed or taken from it, each is new once', async () => {
  const edits = fc.array(fc.record({ at: fc.nat(300), remove: fc.nat(20), add: fc.nat(3) }), {
    minLength: 3,
    maxLength: 6,
  })
  const check = async (steps, oldestFirst) => {
    const numbers = oldestFirst ? range(1, 300) : range(300, 1)
    const show = await follow([...numbers])
    let newest = 300
    for (const { at, remove, add } of steps) {
      const added = Array.from({ length: add }, () => ++newest)
      numbers.splice(at, remove, ...added)
      expect(await show(numbers)).toEqual(added)
    }
    expect(await show(range(newest, 1))).toEqual([])
  }
  await fc.assert(fc.asyncProperty(edits, fc.boolean(), check), { seed: 1, numRuns: 8 })
})

test('an item that stays unparsed while more than a memory of others pass is not forgotten', async () => {
  const pinned = range(150, 1)
  const show = await follow([...range(350, 151), ...pinned])
  for (let top = 550; top < 2200; top += 200) {
    expect(await show([...range(top, top - 199), ...pinned])).toHaveLength(200)
  }
  expect(await show(pinned.toReversed())).toEqual([])
})

test('in a feed longer than memory, a change among the forgotten items is not news', async () => {
  const size = MEMORY_LIMITS.items + 200
  const show = await follow(range(size, 1))
  expect(await show(range(size + 1, 1).filter((n) => n !== 100))).toEqual([size + 1])
})
