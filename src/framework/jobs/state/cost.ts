// What a repeat takes from the free plan in a day. A unit is a row written or a request to an object, whichever
// the work needs more of: the plan has 100,000 of each.

import type { Schedule } from '../../time/index.ts'
import { shortestGap } from '../../time/index.ts'
import { patternOf } from '../../time/occurrences.ts'
import type { JobRecord } from './record.ts'
import type { Timing } from './timing.ts'

const DAY_MS = 86_400_000

/** What a job of some class takes from the free plan, in rows written or requests to objects. */
export interface PlanCost {
  /** For each scheduled run. One that posts a message takes 4. */
  perRun: number
  /** For each day, whatever the number of runs. */
  perDay?: number
}

/** The whole life of a job that runs once and posts a message. */
export const ONE_OFF_COST = 10

/** Assumed of a class that states no cost. */
const USUAL: PlanCost = { perRun: 4 }

function onBusiestDay(schedule: Schedule): number {
  if (schedule.kind === 'once') return 0
  if (schedule.kind === 'interval') return Math.ceil(DAY_MS / shortestGap(schedule))
  return patternOf(schedule).times.length
}

/** The most runs in one day. It does not change as time passes, so keeping it in D1 costs no writes. */
function runsPerDay({ schedule, count, until }: Timing, createdAt: number): number {
  if (!schedule) return 0
  const start = Math.max(createdAt, schedule.start ?? 0, schedule.kind === 'interval' ? schedule.anchor : 0)
  const span = Math.min(until ?? Infinity, schedule.until ?? Infinity) - start
  const fitting = span < DAY_MS ? Math.max(0, Math.floor(span / shortestGap(schedule))) + 1 : Infinity
  return Math.min(onBusiestDay(schedule), count ?? Infinity, fitting)
}

/** Nothing, unless the job repeats. */
export function dailyCost(job: JobRecord, timing = job.timing): number {
  const { perRun, perDay = 0 } = job.traits.planCost ?? USUAL
  const runs = runsPerDay(timing, job.createdAt)
  // What a day adds, such as a feed's posts, needs runs to happen in.
  return Math.ceil(runs * perRun + Math.min(perDay, runs * 2 * USUAL.perRun))
}

const ROUND_MINUTES = [1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440]

/** The shortest round interval, in milliseconds, at which the job would cost no more than `room`. */
export function intervalWithin(job: JobRecord, room: number): number | undefined {
  return ROUND_MINUTES.map((minutes) => minutes * 60_000).find((ms) => {
    const schedule: Schedule = {
      v: 1,
      kind: 'interval',
      zone: 'UTC',
      anchor: 0,
      period: { months: 0, days: 0, ms },
    }
    return dailyCost(job, { ...job.timing, schedule, count: null, until: null }) <= room
  })
}
