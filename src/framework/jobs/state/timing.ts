import { JobError } from '../../core/job-error.ts'
import { LIMITS } from '../../core/limits.ts'
import {
  buildSchedule,
  type Duration,
  isSchedule,
  nextOccurrence,
  parseDuration,
  type Schedule,
  type ScheduleOptions,
} from '../../time/index.ts'

/**
 * What to do about runs that came due while the job could not run.
 * `skip` drops those over a minute late, `once` makes one run for them all, `all` makes the last 100 in order.
 */
export type MissedPolicy = 'skip' | 'once' | 'all'

/** When a job runs. Give at most one of `schedule`, `at`, `delay`, `interval`, `times` and `cron`. */
export interface TimingOptions extends Omit<ScheduleOptions, 'until'> {
  /** A result of `parseSchedule`. */
  schedule?: Schedule
  /** The job completes after this many scheduled runs. `null` removes the limit. */
  count?: number | null
  /** No run is scheduled after this time. `null` removes the limit. */
  until?: Date | number | null
  /** Each run starts late by a random time up to this. */
  jitter?: Duration
  /** What becomes of the runs that fell due while the job could not run. */
  missed?: MissedPolicy
}

export interface Timing {
  /** Null for a job that runs once, as soon as it starts. */
  schedule: Schedule | null
  /** What the schedule was built from, so that its zone alone can be changed. */
  source: ScheduleOptions | null
  count: number | null
  until: number | null
  jitterMs: number
  missed: MissedPolicy
}

export const UNSCHEDULED: Timing = {
  schedule: null,
  source: null,
  count: null,
  until: null,
  jitterMs: 0,
  missed: 'once',
}

const WHEN_KEYS = ['schedule', 'at', 'delay', 'interval', 'times', 'cron'] as const
const TIMING_KEYS = [...WHEN_KEYS, 'zone', 'start', 'count', 'until', 'jitter', 'missed'] as const

/** The timing options among an object's properties, with dates as numbers. */
export function pickTiming(from: TimingOptions): TimingOptions {
  const given = TIMING_KEYS.filter((key) => from[key] !== undefined)
  return Object.fromEntries(
    given.map((key) => [key, from[key] instanceof Date ? from[key].getTime() : from[key]]),
  )
}

/** An instance's options over its class's. Naming a new kind of schedule replaces the class's kind. */
export function overrideTiming(defaults: TimingOptions, options: TimingOptions): TimingOptions {
  const base = pickTiming(defaults)
  if (WHEN_KEYS.some((key) => options[key] !== undefined)) for (const key of WHEN_KEYS) delete base[key]
  return { ...base, ...pickTiming(options) }
}

function resolveSchedule(
  current: Timing,
  options: TimingOptions,
  now: number,
): Pick<Timing, 'schedule' | 'source'> {
  const { schedule, count, until, jitter, missed, ...when } = pickTiming(options)
  const newKind = WHEN_KEYS.some((key) => key in when)
  if (schedule !== undefined) {
    if (newKind)
      throw new JobError(
        'invalid',
        'Give a schedule or one of at, delay, interval, times and cron, not both.',
      )
    if (!isSchedule(schedule)) throw new JobError('invalid', 'That schedule did not come from parseSchedule.')
    return { schedule, source: null }
  }
  if (!newKind && (Object.keys(when).length === 0 || !current.schedule)) return current
  if (!newKind && !current.source)
    throw new JobError('invalid', 'To change this zone or start, give a new schedule.')
  const source = pickTiming(
    newKind ? { zone: current.schedule?.zone, ...when } : { ...current.source, ...when },
  )
  return {
    schedule: buildSchedule(source as ScheduleOptions, new Date(now)),
    source: source as ScheduleOptions,
  }
}

/** Applies options to a timing. What they leave out stays as it is. */
export function changeTiming(current: Timing, options: TimingOptions, now: number): Timing {
  const { count = current.count, until = current.until, missed = current.missed } = options
  if (count !== null && !(Number.isSafeInteger(count) && count >= 1)) {
    throw new JobError('invalid', 'count must be a whole number of at least 1.')
  }
  if (until !== null && !Number.isFinite(Number(until)))
    throw new JobError('invalid', 'until must be a valid date.')
  if (!['skip', 'once', 'all'].includes(missed))
    throw new JobError('invalid', 'missed must be skip, once or all.')
  const { schedule, source } = resolveSchedule(current, options, now)
  const jitterMs = options.jitter === undefined ? current.jitterMs : parseDuration(options.jitter)
  return { schedule, source, count, until: until === null ? null : Number(until), jitterMs, missed }
}

export function repeats({ schedule }: Timing): boolean {
  return schedule !== null && schedule.kind !== 'once'
}

export function occurrenceAfter({ schedule, until }: Timing, after: number): number | null {
  const next = schedule && nextOccurrence(schedule, after)
  return next !== null && until !== null && next > until ? null : next
}

/** A one-off whose time has passed is due at once; a repeat starts from now. */
export function firstOccurrence(timing: Timing, now: number): number | null {
  if (!timing.schedule) return now
  return timing.schedule.kind === 'once' ? timing.schedule.at : occurrenceAfter(timing, now - 1)
}

/** The last occurrences from `first` up to `now`. It looks back in growing windows, so an old `first` is cheap. */
function overdueOccurrences(timing: Timing, first: number, now: number): number[] {
  for (let window = LIMITS.missedGraceMs; ; window *= 2) {
    const whole = now - window <= first
    const found: number[] = []
    let at = whole ? first : occurrenceAfter(timing, now - window)
    for (; at !== null && at <= now; at = occurrenceAfter(timing, at)) found.push(at)
    if (whole || found.length >= LIMITS.missedRuns) return found.slice(-LIMITS.missedRuns)
  }
}

export interface DuePlan {
  /** The occurrence to run now, or null when the policy drops every overdue one. */
  run: number | null
  /** How many earlier occurrences this run stands in for. */
  missed: number
  next: number | null
}

/** Decides what to run once `due` has come. `next` comes from the schedule, never from the clock. */
export function planDue(timing: Timing, due: number, now: number): DuePlan {
  if (!repeats(timing)) return { run: due, missed: 0, next: null }
  const following = occurrenceAfter(timing, due)
  const overdue = following === null || following > now ? [due] : overdueOccurrences(timing, due, now)
  const chosen = (timing.missed === 'all' ? overdue[0] : overdue.at(-1)) ?? due
  const dropped = timing.missed === 'skip' && now - chosen > LIMITS.missedGraceMs + timing.jitterMs
  return {
    run: dropped ? null : chosen,
    missed: timing.missed === 'all' ? 0 : overdue.length - 1,
    next: chosen === due ? following : occurrenceAfter(timing, chosen),
  }
}
