import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { isPattern, matchesPattern } from '../../../src/framework/events/match.ts'

const parts = fc.array(fc.constantFrom('a', 'b', 'ab', 'a-b', 'A'), { minLength: 1, maxLength: 4 })
const holds = (predicate) => fc.assert(fc.property(parts, parts, predicate), { seed: 5, numRuns: 2000 })

test('a plain name matches only itself, and * matches all', async () => {
  await holds((pattern, name) => {
    expect(matchesPattern(pattern.join('.'), name.join('.'))).toBe(pattern.join('.') === name.join('.'))
    expect(matchesPattern('*', name.join('.'))).toBe(true)
  })
})

test('category.* matches the longer names that begin with its whole parts', async () => {
  await holds((category, name) => {
    const below = name.length > category.length && category.every((part, index) => name[index] === part)
    expect(matchesPattern(`${category.join('.')}.*`, name.join('.'))).toBe(below)
  })
})

test.each(['', '.*', 'a.', 'a*', '*.a', 'a.*.b', 'a..b', 'a b'])('"%s" is not a pattern', (text) => {
  expect(isPattern(text)).toBe(false)
})
