// How often a repeat runs, and when it starts and ends.
import { SPAN, UNIT } from '../../duration.ts'
import { quote, TimeError } from '../../time-error.ts'
import { fill, given, namesDay, omissionOf, type Rules, refuse, type Scan, saysMoreThan } from '../parts.ts'
import { ORDINAL, WEEKDAY } from '../words.ts'
import { readSpan } from './spans.ts'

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
  fill(scan, scan.parts, { repeats: true, period: readSpan(span) })
  scan.moment = scan.parts.main
}

function readAdverb(scan: Scan): void {
  setPeriod(scan, ADVERBS[scan.words] ?? '')
  if (scan.words === 'nightly') fill(scan, scan.moment, { dayPart: 'night' })
}

/** "Every" ends a start or an end that came before it, but may open an omission: "except every 2nd monday". */
function readEvery(scan: Scan): void {
  scan.parts.repeats = true
  if (!omissionOf(scan) || saysMoreThan(scan.moment)) scan.moment = scan.parts.main
}

export const periodRules = (): Rules => ({
  ...given(/^bi/, {
    twoMeanings: [
      'bi-?(?:weekly|monthly|annually)',
      refuse('ambiguous', 'has two meanings. Write `every 2 weeks` or `every monday and thursday`.'),
    ],
  }),
  ...given(/hour/, {
    minutePastEachHour: [
      '(?:every )?hour(?:ly)? (?:on the hour|at (?:xx)?:([0-5]\\d)|at ([0-5]?\\d)(?: minutes)? past(?: the hour)?$)',
      (scan, a, b) => fill(scan, scan.parts, { repeats: true, minutePast: Number(a ?? b ?? 0) }),
    ],
  }),
  ...given(/^every [\d.]/, {
    everyHoursAndMinutes: ['every (\\d+h[0-5]\\d)', (scan, span) => setPeriod(scan, `${span}m`)],
    everyLength: [`every (${SPAN})`, (scan, span = '') => setPeriod(scan, span)],
  }),
  ...given(/^(?:of |in )?every/, {
    everyUnit: [
      `(?:of |in )?every (other )?(${UNIT})`,
      // In "except the 1st of every month", the last words do not give the period.
      (scan, other, unit) =>
        (omissionOf(scan) && scan.words === 'of every month') || setPeriod(scan, `${other ? 2 : 1}${unit}`),
    ],
  }),
  ...given(/^(?:of )?every (?:\d|other)/, {
    ofEveryFewMonths: [
      'of every (\\d+)(?:st|nd|rd|th)? months?',
      (scan, count) => setPeriod(scan, `${count}mo`),
    ],
    everyNthUnit: [
      `every (${ORDINAL}) (${UNIT})(?! of)`,
      (scan, nth = '', unit) => setPeriod(scan, `${Number.parseInt(nth, 10)}${unit}`),
    ],
    everyOtherWeekday: [
      `every (other|\\d+)(?= (?:${WEEKDAY}|weekends?)\\b)`,
      (scan, count) => setPeriod(scan, `${count === 'other' ? 2 : count}w`),
    ],
  }),
  every: ['every(?= )', readEvery],
  adverb: [Object.keys(ADVERBS).join('|'), readAdverb],
})

function beginClause(scan: Scan, clause: 'start' | 'until', through?: boolean): void {
  scan.moment = {}
  fill(scan, scan.parts, { [clause]: scan.moment, through: through || undefined })
}

function readCount(scan: Scan, before?: string, after?: string): void {
  if (!scan.parts.repeats && /^ (?:every|per|1|[a-z]+ly)\b/.test(scan.after)) {
    const choices =
      '`every day at 9am and 5pm` for how often, or `every day at 9am 3 times` for how many in all'
    throw new TimeError('ambiguous', `${quote(scan.words + scan.after)} is unclear. Write ${choices}.`)
  }
  fill(scan, scan.parts, { count: Number(before ?? after) })
}

/** The second half of "from march 1 to march 9" or "between june and august". */
function readRangeEnd(scan: Scan): unknown {
  if (scan.moment !== scan.parts.start || !namesDay(scan.moment)) return false
  if (scan.words === 'and' && !scan.before.includes('between ')) return false
  return beginClause(scan, 'until', true)
}

const AT_MOST = '(?:up to |at most |a total of )'

export const boundRules = (): Rules => ({
  ...given(/times?|x/, {
    count: [`(?:(?:for|(?:end|stop)(?:s|p?ing)? after) )?${AT_MOST}?(\\d+) ?(?:times?|x)|x(\\d+)`, readCount],
  }),
  ...given(/^for /, {
    lasting: [
      `for ${AT_MOST}?(?:(?:the )?(?:next|coming) )?(${SPAN})`,
      (scan, span = '') => fill(scan, scan.parts, { lasting: readSpan(span) }),
    ],
  }),
  ...given(/^(?:start|begin|from|between)/, {
    startingNow: [
      '(?:starting|beginning)(?: from)? now|from now(?: on)?',
      (scan) => Boolean(scan.parts.repeats),
    ],
    start: [
      '(?:starting|beginning|starts?|begins?)(?: from)?|from|between(?=.* and )',
      (scan) => beginClause(scan, 'start'),
    ],
  }),
  end: [
    "(?:and (?=end|stop))?(?:(?:up )?until|'?till?|(through|thru)|ending|ends|stopping|stops|up to)",
    (scan, through) => beginClause(scan, 'until', Boolean(through)),
  ],
  rangeEnd: ['to|and', readRangeEnd],
})
