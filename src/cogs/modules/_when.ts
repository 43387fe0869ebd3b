// The `when` option of any command: reading it, showing how it is being read, and confirming it.
import {
  type AutocompleteContext,
  type BaseContext,
  type Choice,
  timestamp,
  truncate,
  UserError,
} from 'cogwork'
import {
  describeSchedule,
  formatInstant,
  type Reading,
  readSchedule,
  retimeSchedule,
  type Schedule,
  upcoming,
} from 'cogwork/time'
import { NO_ZONE, timezones, type ZoneChoice } from '../services/timezone/service.ts'

/** The most that a suggestion can carry. */
export const WHEN_CHARS = 100
const RUNS_SHOWN = 3
const EXAMPLES = ['10m', '1h', 'tomorrow 9am', 'friday 18:00', 'every weekday at 9am']

/** For `/help`. */
export const WHEN_HELP = [
  'In a while: `10m`, `1h30m`, `in 3 days`.',
  'At a time: `5pm`, `tomorrow 9am`, `friday 18:00`, `dec 25 9am`, `5pm UTC`.',
  'Repeating: `every 2 hours`, `every monday and thursday 18:30`, `last friday of every month`, `0 9 * * 1-5`.',
  'Clock times are read in the zone from `/timezone set`.',
].join('\n')

export interface When extends Reading {
  /** Whose zone the text was read in. */
  source: ZoneChoice['source']
}

/** The `count` and `until` options, which end a repeat. */
export interface Ends {
  count?: number
  until?: string
}

/** Discord sends a suggestion's name in place of its value if the option is edited after choosing. */
const withoutRemarks = (typed: string): string => typed.replace(/ \(UTC assumed\)\s*$/, '')

const zoneOf = async (ctx: BaseContext): Promise<ZoneChoice> =>
  (await ctx.tryUse(timezones)?.zoneOf(ctx)) ?? NO_ZONE

/** Reads a new time for something that has one. A clock time alone keeps a repeat, with its end. */
export async function readNewWhen(ctx: BaseContext, typed: string, old: Schedule | null): Promise<When> {
  if (!old) return readWhen(ctx, typed)
  const { zone, source } = await zoneOf(ctx)
  // For somebody with no zone, the one that the repeat was written in is a better guess than UTC.
  const inherits = source === 'default' && old.kind !== 'once' && old.zone !== zone
  const reading = retimeSchedule(old, withoutRemarks(typed), {
    now: new Date(),
    zone: inherits ? old.zone : zone,
  })
  return { ...reading, usesZone: reading.usesZone && !inherits, source }
}

/** Reads a time in the person's zone. Throws a UserError that says what is wrong with it. */
export async function readWhen(ctx: BaseContext, typed: string, { count, until }: Ends = {}): Promise<When> {
  const text = withoutRemarks(typed)
  const { zone, source } = await zoneOf(ctx)
  const options = { now: new Date(), zone }
  const reading = readSchedule(text, options)
  if (count === undefined && until === undefined) return { ...reading, source }
  if (reading.schedule.kind === 'once') {
    throw new UserError(
      '`count` and `until` end a repeat, and that time comes only once. Try `every day at 9am`.',
    )
  }
  const phrase = [
    text.replace(/[.!\s]+$/, ''),
    count && `for ${count} times`,
    until && `until ${until.replace(/^\s*until /i, '')}`,
  ]
  return { ...readSchedule(phrase.filter(Boolean).join(' '), options), source }
}

/** An autocomplete that shows how the text is being read, or why it is not. `check` may throw to refuse it. */
export function suggestWhen(check?: (ctx: BaseContext, schedule: Schedule) => void) {
  return async (ctx: AutocompleteContext, typed: string): Promise<Choice[]> => {
    if (!typed.trim()) return EXAMPLES
    try {
      const { schedule, usesZone, source } = await readWhen(ctx, typed)
      check?.(ctx, schedule)
      const [first = 0] = upcoming(schedule, new Date(), 1)
      const zone = usesZone && source === 'default' ? 'UTC assumed' : schedule.zone
      const next = `${formatInstant(first || Date.now(), schedule.zone)} (${zone})`
      const rule = truncate(describeSchedule(schedule), WHEN_CHARS - next.length - 8)
      return [{ name: schedule.kind === 'once' ? next : `${rule}; first ${next}`, value: typed }]
    } catch (error) {
      if (!(error instanceof UserError)) throw error
      return [{ name: `⚠ ${error.message.replaceAll('`', '"')}`, value: typed }]
    }
  }
}

export const whenAndHowSoon = (time: Date | number): string => `${timestamp(time)} (${timestamp(time, 'R')})`

/** A repeat's rule, safe to put in a message. */
export const ruleOf = (schedule: Schedule): string =>
  truncate(describeSchedule(schedule), 200).replaceAll('*', '\\*')

/** Lines that give a one-off's time, or a repeat's rule and next runs. */
export function runLines(schedule: Schedule): string[] {
  if (schedule.kind === 'once') return [`When: ${whenAndHowSoon(schedule.at)}`]
  const runs = upcoming(schedule, new Date(), RUNS_SHOWN).map((run, at) =>
    at === 0 ? whenAndHowSoon(run) : timestamp(run),
  )
  return [`Repeats: ${ruleOf(schedule)}`, `Next: ${runs.join(', ') || 'no runs are left'}`]
}

/** Lines that let a person check that their time was understood. */
export function confirmWhen({ schedule, usesZone, source, notes }: When): string[] {
  const whose = {
    member: ' (yours)',
    server: " (this server's; choose your own with `/timezone set`)",
    default: ' was assumed, since you have not set one. Change it with `/timezone set`.',
  }[source]
  return [...runLines(schedule), `Time zone: \`${schedule.zone}\`${usesZone ? whose : ''}`, ...notes]
}
