import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { renderMessage, renderPost, toPost } from '../../../../src/cogs/modules/feed/post.ts'
import { item } from './items.ts'

const render = (changes) => renderPost(toPost(item(1, changes)), 'Feed')

test('markdown in a feed stays text', () => {
  const { title, description } = render({
    title: '**big** __news__',
    summary: '[safe](https://other.example)',
  })
  expect(title).toBe('\\*\\*big\\*\\* \\_\\_news\\_\\_')
  expect(description).toMatch(/^\\\[safe/)
})

test('an item without a title still shows its link', () => {
  expect(render({ title: '' })).toMatchObject({ title: 'Feed', url: 'https://example.com/1' })
})

test('an address in a summary stays whole, and one that would be cut is left out', () => {
  const { description } = render({ summary: '_See_ https://a.example/x_y_z~1 or https://a.example/[b](c)' })
  expect(description).toBe('\\_See\\_ https://a.example/x_y_z~1 or https://a.example/\\[b\\](c)')
  expect(render({ summary: `${'a'.repeat(480)} https://a.example/long/path` }).description).toMatch(/a …$/)
})

test.each([
  [{}, false, { content: 'https://example.com/1' }],
  [{ adult: true }, true, { content: 'https://example.com/1' }],
  [{ adult: true }, false, { content: 'https://example.com/1', flags: 4 }],
  [{ link: undefined }, false, { embeds: [expect.objectContaining({ title: 'Title 1' })] }],
])('as a link, an item with %o, for adults: %s', (changes, forAdults, message) => {
  expect(renderMessage(toPost(item(1, changes)), { title: 'Feed', format: 'link' }, forAdults)).toEqual(
    message,
  )
})

test("any text fits Discord's limits, with no character or escape cut in half", async () => {
  const text = fc.string({
    unit: fc.constantFrom('a', '*', '\\', '😀', '_'),
    minLength: 1,
    maxLength: 6000,
    size: 'max',
  })
  const check = (title, summary, author) => {
    const embed = render({ title, summary, author })
    expect(embed.title.length).toBeLessThanOrEqual(256)
    expect(embed.author.name.length).toBeLessThanOrEqual(256)
    expect(embed.description.length).toBeLessThanOrEqual(4096)
    expect(embed.title.replace(/\\[\\*_]/g, '')).toMatch(/^[a😀_…]*$/u)
    expect((embed.description + embed.author.name).isWellFormed()).toBe(true)
  }
  await fc.assert(fc.property(text, text, text, check), { seed: 1, numRuns: 50 })
})
