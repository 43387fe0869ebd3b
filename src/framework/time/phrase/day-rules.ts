import { MONTHS } from '../civil.ts'
import { quote, TimeError } from '../time-error.ts'
import { type DayPart, fill, given, type Moment, namesDay, type Rule, type Scan } from './parts.ts'
import { AND, MONTH, monthNumber, ORDINAL, WEEKDAY, weekdayNumber } from './words.ts'

const ON = '(?:on |by )?(?:the )?'
/** What follows a number that is a clock time, and so not a date or a year. */
const NOT_CLOCK = "(?![:.h]\\d| ?[ap]m\\b| ?o'? ?clock)"
const YEAR = `(?:(?:, ?|[ /-])(?!0|1[0-8])(\\d{4})${NOT_CLOCK}(?!\\d))?`
const DAYS = `(?:(?:week|work|business |working )days?|weekends?|${WEEKDAY}(?:(?: ?- ?| (?:to|through|thru) )${WEEKDAY})?)`
const DAY_LIST = `${DAYS}(?:(?:${AND}| ?/ ?| )${DAYS}(?![a-z]))*`
const NTH = `(?:${ORDINAL}|last)`
const NTH_LIST = `${NTH}(?:${AND}(?:the )?${NTH})*`

const optional = (text?: string) => (text === undefined ? undefined : Number(text))
const positions = (list = '') =>
  [...list.matchAll(/\d+|last/g)].map(([word]) => (word === 'last' ? -1 : Number(word)))

function weekdaysIn(list = ''): number[] {
  const days = [...list.matchAll(new RegExp(DAYS, 'g'))].flatMap(([item]) => {
    if (item.startsWith('weekend')) return [6, 0]
    if (/^(?:week|work|business)/.test(item)) return [1, 2, 3, 4, 5]
    const [from = 0, to = from] = [...item.matchAll(new RegExp(WEEKDAY, 'g'))].map(([name]) =>
      weekdayNumber(name),
    )
    return Array.from({ length: ((to - from + 7) % 7) + 1 }, (_, step) => (from + step) % 7)
  })
  return [...new Set(days)].sort()
}

function setDate(scan: Scan, date: unknown, month: number, year?: string): void {
  if (month < 1 || month > 12) {
    throw new TimeError(
      'impossible',
      `${quote(scan.words)} is not a date. Write it like \`2027-03-25\` or \`25 march\`.`,
    )
  }
  fill(scan, scan.moment, {
    dates: [Number(date)],
    month,
    year: optional(year?.length === 2 ? `20${year}` : year),
  })
}

function readNumericDate(scan: Scan, first?: string, second?: string, year?: string): void {
  const [a, b] = [Number(first), Number(second)]
  if (a !== b && a >= 1 && b >= 1 && a <= 12 && b <= 12) {
    const choices = `\`${MONTHS[a - 1]} ${b}\` or \`${a} ${MONTHS[b - 1]}\``
    throw new TimeError('ambiguous', `${quote(scan.words)} can be read two ways. Write ${choices}.`)
  }
  setDate(scan, a > 12 ? a : b, a > 12 ? b : a, year)
}

function readWeekdays(scan: Scan, which?: string, list = ''): void {
  if (/days\b|ends\b|-| (?:to|through|thru) /.test(list)) scan.parts.repeats = true
  const word = which?.includes('coming') ? 'coming' : (which as Moment['which'])
  fill(scan, scan.moment, { weekdays: weekdaysIn(list), which: word })
}

const numericDateRules = (): Rule[] =>
  given(
    /\d[-/.]\d/,
    [
      `${ON}(\\d{4})([-/.])(\\d\\d?)\\2(\\d\\d?)(?:t(?=\\d\\d:\\d\\d)|(?![a-z\\d:]))`,
      (scan, year, _, month, date) => setDate(scan, date, Number(month), year),
    ],
    [
      `${ON}(\\d\\d?)([-/.])(\\d\\d?)\\2(\\d{4}|(?<!-)\\d\\d)(?!:)`,
      (scan, a, _, b, year) => readNumericDate(scan, a, b, year),
    ],
    [
      `${ON}(\\d\\d?)(?:/(\\d\\d?)|\\.(\\d\\d?)\\.)(?![/:])`,
      (scan, a, b, dotted) => readNumericDate(scan, a, b ?? dotted),
    ],
    [
      `${ON}(?!\\d\\.|1[0-2]\\.)(\\d\\d?)[.-](\\d\\d?)(?= (?:at )?\\d\\d?(?::| ?[ap]m))`,
      (scan, a, b) => !namesDay(scan.moment) && readNumericDate(scan, a, b),
    ],
  )

