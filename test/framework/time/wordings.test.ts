// The looser ways in which people write times, and what they are told of a guess or a refusal.
import { readSchedule } from 'cogwork/time'
import { expect, test } from 'vitest'
import { now, refusal, runs, table, zone } from './support.ts'

test.each(
  table(`
    1 hour thirty | 1 hour and 30 | one hour thirty minutes => 12-21 11:30
    three quarters of an hour | 3/4 of an hour => 12-21 10:45
    two and a half days | 2.5 days => 12-23 22:00
    24.12 | 24.12. | the 24th of dec | dec the 24th | thu 24 dec | twenty-fourth of december => 12-24 09:00
    3 days after friday | 2 days before dec 30 => 12-28 09:00
    the day before dec 25 at noon | dec 24 at the midday => 12-24 12:00
    quarter to six tomorrow evening | tomorrow at 5 45 pm => 12-22 17:45
    five thirty in the night | half past five this evening => 12-21 17:30
    two in the night => 12-22 02:00
    end of day | eod | by the end of the day => 12-21 23:59
    every day except weekends at 9 | every day at 9am except saturday and sunday => 12-22 09:00, 12-23 09:00, 12-24 09:00
    every day at 9am except dec 23 => 12-22 09:00, 12-24 09:00, 12-25 09:00
    every tuesday at 9am starting next week => 12-29 09:00, 01-05 09:00, 01-12 09:00
    every day at 9am from dec 24 to dec 25 => 12-24 09:00, 12-25 09:00
    first, second, and third friday of each month => 01-01 09:00, 01-08 09:00, 01-15 09:00
    0 9 2W * * => 01-01 09:00, 02-02 09:00, 03-02 09:00
    0 9 LW * * => 12-31 09:00, 01-29 09:00, 02-26 09:00
  `),
)('%s is %s', (text, expected) => expect(runs(text)).toBe(expected))

test.each([
  ['3M', '12-21 10:03', '3 minutes', '3mo'],
  ['15h', '12-22 01:00', '15 hours', '15:00'],
  ['3:30', '12-22 03:30', '03:30', '3:30pm'],
])('%s keeps its reading, and says how to get the other', (text, run, reading, other) => {
  const { notes, guesses } = readSchedule(text, { now, zone })
  expect(runs(text)).toBe(run)
  expect(notes).toEqual([expect.stringMatching(new RegExp(`${reading}.*${other}`))])
  expect(runs(guesses[0].others[0].write)).not.toBe(run)
})

test('a last number that could be a year or an hour is refused', () => {
  expect(refusal('dec 25 20').message).toContain('a year or an hour')
})

test.each([
  ['2 days before christmas', '2 days before dec 25'],
  ['remind me in 10', 'in 10m'],
  ['wendesday 9am please', 'wednesday 9am'],
])('%s is refused with the nearest phrase that works', (text, nearest) => {
  expect(refusal(text)).toMatchObject({ suggestion: nearest, message: expect.stringContaining(nearest) })
})

test.each(['morgen um 9 uhr', 'mañana a las 5', 'завтра в 9', '明日9時'])(
  '%s is told that only English is read',
  (text) => {
    expect(refusal(text).message).toContain('Only English')
  },
)
