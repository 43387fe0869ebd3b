import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { paginate } from '../../../src/framework/commands/api/pages.ts'

test('pages hold any lines whole and within the limit', async () => {
  const lines = fc.array(
    fc.string({ unit: fc.constantFrom('a', ' ', '\n', '😀'), maxLength: 60, size: 'max' }),
  )
  await fc.assert(
    fc.property(lines, fc.integer({ min: 4, max: 50 }), (given, max) => {
      const pages = paginate(given, max)
      expect(pages.filter((page) => page.length > max || !page.isWellFormed() || !page.trim())).toEqual([])
      expect(pages.join('').replace(/\s/g, '')).toBe(given.join('').replace(/\s/g, ''))
    }),
    { seed: 3 },
  )
})
