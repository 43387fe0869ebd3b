import {
  describeSchedule,
  findZone,
  isSchedule,
  parseSchedule,
  searchZones,
  shortestGap,
  TimeError,
  upcoming,
} from 'cogwork/time'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import cases from './fixtures/data/time-phrases.json'

const now = new Date('2027-03-13T17:00:00Z')
const zone = 'America/New_York'

const WORDS =
  `every every every in at at on the of and from to until starting for times other next this last day days week month
year hour minutes 0 1 2 5 9 12 13 29 31 60 2027 1st 2nd 5th 31st 0th 9am 5pm 12am 2:30 17:30 24:00 17h30 1h30m 1.5d 10s 1mo noon
midnight morning tonight night today tomorrow monday fri weekdays weekends mon-fri feb march dec 25/12 2027-03-14 except daily
monthly yearly half past quarter a twenty second UTC EST +05:30 Europe/Berlin tokyo * */5 1-5 , <t:1900000000> constructor`.split(
    /\s/,
  )

const soup = fc
  .array(fc.constantFrom(...WORDS), { minLength: 1, maxLength: 6 })
  .map((words) => words.join(' '))
const cronField = fc.constantFrom(
  '*',
  '*',
  '0',
  '1',
  '7',
  '31',
  '59',
  '*/7',
  '5-1',
  '1-5/2',
  '1,2',
  'L',
  '5#5',
  'jul',
  '?',
  '/',
  '-',
  '*/0',
)
const cron = fc.array(cronField, { minLength: 4, maxLength: 6 }).map((fields) => fields.join(' '))
const damaged = fc
  .tuple(
    fc.constantFrom(...cases.map(({ text }) => text)),
    fc.nat(30),
    fc.nat(2),
    fc.string({ unit: 'binary', maxLength: 2 }),
  )
  .map(([text, at, cut, extra]) => text.slice(0, at) + extra + text.slice(at + cut))

function tryParse(text) {
  try {
    return parseSchedule(text, { now, zone })
  } catch (error) {
    if (!(error instanceof TimeError)) throw error
    expect(error.message).not.toMatch(/undefined|NaN/)
    expect(error.message.isWellFormed() && error.message.length < 300).toBe(true)
    return null
  }
}

test.each([
  ['words', soup, 15_000],
  ['repeats', soup.map((text) => `every ${text}`), 8000],
  ['cron', cron, 2000],
  ['damaged phrases', damaged, 4000],
])('%s are either refused or give a storable schedule with a run to come', async (_, texts, numRuns) => {
  let accepted = 0
  const property = fc.property(texts, (text) => {
    const schedule = tryParse(text)
    if (!schedule) return
    accepted++
    expect(isSchedule(schedule)).toBe(true)
    expect(JSON.parse(JSON.stringify(schedule))).toEqual(schedule)
    expect(upcoming(schedule, now, 1)[0].getTime()).toBeGreaterThan(now.getTime())
    expect(describeSchedule(schedule)).not.toMatch(/undefined|NaN/)
    expect(shortestGap(schedule)).toBeGreaterThan(0)
  })
  await fc.assert(property, { seed: 1, numRuns })
  expect(accepted).toBeGreaterThan(30)
})

test('an unknown word is never dropped, wherever it stands', () => {
  for (const { text } of cases) {
    const words = text.split(' ')
    for (let at = 0; at <= words.length; at++)
      expect(tryParse(words.toSpliced(at, 0, 'zork').join(' ')), text).toBeNull()
  }
})

test('letter case and spacing change nothing', async () => {
  const property = fc.property(
    soup,
    fc.constantFrom('  ', '\u00a0', '\t', '\u3000', ' \u200b'),
    (text, space) => {
      expect(tryParse(` ${text.toUpperCase().replaceAll(' ', space)}\n`)).toEqual(tryParse(text))
    },
  )
  await fc.assert(property, { seed: 2, numRuns: 2000 })
})

test('any text can be looked up as a zone, and what is found works', async () => {
  const property = fc.property(fc.oneof(fc.string({ unit: 'binary' }), soup), (text) => {
    for (const found of [findZone(text) ?? 'UTC', ...searchZones(text, 2)]) {
      expect(parseSchedule('9am', { now, zone: found }).zone).toBe(found)
    }
  })
  await fc.assert(property, { seed: 3, numRuns: 500 })
})
