// Run in workerd, whose zone data is its own.
import {
  buildSchedule,
  findZone,
  formatDuration,
  isSchedule,
  parseDuration,
  parseSchedule,
  searchZones,
  shortestGap,
  TimeError,
  upcoming,
} from 'cogwork/time'
import { expect, test } from 'vitest'
import cases from './fixtures/data/time-phrases.json'

const now = new Date('2026-12-21T15:00:00Z')
const first = (options) =>
  upcoming(buildSchedule(options, now), now, 2).map((run) => run.toISOString().slice(5, 16))

test('the reference phrases read the same as in Node', () => {
  for (const { text, zone, now, expect: expected } of cases) {
    const read = () => upcoming(parseSchedule(text, { now: new Date(now), zone }), new Date(now), 3)
    if (expected === 'refuse') expect(read, text).toThrow(TimeError)
    else expect(read(), text).toEqual([expected].flat().map((run) => new Date(run)))
  }
})

test('schedules are built from options', () => {
  expect(first({ delay: '90m' })).toEqual(['12-21T16:30'])
  expect(first({ at: now.getTime() + 60_000 })).toEqual(['12-21T15:01'])
  expect(first({ interval: 3_600_000 })).toEqual(['12-21T16:00', '12-21T17:00'])
  expect(first({ interval: '1h', start: new Date('2026-12-22T00:10Z') })).toEqual([
    '12-22T00:10',
    '12-22T01:10',
  ])
  expect(first({ times: ['17:30', '9:00'], zone: 'Europe/Berlin' })).toEqual(['12-21T16:30', '12-22T08:00'])
  expect(first({ cron: '@daily', until: new Date('2026-12-22T00:00Z') })).toEqual(['12-22T00:00'])
})

test.each([
  [{}, 'exactly one'],
  [{ delay: '1h', cron: '@daily' }, 'delay and cron'],
  [{ interval: 0 }, 'longer than zero'],
  [{ times: [] }, 'never runs'],
  [{ times: '25:00' }, '25:00'],
  [{ cron: '0 0 30 2 *' }, 'never runs'],
  [{ at: new Date(Number.NaN) }, 'valid Date'],
  [{ delay: '1h', zone: 'Mars/Olympus' }, 'Mars/Olympus'],
])('%j is refused', (options, cause) => expect(() => buildSchedule(options, now)).toThrow(cause))

test('a damaged or newer stored schedule is not taken for one', () => {
  const good = buildSchedule({ interval: '1h' }, now)
  const bad = [
    null,
    'every 1h',
    { ...good, v: 2 },
    { ...good, kind: 'lunar' },
    { ...good, period: { months: 0, days: 0, ms: 0 } },
  ]
  expect([good, ...bad].map(isSchedule)).toEqual([true, false, false, false, false, false])
})

test('durations', () => {
  expect([250, '250ms', '1H 30M', '2 days', '0s'].map(parseDuration)).toEqual([
    250, 250, 5_400_000, 172_800_000, 0,
  ])
  for (const bad of [-1, Number.NaN, '', '10', '1mo', '5 parsecs'])
    expect(() => parseDuration(bad)).toThrow(TimeError)
  expect(formatDuration(5_400_000)).toBe('1 hour 30 minutes')
})

test('the shortest gap is found wherever in the day or week it lies', () => {
  const minutes = (text) => shortestGap(parseSchedule(text, { now, zone: 'Europe/London' })) / 60_000
  const texts = [
    '10m',
    'every 30s',
    '0,59 0,23 * * *',
    '0,59 0,23 * * 1',
    'every day at 9am',
    'every mon and thu',
    '*/15 * * * * *',
  ]
  expect(texts.map(minutes)).toEqual([Infinity, 0.5, 1, 59, 1440, 4320, 0.25])
})

test('zones are found by name, city, country, abbreviation or offset', () => {
  const names = {
    'EUROPE/berlin': 'Europe/Berlin',
    ' new york ': 'America/New_York',
    'sao paulo': 'America/Sao_Paulo',
    calcutta: 'Asia/Kolkata',
    'asia/kolkata': 'Asia/Kolkata',
    'us/pacific': 'America/Los_Angeles',
    Nepal: 'Asia/Kathmandu',
    EST: 'America/New_York',
    utc: 'UTC',
    'UTC+5:30': '+05:30',
    'etc/gmt-2': 'Etc/GMT-2',
    'etc/utc': 'UTC',
    'Berlin, Germany': 'Europe/Berlin',
    'Austin, TX': 'America/Chicago',
    'Paris, Texas': null,
    USA: null,
    Atlantis: null,
    '': null,
  }
  for (const [name, zone] of Object.entries(names)) expect(findZone(name), name).toBe(zone)
  expect(searchZones('BER').slice(0, 2)).toEqual(['Europe/Berlin', 'Atlantic/Bermuda'])
  expect(searchZones('USA', 2)).toEqual(['America/New_York', 'America/Chicago'])
  expect(searchZones('')).toHaveLength(25)
})

test('every zone is found by its own name, and every zone on offer exists', () => {
  const hourIn = (zone) => upcoming(parseSchedule('9am', { now, zone }), now, 1)
  for (const zone of Intl.supportedValuesOf('timeZone'))
    expect(hourIn(findZone(zone.toLowerCase())), zone).toEqual(hourIn(zone))
  for (const zone of searchZones('', 1000)) expect(hourIn(zone)).toHaveLength(1)
})
