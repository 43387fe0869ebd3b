import { DAY, dayOf, HOUR } from './civil.ts'
import type { CronPattern } from './cron.ts'
import { nextOccurrence, patternOf } from './occurrences.ts'
import { MAX_AHEAD_MS, type Schedule } from './schedule.ts'
import { addSpan, clockOn, firstPass, roughLength, secondPass, toWall } from './zone.ts'

/** No zone moves its clocks by more than this. */
const LARGEST_CHANGE = 2 * HOUR

/** Whether a clock change can neither merge two of a day's runs nor double one. */
function isSteady({ times, bothPasses }: CronPattern): boolean {
  const gapAfter = (time: number, at: number) => (times[at + 1] ?? (times[0] as number) + DAY) - time
  return !bothPasses && times.every((time, at) => gapAfter(time, at) > LARGEST_CHANGE)
}

function skipInPattern(pattern: CronPattern, zone: string, run: number, count: number): number {
  const { times, bothPasses, runsOn } = pattern
  const steady = isSteady(pattern)
  const from = dayOf(toWall(zone, run))
  const later = new Set<number>()
  let left = count
  for (let day = from - 1, last = from + MAX_AHEAD_MS / DAY + 1; day <= last; day++) {
    if (!runsOn(day)) continue
    // Asking for a zone's offset is slow, so whole days are counted without it.
    if (steady && day > from && left - later.size > times.length) {
      left -= times.length
      continue
    }
    const clock = clockOn(zone, day)
    for (const time of times) {
      const first = firstPass(clock, day * DAY + time)
      const second = bothPasses ? secondPass(clock, day * DAY + time) : null
      if (first > run) later.add(first)
      if (second !== null && second > run) later.add(second)
    }
    // A gap can push a day's last run past the next day's first.
    if (later.size >= left) last = Math.min(last, day + 1)
  }
  return [...later].sort((a, b) => a - b)[left - 1] ?? run + MAX_AHEAD_MS + DAY
}

function stepThrough(schedule: Schedule, run: number, count: number): number {
  const beyond = run + MAX_AHEAD_MS + DAY
  let at = run
  for (let left = count; left > 0 && at < beyond; left--) at = nextOccurrence(schedule, at) ?? beyond
  return at
}

/** The run that comes `count` after a given run of an endless repeat. One beyond the furthest date is not exact. */
export function skipRuns(schedule: Schedule, run: number, count: number): number {
  if (count === 0 || schedule.kind === 'once') return run
  if (schedule.kind !== 'interval') return skipInPattern(patternOf(schedule), schedule.zone, run, count)
  if (schedule.except) return stepThrough(schedule, run, count)
  const { zone, anchor, period } = schedule
  return addSpan(zone, anchor, period, Math.round((run - anchor) / roughLength(period)) + count)
}