const namedDateRules = (): Rule[] => [
  ...given(/^20\d\d[ /-][a-z]/, [
    `(20\\d\\d)[ /-](${MONTH})[ /-](\\d\\d?)(?:st|nd|rd|th)?${NOT_CLOCK}`,
    (scan, year, month = '', date) => setDate(scan, date, monthNumber(month), year),
  ]),
  ...given(/\d-[a-z]+-\d/, [
    `${ON}(\\d\\d?)-(${MONTH})-(\\d\\d)${NOT_CLOCK}`,
    (scan, date, month = '', year) => setDate(scan, date, monthNumber(month), year),
  ]),
  ...given(
    /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/,
    [
      `${ON}(\\d\\d?)(?:st|nd|rd|th|\\.)?(?: of |[ /-])?(${MONTH})${YEAR}`,
      (scan, date, month = '', year) => setDate(scan, date, monthNumber(month), year),
    ],
    [
      `${ON}(${MONTH})(?: the |[ /-])?(\\d\\d?)(?:st|nd|rd|th)?${NOT_CLOCK}${YEAR}`,
      (scan, month = '', date, year) => setDate(scan, date, monthNumber(month), year),
    ],
    [
      `(?:of|in) (${MONTH})${YEAR}`,
      (scan, month = '', year) =>
        fill(scan, scan.moment, { month: monthNumber(month), year: optional(year) }),
    ],
  ),
  [
    "'(\\d\\d)|(?<=:\\d\\d (?:[a-z]{3} )?)20(\\d\\d)$",
    (scan, a, b) => Boolean(scan.moment.month) && fill(scan, scan.moment, { year: 2000 + Number(a ?? b) }),
  ],
]

const placeInMonthRules = (): Rule[] => [
  ...given(
    /\d[snrt][tdh]|last/,
    [
      `${ON}(${NTH_LIST}) (${WEEKDAY})`,
      (scan, list, day) => fill(scan, scan.moment, { nth: positions(list), weekdays: weekdaysIn(day) }),
    ],
    [
      `${ON}(${NTH_LIST})(?:(?: days?)|(?<!last)|(?= of ))`,
      (scan, list) => fill(scan, scan.moment, { dates: positions(list) }),
    ],
  ),
  ...given(/end of/, [
    `(?:at |${ON})(?:the )?end(?= of (?:(?:the |every |next |this )?month|${MONTH}))`,
    (scan) => fill(scan, scan.moment, { dates: [-1] }),
  ]),
  ['(?:of|in) (?:the |a )?month', (scan) => fill(scan, scan.moment, { ofMonth: true })],
]

/** Rules for the words that name a day. */
export const dayRules = (): Rule[] => [
  ...numericDateRules(),
  ...namedDateRules(),
  ...placeInMonthRules(),
  [
    '(?:of )?(next|this) (week|month|year)',
    (scan, which, unit) => fill(scan, scan.moment, { [which === 'next' ? 'next' : 'within']: unit }),
  ],
  ...given(/^(?:exc|but)/, [
    `(?:except|but(?: not)?|excluding)(?: on| for)? (${DAY_LIST})`,
    (scan, list) => fill(scan, scan.parts, { except: weekdaysIn(list) }),
  ]),
  ...given(/sun|mon|tue|wed|thu|fri|sat|week|work|business/, [
    `${ON}(?:(this coming|coming|this|next) )?(${DAY_LIST})`,
    readWeekdays,
  ]),
  ['(?:the )?day after (?:tomorrow|tmrw?)', (scan) => fill(scan, scan.moment, { daysAhead: 2 })],
  ['(?:by )?(?:tomm?orr?ow|tmrw?|tmw)', (scan) => fill(scan, scan.moment, { daysAhead: 1 })],
  ['(?:later )?today', (scan) => fill(scan, scan.moment, { daysAhead: 0 })],
  ['tonight|tonite', (scan) => fill(scan, scan.moment, { daysAhead: 0, dayPart: 'night' })],
  [
    '(this |in the |at )?(morning|afternoon|evening|night)(s)?',
    (scan, lead, part, plural) => {
      if (plural) scan.parts.repeats = true
      fill(scan, scan.moment, { dayPart: part as DayPart, daysAhead: lead === 'this ' ? 0 : undefined })
    },
  ],
]
