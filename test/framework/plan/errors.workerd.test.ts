import { afterEach, expect, test, vi } from 'vitest'
import { DirectEffects } from '../../../src/framework/context/direct-effects.ts'
import { recentlySpent } from '../../../src/framework/core/quotas.ts'
import { query } from '../../../src/framework/db/database.ts'
import { callObject } from '../../../src/framework/rpc/call.ts'

afterEach(() => vi.useRealTimers())

const viaObject = (error) => callObject({ getByName: () => ({}) }, 'any', () => Promise.reject(error))
const viaD1 = (error) => query(Promise.reject(error))

/** How often a handler tries a call that always fails so, and the error that it ends with. */
async function tried(call, cause) {
  const attempt = vi.fn(() => call(cause))
  const error = await new DirectEffects('test').perform('call', attempt).catch((thrown) => thrown)
  return { times: attempt.mock.calls.length, error }
}

test('a handler retries a lost call, and not an overloaded object or database', async () => {
  expect((await tried(viaObject, new Error('Network connection lost.'))).times).toBe(3)
  for (const [call, cause] of [
    [viaObject, Object.assign(new Error('Durable Object is overloaded.'), { overloaded: true })],
    [viaD1, new Error('D1_ERROR: D1 DB is overloaded. Requests queued for too long.')],
  ]) {
    const { times, error } = await tried(call, cause)
    expect([times, error.retryable, error.retryAfterMs > 5000]).toEqual([1, true, true])
  }
})

test('a spent quota is not tried again before midnight UTC, and is forgotten then', async () => {
  vi.setSystemTime('2030-01-01T23:58Z')
  const cause = new Error('Exceeded allowed volume of requests in Durable Objects free tier.')
  const { times, error } = await tried(viaObject, cause)
  expect([times, error.code, recentlySpent()]).toEqual([1, 'plan-spent', ['objectRequests']])
  expect(error.retryAfterMs).toBeGreaterThan(120_000)
  expect(error.retryAfterMs).toBeLessThan(180_000)
  vi.setSystemTime('2030-01-02T00:00Z')
  expect(recentlySpent()).toEqual([])
})
