import { normaliseCron, parseCron } from '../cron.ts'
import { SPAN, sumSpan, UNIT } from '../duration.ts'
import { quote, TimeError } from '../time-error.ts'
import { clockRules, windowRule } from './clocks.ts'
import { dayRules } from './day-rules.ts'
import { plainText, standardWords } from './normalise.ts'
import { EXAMPLES, fill, namesDay, type Parts, type Rule, type Scan } from './parts.ts'
import { MONTH, ORDINAL, WEEKDAY } from './words.ts'
import { zoneRules } from './zone-rules.ts'

const ADVERBS: Record<string, string> = {
  hourly: '1h',
  daily: '1d',
  nightly: '1d',
  weekly: '1w',
  fortnightly: '2w',
  monthly: '1mo',
  quarterly: '3mo',
  yearly: '1y',
  annually: '1y',
}

function setPeriod(scan: Scan, span: string): void {
  fill(scan, scan.parts, { repeats: true, period: sumSpan(span) })
  scan.moment = scan.parts.main
}

function beginClause(scan: Scan, clause: 'start' | 'until'): void {
  scan.moment = {}
  fill(scan, scan.parts, { [clause]: scan.moment })
}

function readTimestamp(scan: Scan, marked?: string, bare?: string): void {
  if (Number(marked) >= 1e11) {
    throw new TimeError(
      'too-far',
      'That timestamp is in milliseconds. Discord counts seconds, as in `<t:1800000000>`.',
    )
  }
  fill(scan, scan.moment, { instant: Number(marked ?? bare) * 1000 })
}

function refuse(reason: 'past' | 'ambiguous', cause: string): Rule[1] {
  return (scan) => {
    throw new TimeError(reason, `${quote(scan.words)} ${cause}`)
  }
}

const setSpan: Rule[1] = (scan, span = '') => fill(scan, scan.moment, { span: sumSpan(span) })

/** The first rule that matches wins, so the order matters. */
const rules = (): Rule[] => [
  ['(?:starting|beginning)(?: from)? now', (scan) => Boolean(scan.parts.repeats)],
  ['<t:(-?\\d+)(?::[a-z])?>|(?:at )?(\\d{10})', readTimestamp],
  [
    `${SPAN} ago|-${SPAN}|yesterday|last (?:night|week|month|year)|(?:right )?now$`,
    refuse('past', `is not in the future. ${EXAMPLES}`),
  ],
  [
    'bi-?(?:weekly|monthly)',
    refuse('ambiguous', 'has two meanings. Write `every 2 weeks` or `every monday and thursday`.'),
  ],
  [
    '(?:every )?hour(?:ly)? (?:on the hour|at :([0-5]\\d)|at ([0-5]?\\d)(?: minutes)? past(?: the hour)?$)',
    (scan, a, b) => fill(scan, scan.parts, { repeats: true, minutePast: Number(a ?? b ?? 0) }),
  ],
  ['every (\\d+h[0-5]\\d)', (scan, span) => setPeriod(scan, `${span}m`)],
  [`every (${SPAN})`, (scan, span = '') => setPeriod(scan, span)],
  [`(?:of )?every (other )?(${UNIT})`, (scan, other, unit) => setPeriod(scan, `${other ? 2 : 1}${unit}`)],
  [
    `every (${ORDINAL}) (${UNIT})(?! of)`,
    (scan, nth = '', unit) => setPeriod(scan, `${Number.parseInt(nth, 10)}${unit}`),
  ],
  [
    `every (other|\\d+)(?= ${WEEKDAY}\\b)`,
    (scan, count) => setPeriod(scan, `${count === 'other' ? 2 : count}w`),
  ],
  ['every(?= )', (scan) => fill(scan, scan.parts, { repeats: true })],
  [
    Object.keys(ADVERBS).join('|'),
    (scan) => {
      setPeriod(scan, ADVERBS[scan.words] ?? '')
      if (scan.words === 'nightly') fill(scan, scan.moment, { dayPart: 'night' })
    },
  ],
  windowRule(),
  [
    '(?:for )?(\\d+) ?(?:times?|x)|x(\\d+)',
    (scan, a, b) => fill(scan, scan.parts, { count: Number(a ?? b) }),
  ],
  [`for (?:the next )?(${SPAN})`, (scan, span = '') => fill(scan, scan.parts, { lasting: sumSpan(span) })],
  ['(?:starting|beginning|starts?)(?: from)?|from', (scan) => beginClause(scan, 'start')],
  ['until|till?|through|ending', (scan) => beginClause(scan, 'until')],
  ['to', (scan) => scan.moment === scan.parts.start && namesDay(scan.moment) && beginClause(scan, 'until')],
  ['(?:in |after |\\+ ?)(\\d+h[0-5]\\d)', (scan, span) => setSpan(scan, `${span}m`)],
  [`(?:in |after |\\+ ?)(${SPAN})(?: from (?:now|today)|'?s?'? time)?`, setSpan],
  [
    '(?:1\\d|2[0-3])[0-5]\\d ?(?:h|hrs|hours)',
    refuse(
      'ambiguous',
      'can be read two ways. Start with `at` for a time of day, or `in` for a length of time.',
    ),
  ],
  [
    `(?!0\\d{3})(${SPAN})(?: from (?:now|today)| later)?(?![.:]\\d)`,
    (scan, span = '') =>
      namesDay(scan.moment) || (scan.parts.repeats && scan.moment === scan.parts.main)
        ? false
        : setSpan(scan, span),
  ],
  ...dayRules(),
  ...clockRules(),
  ['-(?= \\d\\d?(?::| ?[ap]m))', (scan) => namesDay(scan.moment) && !scan.moment.clocks],
  ...zoneRules(),
]

