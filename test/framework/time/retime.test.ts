import { isSchedule, parseSchedule, retimeSchedule } from 'cogwork/time'
import { expect, test } from 'vitest'
import { now, runsOf, zone } from './support.ts'

const retime = (old, text, options = {}) =>
  retimeSchedule(parseSchedule(old, { now, zone }), text, { now, zone, ...options })

test.each([
  ['every weekday at 9am', '11am', '12-21 11:00, 12-22 11:00, 12-23 11:00, 12-24 11:00'],
  ['every other friday 5pm', 'at 8:15', '12-25 08:15, 01-08 08:15, 01-22 08:15, 02-05 08:15'],
  ['every day at 9am 3 times', '11am', '12-21 11:00, 12-22 11:00, 12-23 11:00'],
  ['every day at 9am 3 times', '9:30am', '12-22 09:30, 12-23 09:30, 12-24 09:30'],
  ['every day at 9am until wednesday', 'evening', '12-21 18:00, 12-22 18:00, 12-23 18:00'],
  ['every day starting jan 4 6pm 2 times', '7am', '01-04 07:00, 01-05 07:00'],
  ['every 2 weeks', '5pm', '01-04 17:00, 01-18 17:00, 02-01 17:00, 02-15 17:00'],
  ['every 48 hours 2 times', '5pm', '12-23 17:00, 12-25 17:00'],
  ['monthly', 'noon', '01-21 12:00, 02-21 12:00, 03-21 12:00, 04-21 12:00'],
  ['0 9 * * 1,3', '17:30', '12-21 17:30, 12-23 17:30, 12-28 17:30, 12-30 17:30'],
  ['@weekly', '8am and 8pm', '12-27 08:00, 12-27 20:00, 01-03 08:00, 01-03 20:00'],
  ['every friday 9am 2 times', '5pm UTC', '12-25 12:00, 01-01 12:00'],
  ['every friday 9am', 'tomorrow 10am', '12-22 10:00'],
  ['every friday 9am 2 times', 'every 2h', '12-21 12:00, 12-21 14:00, 12-21 16:00, 12-21 18:00'],
  ['friday 9am', '11am', '12-21 11:00'],
])('"%s" given "%s"', (old, text, expected) => {
  const { schedule } = retime(old, text)
  expect(isSchedule(schedule)).toBe(true)
  expect(runsOf(schedule, 4)).toBe(expected)
})

test('a count keeps the runs that it has left', () => {
  const later = new Date('2026-12-23T20:00:00Z')
  const { schedule } = retime('every day at 9am 4 times', '10am', { now: later })
  expect(runsOf(schedule, 9, later)).toBe('12-24 10:00, 12-25 10:00')
})

test.each([
  ['every 2 hours', '10am', 'no time of day'],
  ['every day at 9am and 5pm', '10am', 'more than once a day'],
  ['*/5 * * * *', '10am', 'more than once a day'],
  ['0 9 * * *', '10am and 5:30pm', 'share their minutes'],
  ['every day at 5pm until today', '9am', 'would end before'],
  ['every day at 9am', 'at 3', 'morning or evening'],
])('"%s" cannot take "%s"', (old, text, cause) => expect(() => retime(old, text)).toThrow(cause))
