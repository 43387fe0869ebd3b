import type { Upcoming } from '../../framework/operator/protocol.ts'
import { nextOccurrence, type Schedule } from '../../framework/time/index.ts'
import type { Hour } from './protocol.ts'

const HOUR_MS = 3_600_000
const HOURS = 24
/** A repeat of every few seconds is counted up to here. */
const MOST_RUNS = 1440

/** Counts the runs in each of the next hours. One that is overdue counts in the first. */
export function runsByHour(jobs: Upcoming<Schedule>['jobs'], now: number): Hour[] {
  const start = now - (now % HOUR_MS)
  const hours: Hour[] = Array.from({ length: HOURS }, (_, at) => ({ from: start + at * HOUR_MS, runs: {} }))
  for (const { type, nextRunAt, schedule } of jobs) {
    let at: number | null = Math.max(nextRunAt, now)
    for (let count = 0; at !== null && count < MOST_RUNS; count++) {
      const runs = hours[Math.floor((at - start) / HOUR_MS)]?.runs
      if (!runs) break
      runs[type] = (runs[type] ?? 0) + 1
      at = schedule && nextOccurrence(schedule, at)
    }
  }
  return hours
}
