import { DAY, dayOf } from './civil.ts'
import { patternOf } from './occurrences.ts'
import type { Schedule } from './schedule.ts'
import { roughLength } from './zone.ts'

const DAYS_SAMPLED = 800

/**
 * The least time between two runs, in milliseconds, clock changes and exceptions aside. Infinity for a one-off.
 *
 * @example
 * if (shortestGap(schedule) < parseDuration('5m')) throw new UserError('That is too often.')
 */
export function shortestGap(schedule: Schedule): number {
  if (schedule.kind === 'once') return Infinity
  if (schedule.kind === 'interval') return roughLength(schedule.period)
  const { times, runsOn } = patternOf({ ...schedule, except: undefined })
  const withinDay = times.reduce(
    (least, time, at) => Math.min(least, time - (times[at - 1] ?? -Infinity)),
    Infinity,
  )
  const first = dayOf(schedule.start ?? 0)
  let days = DAYS_SAMPLED
  for (let day = first, previous = -Infinity; day < first + DAYS_SAMPLED && days > 1; day++) {
    if (!runsOn(day)) continue
    days = Math.min(days, day - previous)
    previous = day
  }
  return Math.min(withinDay, days * DAY - ((times.at(-1) ?? 0) - (times[0] ?? 0)))
}
