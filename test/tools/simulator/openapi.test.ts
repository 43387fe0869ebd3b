import { describe, expect, it } from 'vitest'
import { findViolations, specPath } from '../../support/openapi/validator.ts'
import { MESSAGES, setUp } from './helpers.ts'

describe.skipIf(!specPath)('checking against Discord’s OpenAPI description (needs DISCORD_OPENAPI)', () => {
  it('passes a real exchange, and finds each way of spoiling it', async () => {
    const { sim, post } = setUp()
    await post('x')
    const [exchange] = sim.requests
    const sides = (change) => findViolations([{ ...exchange, ...change }]).map(({ side }) => side)
    expect(sides({})).toEqual([])
    expect(sides({ body: { content: 1 } })).toEqual(['request'])
    expect(sides({ path: `${MESSAGES}/1/nothing` })).toEqual(['request'])
    expect(sides({ query: { nothing: '1' } })).toEqual(['request'])
    expect(sides({ response: { ...exchange.response, author: undefined } })).toEqual(['response'])
    expect(sides({ status: 201 })).toEqual(['response'])
  })
})
