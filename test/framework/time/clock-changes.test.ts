// The expected instants come from reading each zone's clock every quarter hour, not from the code under test.
import { buildSchedule, nextOccurrence, parseSchedule, upcoming } from 'cogwork/time'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'

const QUARTER = 900_000
const DAY = 86_400_000
const zones = Intl.supportedValuesOf('timeZone')

function clockOf(timeZone) {
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' })
  return (instant) => Date.parse(`${format.format(instant).replace(' ', 'T')}Z`)
}

/** For each change of a zone's clocks in a year, the readings from two days before it to two days after. */
function changesIn(zone, year) {
  const wallAt = clockOf(zone)
  const offset = (instant) => wallAt(instant) - instant
  const changes = []
  for (let day = Date.UTC(year, 0, 1); day < Date.UTC(year + 1, 0, 1); day += 7 * DAY) {
    if (offset(day) === offset(day + 7 * DAY)) continue
    let from = day
    while (offset(from) === offset(from + DAY)) from += DAY
    const instants = Array.from({ length: 5 * 96 }, (_, step) => from - 2 * DAY + step * QUARTER)
    changes.push({ zone, readings: instants.map((instant) => ({ instant, wall: wallAt(instant) })) })
  }
  return changes
}

/** The design's rule: a skipped time moves forward by the gap, and a repeated one counts once. */
function expectedRuns(readings, wanted, bothPasses) {
  const runs = new Set()
  let latest = readings[0].wall
  for (const { instant, wall } of readings.slice(1)) {
    for (let skipped = latest + QUARTER; skipped < wall; skipped += QUARTER) {
      if (wanted(skipped)) runs.add(instant + skipped - latest - QUARTER)
    }
    if (wanted(wall) && (wall > latest || bothPasses)) runs.add(instant)
    latest = Math.max(latest, wall)
  }
  return [...runs].sort((a, b) => a - b)
}

function actualRuns(schedule, readings) {
  const runs = []
  for (
    let at = nextOccurrence(schedule, readings[0].instant);
    at <= readings.at(-1).instant;
    at = nextOccurrence(schedule, at)
  )
    runs.push(at)
  return runs
}

// Samoa skipped a whole day in 2011.
const changes = [...zones.flatMap((zone) => changesIn(zone, 2027)), ...changesIn('Pacific/Apia', 2011)]

// Zones whose clocks read the same throughout a change need the many times of day tried only once.
const distinct = new Set(
  new Map(changes.map((change) => [change.readings.map(({ wall }) => wall).join(), change])).values(),
)

test('at every clock change of every zone, no run is skipped or doubled', () => {
  expect(changes.length).toBeGreaterThan(200)
  for (const change of changes) {
    const { zone, readings } = change
    const now = new Date(readings[0].instant)
    const check = (text, wanted, bothPasses = false) =>
      expect(actualRuns(parseSchedule(text, { now, zone }), readings), `${text} in ${zone}`).toEqual(
        expectedRuns(readings, wanted, bothPasses),
      )
    const times = distinct.has(change)
      ? ['00:00', '00:30', '01:00', '01:45', '02:00', '02:15', '03:00', '03:30', '23:30']
      : ['01:45', '02:15']
    for (const time of times) {
      const at = (wall) => wall % DAY === Date.parse(`1970-01-01T${time}Z`)
      check(`every day at ${time}`, at)
      check(`${time.slice(3)} ${time.slice(0, 2)} * * *`, at)
    }
    if (!distinct.has(change)) continue
    check('30 * * * *', (wall) => wall % (4 * QUARTER) === 2 * QUARTER, true)
    check('0,45 0-3 * * *', (wall) => wall % DAY < 16 * QUARTER && [0, 3].includes((wall / QUARTER) % 4))
  }
})

test('"every 1 day" keeps the wall clock through every change, and "every 24h" stays exact', () => {
  for (const { zone, readings } of distinct) {
    for (let start = 0; start < 96; start += 7) {
      const rest = readings.slice(start)
      const now = new Date(rest[0].instant)
      const sameTime = (wall) => (wall - rest[0].wall) % DAY === 0
      expect(actualRuns(parseSchedule('every 1 day', { now, zone }), rest), zone).toEqual(
        expectedRuns(rest, sameTime, false),
      )
      expect(
        upcoming(parseSchedule('every 24h', { now, zone }), now, 4).map(
          (run) => run.getTime() - now.getTime(),
        ),
      ).toEqual([1, 2, 3, 4].map((days) => days * DAY))
    }
  }
})

test('in every zone, runs strictly increase and do not depend on when they are asked for', async () => {
  const phrases = [
    'every 90m',
    'every 1 month',
    'every 1d12h',
    'every 2 weeks on sunday at 2:30am',
    '*/20 * * * *',
    '0 2 * * 0',
    'every month on the 31st',
  ]
  const instants = fc.integer({ min: Date.UTC(2026, 0, 1), max: Date.UTC(2037, 0, 1) })
  for (const [seed, zone] of zones.entries()) {
    const property = fc.property(fc.constantFrom(...phrases), instants, fc.nat(), (text, start, pick) => {
      const schedule = parseSchedule(text, { now: new Date(start), zone })
      const runs = [start, ...upcoming(schedule, new Date(start), 12).map(Number)]
      expect(runs).toHaveLength(13)
      for (let at = 1; at < runs.length; at++) {
        const gap = runs[at] - runs[at - 1]
        if (gap <= 0 || nextOccurrence(schedule, runs[at] - 1 - (pick % gap)) !== runs[at]) return false
      }
      return true
    })
    await fc.assert(property, { seed, numRuns: 3 })
  }
})

test('a monthly interval counts from its start, however far on it is asked', () => {
  const schedule = buildSchedule({ interval: '1mo', zone: 'Europe/London' }, new Date('2027-01-31T10:00Z'))
  expect(upcoming(schedule, new Date('2088-02-01T00:00Z'), 2)).toEqual([
    new Date('2088-02-29T10:00Z'),
    new Date('2088-03-31T09:00Z'),
  ])
})
