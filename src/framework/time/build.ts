import { HOUR, MINUTE, SECOND } from './civil.ts'
import { normaliseCron } from './cron.ts'
import { type Duration, parseSpan } from './duration.ts'
import { nextOccurrence } from './occurrences.ts'
import { isSchedule, type Schedule } from './schedule.ts'
import { quote, TimeError } from './time-error.ts'
import { addSpan, checkZone, roughLength } from './zone.ts'

/** A schedule written in code. Give exactly one of `at`, `delay`, `interval`, `times` and `cron`. */
export interface ScheduleOptions {
  /** Once, at this instant. */
  at?: Date | number
  /** Once, this long from now. */
  delay?: Duration
  /** Again and again, first at `start` or else one period from now. */
  interval?: Duration
  /** Every day at these clock times, such as `['09:00', '17:30']`. */
  times?: string | readonly string[]
  /** A cron expression, such as `0 9 * * 1-5`. */
  cron?: string
  /** An IANA name. The default is UTC. */
  zone?: string
  /** A repeat does not run before this. */
  start?: Date | number
  /** A repeat does not run after this. */
  until?: Date | number
}

const KINDS = ['at', 'delay', 'interval', 'times', 'cron'] as const

function instantOf(name: string, value: Date | number): number {
  const instant = value instanceof Date ? value.getTime() : value
  if (typeof instant === 'number' && Math.abs(instant) <= 1e14) return Math.ceil(instant)
  throw new TimeError('impossible', `${name} must be a valid Date, or milliseconds since 1970.`)
}

function timeOfDay(text: string): number {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text)
  if (!match)
    throw new TimeError('unreadable', `${quote(String(text))} is not a time of day. Write it like \`17:30\`.`)
  return Number(match[1]) * HOUR + Number(match[2]) * MINUTE + Number(match[3] ?? 0) * SECOND
}

function buildRepeat(options: ScheduleOptions, zone: string, now: number): Schedule {
  const start = options.start === undefined ? undefined : instantOf('start', options.start)
  const common = {
    v: 1 as const,
    zone,
    ...(start !== undefined && { start }),
    ...(options.until !== undefined && { until: instantOf('until', options.until) }),
  }
  if (options.interval !== undefined) {
    const period = parseSpan(options.interval)
    if (roughLength(period) === 0)
      throw new TimeError('impossible', 'An interval must be longer than zero, such as `5m`.')
    return { ...common, kind: 'interval', anchor: start ?? now, start: start ?? now + 1, period }
  }
  if (options.cron !== undefined)
    return { ...common, kind: 'cron', expression: normaliseCron(String(options.cron)) }
  const times = [...new Set([options.times ?? []].flat().map(timeOfDay))].sort((a, b) => a - b)
  return { ...common, kind: 'calendar', days: {}, times }
}

/**
 * A schedule from options written in code. Unlike `parseSchedule`, it accepts an `at` in the past: a job takes that
 * as due now.
 *
 * @example
 * buildSchedule({ times: ['09:00', '17:30'], zone: 'Europe/Berlin' }, new Date())
 */
export function buildSchedule(options: ScheduleOptions, now: Date): Schedule {
  const given = KINDS.filter((kind) => options[kind] !== undefined)
  if (given.length !== 1) {
    throw new TimeError(
      'ambiguous',
      `Give exactly one of ${KINDS.join(', ')}; got ${given.join(' and ') || 'none'}.`,
    )
  }
  const zone = checkZone(options.zone ?? 'UTC')
  const from = instantOf('now', now)
  if (options.at !== undefined) return { v: 1, kind: 'once', zone, at: instantOf('at', options.at) }
  if (options.delay !== undefined)
    return { v: 1, kind: 'once', zone, at: addSpan(zone, from, parseSpan(options.delay)) }
  const schedule = buildRepeat(options, zone, from)
  if (!isSchedule(schedule) || nextOccurrence({ ...schedule, until: undefined }, from) === null) {
    throw new TimeError('impossible', 'That schedule never runs: no date and time match it.')
  }
  return schedule
}
