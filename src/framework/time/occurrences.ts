import { DAY, dayOf } from './civil.ts'
import { type CronPattern, parseCron } from './cron.ts'
import { isExcepted, matchesDay } from './day-rule.ts'
import type { CalendarSchedule, CronSchedule, IntervalSchedule, Schedule } from './schedule.ts'
import { addSpan, clockOn, firstPass, roughLength, secondPass, toInstant, toWall } from './zone.ts'

/** The calendar repeats every 28 years, so a rule that misses that many days in a row never runs. */
const SEARCH_DAYS = 28 * 366

/** The index of the first of the sorted times that is past `floor`. */
function indexAfter(times: number[], floor: number): number {
  let [low, high] = [0, times.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((times[middle] as number) > floor) high = middle
    else low = middle + 1
  }
  return low
}

function firstOnDay({ times, bothPasses }: CronPattern, zone: string, day: number, after: number): number {
  const clock = clockOn(zone, day)
  const [least, most] = [Math.min(clock.before, clock.after), Math.max(clock.before, clock.after)]
  let best = Infinity
  // Around a clock change a later wall time can be an earlier instant, so look on until none can be.
  for (let index = indexAfter(times, after + least - day * DAY); index < times.length; index++) {
    const wall = day * DAY + (times[index] as number)
    if (wall - most >= best) break
    for (const instant of [firstPass(clock, wall), bothPasses ? secondPass(clock, wall) : null]) {
      if (instant !== null && instant > after && instant < best) best = instant
    }
  }
  return best
}

function nextInPattern(pattern: CronPattern, zone: string, after: number): number | null {
  const today = dayOf(toWall(zone, after))
  let best = Infinity
  // A gap can push yesterday's last time into today, past today's first.
  for (let day = today - 1, last = today + SEARCH_DAYS; day <= last; day++) {
    if (!pattern.runsOn(day)) continue
    best = Math.min(best, firstOnDay(pattern, zone, day, after))
    if (best !== Infinity) last = Math.min(last, day + 1)
  }
  return best === Infinity ? null : best
}

function nextStep({ zone, anchor, period }: IntervalSchedule, after: number): number {
  let count = Math.max(0, Math.floor((after - anchor) / roughLength(period)) - 1)
  while (addSpan(zone, anchor, period, count) <= after) count++
  return addSpan(zone, anchor, period, count)
}

function nextInInterval(schedule: IntervalSchedule, after: number): number | null {
  const { zone, except } = schedule
  let next = nextStep(schedule, after)
  if (!except) return next
  for (const last = dayOf(next) + SEARCH_DAYS; dayOf(next) <= last; ) {
    let day = dayOf(toWall(zone, next))
    if (!isExcepted(except, day)) return next
    while (day <= last && isExcepted(except, day)) day++
    next = nextStep(schedule, Math.max(next, toInstant(zone, day * DAY) - 1))
  }
  return null
}

export function patternOf(schedule: CalendarSchedule | CronSchedule): CronPattern {
  const { except } = schedule
  const pattern: CronPattern =
    schedule.kind === 'cron'
      ? parseCron(schedule.expression)
      : { runsOn: (day) => matchesDay(schedule.days, day, true), times: schedule.times, bothPasses: false }
  return except ? { ...pattern, runsOn: (day) => pattern.runsOn(day) && !isExcepted(except, day) } : pattern
}

function nextUnbounded(schedule: Schedule, after: number): number | null {
  if (schedule.kind === 'once') return schedule.at > after ? schedule.at : null
  if (schedule.kind === 'interval') return nextInInterval(schedule, after)
  return nextInPattern(patternOf(schedule), schedule.zone, after)
}

/**
 * The first run strictly after an instant, or null when there is none. Both are milliseconds since 1970.
 *
 * @example
 * const next = nextOccurrence(schedule, Date.now())
 */
export function nextOccurrence(schedule: Schedule, after: number): number | null {
  if (!Number.isFinite(after)) throw new RangeError('after must be a valid date.')
  const next = nextUnbounded(schedule, Math.max(after, (schedule.start ?? -Infinity) - 1))
  return next !== null && next <= (schedule.until ?? Infinity) ? next : null
}

/**
 * Up to `count` runs strictly after a date. There are fewer where the schedule ends.
 *
 * @example
 * const [next] = upcoming(schedule, new Date(), 1)
 */
export function upcoming(schedule: Schedule, after: Date, count: number): Date[] {
  const runs: Date[] = []
  for (let at: number | null = after.getTime(); runs.length < count; runs.push(new Date(at))) {
    at = nextOccurrence(schedule, at)
    if (at === null) break
  }
  return runs
}
