// Reads a phrase from left to right. The rules are in `rules/`, and see text that `spellings/` has made regular.
import { normaliseCron, parseCron } from '../cron.ts'
import { sumSpan } from '../duration.ts'
import { quote, TimeError } from '../time-error.ts'
import type { Note } from './guesses.ts'
import { plainText } from './normalise.ts'
import { EXAMPLES, omissionOf, type Parts, type Rule, type Scan } from './parts.ts'
import { clockRules, windowRules } from './rules/clocks.ts'
import { namedDateRules, numericDateRules, timestampRules, yearRules } from './rules/dates.ts'
import { dayPartRules, dayRules, pastRules } from './rules/days.ts'
import { endOmissionAtComma, omissionRules } from './rules/omissions.ts'
import { edgeRules, placeRules } from './rules/places.ts'
import { boundRules, periodRules } from './rules/repeats.ts'
import { offsetRules, spanRules } from './rules/spans.ts'
import { zoneRules } from './rules/zones.ts'
import { standardWords } from './spellings/index.ts'
import { MONTH, WEEKDAY } from './words.ts'

/** The first rule that matches wins, so the order matters. */
const rules = (): Rule[] =>
  [
    timestampRules,
    pastRules,
    periodRules,
    windowRules,
    omissionRules,
    edgeRules,
    boundRules,
    offsetRules,
    spanRules,
    numericDateRules,
    namedDateRules,
    yearRules,
    placeRules,
    dayRules,
    dayPartRules,
    clockRules,
    zoneRules,
  ].flatMap((group) => Object.values(group()))

/** A rule ends at the end of a word, after a dash that it reads alone, or where ISO 8601 joins a date, a time and a zone. */
const BOUNDARY = /(?![a-z\d])|(?<=-)|(?<=\dt)(?=\d\d:)|(?<=\d)(?=z\b|utc|gmt)/.source
let allRules: Rule[] | undefined
const patterns = new Map<string, RegExp>()

/** Applies the first rule that fits at a position, and returns how many characters it read. */
function step(scan: Scan, text: string, position: number): number {
  allRules ??= rules()
  const rest = text.slice(position)
  for (const [source, read, hint] of allRules) {
    if (hint && !hint.test(rest)) continue
    const pattern = patterns.get(source) ?? new RegExp(`(?:${source})(?:${BOUNDARY})`, 'y')
    patterns.set(source, pattern)
    pattern.lastIndex = position
    const match = pattern.exec(text)
    if (!match) continue
    scan.before = text.slice(0, position)
    scan.words = match[0]
    scan.after = rest.slice(match[0].length)
    if (read(scan, ...match.slice(1)) !== false) return match[0].length
  }
  return 0
}

/** A refusal for a word that no rule reads. */
export class Leftover extends TimeError {
  readonly word: string

  constructor(rest: string, original: string, place: string) {
    const word = /^(?:(?:at|in|on|the|of|and|for|next|this|an?) )*([^ ]+)/.exec(rest)?.[1] ?? rest
    const at = original.toLowerCase().indexOf(word)
    const typed = quote(at < 0 ? word : original.slice(at, at + word.length))
    const lack = new RegExp(`^${MONTH}$`).test(word)
      ? 'a day of the month'
      : /^\d+$/.test(word) && 'a unit, or am or pm'
    const cause = lack ? `${typed} needs ${lack}.` : `I do not understand ${typed} ${place}.`
    super(lack ? 'ambiguous' : 'unreadable', `${cause} ${EXAMPLES}`)
    this.word = word
  }
}

/** Splits a leading cron expression from any words after it. */
function splitCron(text: string): [cron: string | undefined, rest: string] {
  const field = `(?:[\\d*?,/#l-]|${MONTH}|${WEEKDAY})+(?= |$)`
  const pattern = `^(?:cron:? )?(@[a-z]+(?<!noon)|[\\d*,/-]+ [\\d*,/-]+ [\\d*?,/lw-]+(?: ${field}){2}(?: ${field}(?! times?\\b))?)(?= |$)`
  const match = /^(?:@|cron|[\d*,/-]+ [\d*])/.test(text) ? new RegExp(pattern).exec(text) : null
  const cron = match?.[1] ?? (/^(?:\*|[\d,/-]+ .*\*)/.test(text) ? text : undefined)
  if (cron === undefined) return [undefined, text]
  parseCron(cron)
  return [normaliseCron(cron), text.slice(match?.[0].length ?? text.length)]
}

/** Reads every word of a phrase, or throws naming the first that it cannot. */
export function readParts(original: string, userZone: string, notes: Note[]): Parts {
  // The commonest phrases skip the grammar, whose patterns are slow to compile in a new isolate.
  const short = /^(?:in )?(\d{1,3} ?(?:[smhdw]|(?:sec|second|min|minute|hour|day|week)s?))$/.exec(
    original,
  )?.[1]
  if (short) return { main: { span: sumSpan(short) } }
  const [cron, rest] = splitCron(plainText(original))
  const text = standardWords(rest)
  if (!cron && !/[^ ,]/.test(text)) throw new TimeError('unreadable', `Say when. ${EXAMPLES}`)
  const parts: Parts = { main: {}, ...(cron && { cron, repeats: true }) }
  const scan: Scan = { parts, moment: parts.main, before: '', words: '', after: '', userZone, notes }
  for (let position = 0; position < text.length; ) {
    // The comma in 1,000 is not a separator.
    const separates =
      /[ ,]/.test(text.charAt(position)) && !/^\d,\d{3}\b/.test(text.slice(Math.max(0, position - 1)))
    if (separates && text[position] === ',') endOmissionAtComma(scan)
    const length = separates ? 1 : step(scan, text, position)
    if (length === 0)
      throw new Leftover(text.slice(position), original, omissionOf(scan) ? 'after `except`' : 'in that time')
    position += length
  }
  return parts
}