let compiled: [RegExp, Rule[1]][] | undefined

/** Applies the first rule that fits at a position, and returns how many characters it read. */
function step(scan: Scan, text: string, position: number): number {
  // A rule ends at the end of a word, or where ISO 8601 joins a date, a time and a zone.
  const boundary = '(?:(?![a-z\\d])|(?<=\\dt)(?=\\d\\d:)|(?<=\\d)(?=z\\b|utc|gmt))'
  compiled ??= rules().map(([source, read]) => [new RegExp(`(?:${source})${boundary}`, 'y'), read])
  for (const [pattern, read] of compiled) {
    pattern.lastIndex = position
    const match = pattern.exec(text)
    if (!match) continue
    scan.before = text.slice(0, position)
    scan.words = match[0]
    if (read(scan, ...match.slice(1)) !== false) return match[0].length
  }
  return 0
}

function leftover(rest: string, original: string): TimeError {
  const word = /^(?:(?:at|in|on|the|of|and|for|next|this|an?) )*([^ ]+)/.exec(rest)?.[1] ?? rest
  const at = original.toLowerCase().indexOf(word)
  const typed = quote(at < 0 ? word : original.slice(at, at + word.length))
  if (new RegExp(`^${MONTH}$`).test(word)) {
    return new TimeError('ambiguous', `${typed} needs a day of the month, as in \`25 march\`.`)
  }
  if (/^\d+$/.test(word)) {
    return new TimeError('ambiguous', `${typed} needs a unit, or am or pm. ${EXAMPLES}`)
  }
  return new TimeError('unreadable', `I do not understand ${typed} in that time. ${EXAMPLES}`)
}

/** Splits a leading cron expression from any words after it. */
function splitCron(text: string): [cron: string | undefined, rest: string] {
  const field = `(?:[\\d*?,/#l-]|${MONTH}|${WEEKDAY})+(?= |$)`
  const pattern = `^(?:cron:? )?(@[a-z]+(?<!noon)|[\\d*,/-]+ [\\d*,/-]+ [\\d*?,/l-]+(?: ${field}){2}(?: ${field}(?! times?\\b))?)(?= |$)`
  const match = /^[@\d*c]/.test(text) ? new RegExp(pattern).exec(text) : null
  const cron = match?.[1] ?? (/^(?:\*|[\d,/-]+ .*\*)/.test(text) ? text : undefined)
  if (cron === undefined) return [undefined, text]
  parseCron(cron)
  return [normaliseCron(cron), text.slice(match?.[0].length ?? text.length)]
}

/** Reads every word of a phrase, or throws naming the first that it cannot. */
export function readParts(original: string, userZone: string): Parts {
  // The commonest phrases skip the grammar, whose patterns are slow to compile in a new isolate.
  const short = /^(?:in )?(\d{1,3} ?(?:[smhdw]|(?:sec|second|min|minute|hour|day|week)s?))$/.exec(
    original,
  )?.[1]
  if (short) return { main: { span: sumSpan(short) } }
  const [cron, rest] = splitCron(plainText(original))
  const text = standardWords(rest)
  if (!cron && !/[^ ,]/.test(text)) throw new TimeError('unreadable', `Say when. ${EXAMPLES}`)
  const parts: Parts = { main: {}, ...(cron && { cron, repeats: true }) }
  const scan: Scan = { parts, moment: parts.main, before: '', words: '', userZone }
  for (let position = 0; position < text.length; ) {
    // The comma in 1,000 is not a separator.
    const separates =
      /[ ,]/.test(text.charAt(position)) && !/^\d,\d{3}\b/.test(text.slice(Math.max(0, position - 1)))
    const length = separates ? 1 : step(scan, text, position)
    if (length === 0) throw leftover(text.slice(position), original)
    position += length
  }
  return parts
}
