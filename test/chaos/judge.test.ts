import { expect, test } from 'vitest'
import { judge } from '../../bench/chaos/judge.ts'

const order = (names, more = {}) => ({
  kind: 'repeat' as const,
  acknowledged: true,
  firings: names.map((name) => ({ mark: `{{${name}}}`, notBefore: 100 })),
  ...more,
})
const posts = (...texts) => texts.map((text) => ({ text, sentAt: 100 }))
const clean = { lost: [], doubled: [], early: [], stale: [], disordered: [] }

test('each mark once, on time and in order, passes', () => {
  const verdict = judge([order(['a.1', 'a.2']), order(['a.10'])], posts('{{a.10}}', 'tea {{a.1}} {{a.2}}'))
  expect(verdict).toEqual({ ...clean, expected: 3 })
})

test.each([
  ['lost', posts('{{a}}'), ['{{b}}']],
  ['doubled', posts('{{a}}', '{{b}}', '{{a}}'), ['{{a}}']],
  ['doubled', posts('{{a}} {{b}} {{b}}'), ['{{b}}']],
  ['early', [{ text: '{{a}}', sentAt: 99 }, ...posts('{{b}}')], ['{{a}}']],
  ['disordered', posts('{{b}}', '{{a}}'), ['{{b}}']],
])('a mark that is %s is named', (fault, record, marks) => {
  expect(judge([order(['a', 'b'])], record)).toEqual({ ...clean, expected: 2, [fault]: marks })
})

test('separate orders keep their order only within a sequence', () => {
  const record = posts('{{b}}', '{{a}}')
  expect(judge([order(['a']), order(['b'])], record).disordered).toEqual([])
  const sequence = 'chat'
  expect(judge([order(['a'], { sequence }), order(['b'], { sequence })], record).disordered).toEqual([
    '{{b}}',
  ])
})

test('an order that was never acknowledged may be dropped, but not carried out in part', () => {
  const unanswered = order(['a', 'b'], { acknowledged: false })
  expect(judge([unanswered], [])).toEqual({ ...clean, expected: 0 })
  expect(judge([unanswered], posts('{{a}}'))).toEqual({ ...clean, expected: 2, lost: ['{{b}}'] })
})

test.each([
  [99, '{{a}} old', ['{{a}}']],
  [99, '{{a}} new', []],
  [100, '{{a}} old', []],
])('after an edit at %i, "%s" at 100 gives the stale marks %j', (at, text, stale) => {
  expect(judge([order(['a'], { edit: { at, text: 'new' } })], posts(text)).stale).toEqual(stale)
})
