import { expect, test } from 'vitest'
import { compare } from '../../bench/chaos/storage.ts'

const shared = { id: 'a', type: 'tea', scope: 'app', status: 'completed', reason: null }
const job = {
  ...shared,
  existence: 'stored',
  declared: false,
  traits: { quiet: false },
  ownerId: '1',
  data: { n: 1 },
  finishedAt: 5,
  outbox: [],
  alarm: 9,
}
const row = { ...shared, owner_id: '1', finished_at: 5, data: '{"n":1}' }

test('a completed job with a matching row passes, and so does a listener with none', () => {
  const listener = { ...job, id: 'b', traits: { quiet: true } }
  expect(compare([job, listener], [row])).toEqual({ objects: 2, rows: 1, stuck: [], disagreeing: [] })
})

test.each([
  [[job], [], 'tea a has no row'],
  [[], [row], 'tea a has a row and no object'],
  [[job], [{ ...row, status: 'idle' }], 'tea a has status completed, but idle in D1'],
  [[job], [{ ...row, data: '{}' }], 'tea a has data {"n":1}, but {} in D1'],
])('disagreement %#', (jobs, rows, finding) => {
  expect(compare(jobs, rows).disagreeing).toEqual([finding])
})

test.each([
  { status: 'idle' },
  { status: 'failed' },
  { existence: 'pending' },
  { outbox: [{}] },
  { alarm: null },
])('a job with %j is stuck', (change) =>
  expect(compare([{ ...job, ...change }], [row]).stuck).toHaveLength(1),
)
