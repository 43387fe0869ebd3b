// The `when` option of any command: reading it, showing how it is being read, and confirming it.

import { service } from '../../context/registry.ts'
import { UserError } from '../../core/errors.ts'
import { timestamp, truncate } from '../../discord/format.ts'
import {
  describeSchedule,
  formatInstant,
  type Guess,
  type Reading,
  readSchedule,
  retimeSchedule,
  type Schedule,
  TimeError,
  upcoming,
} from '../../time/index.ts'
import type { AutocompleteContext, BaseContext } from './context.ts'
import { type Choice, type Option, option } from './options.ts'

/** The most that a suggestion can carry. */
const WHEN_CHARS = 100
const RUNS_SHOWN = 3
const EXAMPLES = ['10m', '1h', 'tomorrow 9am', 'friday 18:00', 'every weekday at 9am']

/** A time zone, and whose it is. */
export interface ZoneChoice {
  /** An IANA name, or a fixed offset such as `+05:30`. */
  zone: string
  /** Whose setting it is. `default` means that nobody set one, and the zone is UTC. */
  source: 'member' | 'server' | 'default'
}

/** What `/timezone` offers: the zone in which to read a person's times. Their own, else the server's, else UTC. */
export const timezones = service<{ zoneOf(ctx: BaseContext): Promise<ZoneChoice> }>('timezones')

/** A time that a person typed, as it was understood. */
export interface When extends Reading {
  /** Whose zone the text was read in. */
  source: ZoneChoice['source']
}

/** What else decides how a time is read. */
export interface WhenOptions {
  /** Ends a repeat after this many runs. */
  count?: number
  /** Ends a repeat at this time, as it was typed. */
  until?: string
  /** The schedule that it replaces. A clock time alone then keeps a repeat, with its end. */
  replaces?: Schedule | null
}

type WhenCheck = (ctx: BaseContext, schedule: Schedule) => void

/** Discord sends a suggestion's name in place of its value if the option is edited after choosing. */
const withoutRemarks = (typed: string): string => typed.replace(/ \(UTC assumed\)\s*$/, '')

const zoneOf = async (ctx: BaseContext): Promise<ZoneChoice> =>
  (await ctx.tryUse(timezones)?.zoneOf(ctx)) ?? { zone: 'UTC', source: 'default' }

async function readNewWhen(ctx: BaseContext, typed: string, old: Schedule): Promise<When> {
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
export async function readWhen(
  ctx: BaseContext,
  typed: string,
  { count, until, replaces }: WhenOptions = {},
): Promise<When> {
  if (replaces && count === undefined && until === undefined) return readNewWhen(ctx, typed, replaces)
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

/** Suggestions that say how some words were read, and put another reading in their place. */
function otherReadings(typed: string, { words, reading, others }: Guess): Choice[] {
  const at = typed.toLowerCase().indexOf(words.toLowerCase())
  return others.map(({ meaning, write }) => {
    const value = at < 0 ? typed : typed.slice(0, at) + write + typed.slice(at + words.length)
    const name = `"${words}" is read as ${reading}. For ${meaning}, write "${write}"`
    return { name, value: value.length <= WHEN_CHARS ? value : typed }
  })
}

/** An autocomplete that shows how the text is being read, or why it is not. `check` may throw to refuse it. */
export function suggestWhen(check?: WhenCheck) {
  return async (ctx: AutocompleteContext, typed: string): Promise<Choice[]> => {
    if (!typed.trim()) return EXAMPLES
    try {
      const { schedule, usesZone, source, guesses } = await readWhen(ctx, typed)
      check?.(ctx, schedule)
      const [first = 0] = upcoming(schedule, new Date(), 1)
      const zone = usesZone && source === 'default' ? 'UTC assumed' : schedule.zone
      const next = `${formatInstant(first || Date.now(), schedule.zone)} (${zone})`
      const rule = truncate(describeSchedule(schedule), WHEN_CHARS - next.length - 8)
      const reading = { name: schedule.kind === 'once' ? next : `${rule}; first ${next}`, value: typed }
      return [reading, ...guesses.flatMap((guess) => otherReadings(typed, guess))]
    } catch (error) {
      if (!(error instanceof UserError)) throw error
      const refusal = { name: `⚠ ${error.message.replaceAll('`', '"')}`, value: typed }
      const nearest = error instanceof TimeError ? error.suggestion : undefined
      return nearest && nearest.length <= WHEN_CHARS ? [refusal, nearest] : [refusal]
    }
  }
}

/**
 * An option for a time, which previews it as it is typed. `run` receives the text, for `readWhen`.
 * `check` may throw a UserError to show a refusal in the preview.
 */
export function whenOption<Optional extends boolean = false>(
  description: string,
  { optional, check }: { optional?: Optional; check?: WhenCheck } = {},
): NoInfer<Option<Optional extends true ? string | undefined : string>> {
  const settings = { optional, maxLength: WHEN_CHARS, autocomplete: suggestWhen(check) }
  return option.string<string, Optional>(description, settings)
}

const whenAndHowSoon = (time: Date | number): string => `${timestamp(time)} (${timestamp(time, 'R')})`

/** Lines that give a one-off's time, or a repeat's rule and next runs. */
function runLines(schedule: Schedule): string[] {
  if (schedule.kind === 'once') return [`When: ${whenAndHowSoon(schedule.at)}`]
  const runs = upcoming(schedule, new Date(), RUNS_SHOWN).map((run, at) =>
    at === 0 ? whenAndHowSoon(run) : timestamp(run),
  )
  const rule = truncate(describeSchedule(schedule), 200).replaceAll('*', '\\*')
  return [`Repeats: ${rule}`, `Next: ${runs.join(', ') || 'no runs are left'}`]
}

/** Lines that let a person check that their time was understood: its next runs, its rule and its zone. */
export function confirmWhen(when: When | Schedule): string[] {
  const { schedule, usesZone, source, notes }: When =
    'schedule' in when ? when : { schedule: when, usesZone: false, source: 'default', notes: [], guesses: [] }
  const whose = {
    member: ' (yours)',
    server: " (this server's; choose your own with `/timezone set`)",
    default: ' was assumed, since you have not set one. Change it with `/timezone set`.',
  }[source]
  return [...runLines(schedule), `Time zone: \`${schedule.zone}\`${usesZone ? whose : ''}`, ...notes]
}
