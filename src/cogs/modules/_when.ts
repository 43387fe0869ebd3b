// How the built-in cogs word times.
import { timestamp, truncate } from 'cogwork'
import { describeSchedule, type Schedule } from 'cogwork/time'

/** The most that a suggestion can carry. */
export const WHEN_CHARS = 100

/** For `/help`. */
export const WHEN_HELP = [
  'In a while: `10m`, `1h30m`, `in 3 days`.',
  'At a time: `5pm`, `tomorrow 9am`, `friday 18:00`, `dec 25 9am`, `5pm UTC`.',
  'Repeating: `every 2 hours`, `every monday and thursday 18:30`, `last friday of every month`, `0 9 * * 1-5`.',
  'Clock times are read in the zone from `/timezone set`.',
].join('\n')

export const whenAndHowSoon = (time: Date | number): string => `${timestamp(time)} (${timestamp(time, 'R')})`

/** A repeat's rule, safe to put in a message. */
export const ruleOf = (schedule: Schedule): string =>
  truncate(describeSchedule(schedule), 200).replaceAll('*', '\\*')
