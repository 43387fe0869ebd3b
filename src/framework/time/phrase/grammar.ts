import { normaliseCron, parseCron } from '../cron.ts'
import { SPAN, sumSpan, UNIT } from '../duration.ts'
import { quote, TimeError } from '../time-error.ts'
import type { Span } from '../zone.ts'
import { clockRules, windowRules } from './clocks.ts'
import { dayRules } from './day-rules.ts'
import { plainText } from './normalise.ts'
import { EXAMPLES, fill, given, namesDay, type Parts, type Rule, type Scan } from './parts.ts'
import { standardWords } from './spellings.ts'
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

/** `1.30h` may be an hour and a half or a time of day, and `1.000 minutes` a thousand. */
function readSpan(text: string): Span {
  const unclear = /(?:\d\.(?!25|00)[0-5]\d|(?:[7-9]|\d\d)\.(?:25|00)) ?h\w*|[1-9]\.\d\d0(?!\d)/.test(text)
  if (!unclear) return sumSpan(text)
  const choices = '`1h30m` or `1000 minutes` for a length of time, or `17:30` for a time of day'
  throw new TimeError('ambiguous', `${quote(text)} can be read two ways. Write it like ${choices}.`)
}

function setPeriod(scan: Scan, span: string): void {
  fill(scan, scan.parts, { repeats: true, period: readSpan(span) })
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

const setSpan: Rule[1] = (scan, span = '') => fill(scan, scan.moment, { span: readSpan(span) })

function readCount(scan: Scan, before?: string, after?: string): void {
  if (!scan.parts.repeats && /^ (?:every|per|1|[a-z]+ly)\b/.test(scan.after)) {
    const choices =
      '`every day at 9am and 5pm` for how often, or `every day at 9am 3 times` for how many in all'
    throw new TimeError('ambiguous', `${quote(scan.words + scan.after)} is unclear. Write ${choices}.`)
  }
  fill(scan, scan.parts, { count: Number(before ?? after) })
}

/** A length of time with no "in" before it. Beside a day or a zone, `20h` is a time of day. */
function readBareSpan(scan: Scan, span = ''): unknown {
  const { moment, parts, words, after } = scan
  if (namesDay(moment) || (parts.repeats && moment === parts.main)) return false
  if (/^ (?:to|till?|past) (?:\d|noon|mid)/.test(after)) return false
  return /^\d\d?h$/.test(words) && /^ [a-z]/.test(after) ? false : setSpan(scan, span)
}

const pastRules = (): Rule[] => {
  const read = refuse('past', `is not in the future. ${EXAMPLES}`)
  return [
    ...given(/ago|^-/, [`${SPAN} ago|-${SPAN}`, read]),
    ['yesterday|last (?:night|week|month|year)|(?:right )?now$', read],
  ]
}

const periodRules = (): Rule[] => [
  [
    'bi-?(?:weekly|monthly)',
    refuse('ambiguous', 'has two meanings. Write `every 2 weeks` or `every monday and thursday`.'),
  ],
  ...given(/hour/, [
    '(?:every )?hour(?:ly)? (?:on the hour|at (?:xx)?:([0-5]\\d)|at ([0-5]?\\d)(?: minutes)? past(?: the hour)?$)',
    (scan, a, b) => fill(scan, scan.parts, { repeats: true, minutePast: Number(a ?? b ?? 0) }),
  ]),
  ...given(
    /^every [\d.]/,
    ['every (\\d+h[0-5]\\d)', (scan, span) => setPeriod(scan, `${span}m`)],
    [`every (${SPAN})`, (scan, span = '') => setPeriod(scan, span)],
  ),
  ...given(/^(?:of )?every/, [
    `(?:of )?every (other )?(${UNIT})`,
    (scan, other, unit) => setPeriod(scan, `${other ? 2 : 1}${unit}`),
  ]),
  ...given(
    /^every (?:\d|other)/,
    [
      `every (${ORDINAL}) (${UNIT})(?! of)`,
      (scan, nth = '', unit) => setPeriod(scan, `${Number.parseInt(nth, 10)}${unit}`),
    ],
    [
      `every (other|\\d+)(?= ${WEEKDAY}\\b)`,
      (scan, count) => setPeriod(scan, `${count === 'other' ? 2 : count}w`),
    ],
  ),
  ['every(?= )', (scan) => fill(scan, scan.parts, { repeats: true })],
  [
    Object.keys(ADVERBS).join('|'),
    (scan) => {
      setPeriod(scan, ADVERBS[scan.words] ?? '')
      if (scan.words === 'nightly') fill(scan, scan.moment, { dayPart: 'night' })
    },
  ],
]

const boundRules = (): Rule[] => [
  ['(?:for )?(\\d+) ?(?:times?|x)|x(\\d+)', readCount],
  ...given(/^for /, [
    `for (?:the next )?(${SPAN})`,
    (scan, span = '') => fill(scan, scan.parts, { lasting: readSpan(span) }),
  ]),
  ['(?:starting|beginning|starts?)(?: from)?|from', (scan) => beginClause(scan, 'start')],
  ["(?:up )?until|'?till?|through|thru|ending|ends|up to", (scan) => beginClause(scan, 'until')],
  ['to', (scan) => scan.moment === scan.parts.start && namesDay(scan.moment) && beginClause(scan, 'until')],
]

const spanRules = (): Rule[] => [
  ...given(
    /^(?:in |after |\+)/,
    ['(?:in |after |\\+ ?)(\\d+h[0-5]\\d)', (scan, span) => setSpan(scan, `${span}m`)],
    [`(?:in |after |\\+ ?)(${SPAN})(?: from (?:now|today)|'?s?'? time)?`, setSpan],
  ),
  ...given(/^\d+ weeks? /, [
    `(\\d+) weeks? (?:from|on)(?= (?:tomorrow|${WEEKDAY}\\b))`,
    (scan, weeks) => !scan.parts.repeats && fill(scan, scan.moment, { weeksOn: Number(weeks) }),
  ]),
  ...given(
    /^[\d.]+ ?[dfhmswy]/,
    [
      '(?:1\\d|2[0-3])[0-5]\\d ?(?:h|hrs|hours)',
      refuse(
        'ambiguous',
        'can be read two ways. Start with `at` for a time of day, or `in` for a length of time.',
      ),
    ],
    [
      `(?!0\\d{3})(${SPAN})(?: from (?:now|today)| later|'?s?'? time|(?<=weeks?) today)?(?![.:]\\d)`,
      readBareSpan,
    ],
  ),
]

/** The first rule that matches wins, so the order matters. */
const rules = (): Rule[] => [
  ['(?:starting|beginning)(?: from)? now', (scan) => Boolean(scan.parts.repeats)],
  ['(?:at |on |in )?<t:(-?\\d+)(?::[a-z])?>|(?:at )?(\\d{10})', readTimestamp],
  ...pastRules(),
  ...periodRules(),
  ...windowRules(),
  ...boundRules(),
  ...spanRules(),
  ...dayRules(),
  ...clockRules(),
  [
    '-(?= \\d\\d?(?::| ?[ap]m))',
    ({ moment, parts }) => (namesDay(moment) || !!parts.repeats) && !moment.clocks,
  ],
  ['-(?= to[dm])', ({ moment }) => Boolean(moment.clocks) && !namesDay(moment)],
  ...zoneRules(),
]

/** A rule ends at the end of a word, or where ISO 8601 joins a date, a time and a zone. */
const BOUNDARY = /(?![a-z\d])|(?<=\dt)(?=\d\d:)|(?<=\d)(?=z\b|utc|gmt)/.source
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
  const match = /^(?:@|cron|[\d*,/-]+ [\d*])/.test(text) ? new RegExp(pattern).exec(text) : null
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
  const scan: Scan = { parts, moment: parts.main, before: '', words: '', after: '', userZone }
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
