// Dates in figures and with a month's name, years, and timestamps.
import { MONTHS } from '../../civil.ts'
import { quote, TimeError } from '../../time-error.ts'
import { describesRepeat, fill, given, namesDay, type Rules, type Scan } from '../parts.ts'
import { AND, MONTH, monthNumber, NOT_CLOCK, ON, placesIn } from '../words.ts'

const YEAR = `(?:(?:, ?|[ /-])(?!0|1[0-8])(\\d{4})${NOT_CLOCK}(?!\\d))?`
const DATE = '\\d\\d?(?:st|nd|rd|th)?'
const DATE_LIST = `${DATE}(?:, ?${DATE})*,? and (?:the )?${DATE}`

function readYear(text?: string): number | undefined {
  return text === undefined ? undefined : Number(text.length === 2 ? `20${text}` : text)
}

function setDate(scan: Scan, dates: unknown, month: number, year?: string): void {
  if (month < 1 || month > 12) {
    throw new TimeError(
      'impossible',
      `${quote(scan.words)} is not a date. Write it like \`2027-03-25\` or \`25 march\`.`,
    )
  }
  fill(scan, scan.moment, { dates: placesIn(String(dates)), month, year: readYear(year) })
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

export const timestampRules = (): Rules =>
  given(/<t:|\d{10}/, {
    timestamp: ['(?:at |on |in )?<t:(-?\\d+)(?::[a-z])?>|(?:at )?(\\d{10})', readTimestamp],
  })

function readNumericDate(scan: Scan, first?: string, second?: string, year?: string): void {
  const [a, b] = [Number(first), Number(second)]
  if (a !== b && a >= 1 && b >= 1 && a <= 12 && b <= 12) {
    const choices = `\`${MONTHS[a - 1]} ${b}\` or \`${a} ${MONTHS[b - 1]}\``
    throw new TimeError('ambiguous', `${quote(scan.words)} can be read two ways. Write ${choices}.`)
  }
  setDate(scan, a > 12 ? a : b, a > 12 ? b : a, year)
}

/** Two numbers are a date only if they are nothing else: `4.22` is a time too, and `9-17` may be hours. */
function readPair(scan: Scan, first = '', mark?: string, second = ''): unknown {
  const { moment, words, after, before } = scan
  const [a, b] = [Number(first), Number(second)]
  if (moment.dates || Math.min(a, b) < 1 || Math.min(a, b) > 12 || Math.max(a, b) > 31) return false
  const couldBeTime =
    mark === '.' ? a < 24 && second.length === 2 : Boolean(before || after) && Math.max(a, b) <= 24
  const introduced =
    /^(?:on|the) /.test(words) || (mark === '-' && /(?:until|starting|except) $/.test(before))
  return (introduced || !couldBeTime) && readNumericDate(scan, first, second)
}

export const numericDateRules = (): Rules => ({
  ...given(/\d[-/.]\d/, {
    yearFirst: [
      `${ON}(\\d{4})([-/.])(\\d\\d?)\\2(\\d\\d?)(?:t(?=\\d\\d:\\d\\d)|(?![a-z\\d:]))`,
      (scan, year, _, month, date) => setDate(scan, date, Number(month), year),
    ],
    // With dashes and a short year, 27-03-25 could start with the year.
    yearLast: [
      `${ON}(\\d\\d?)([-/.])(\\d\\d?)\\2(\\d{4}|(?<!\\d\\d-(?:0?\\d|1[0-2])-)\\d\\d)(?!:)`,
      (scan, a, _, b, year) => readNumericDate(scan, a, b, year),
    ],
    withoutYear: [
      `${ON}(\\d\\d?)(?:/(\\d\\d?)|\\.(\\d\\d?)\\.)(?![/:])`,
      (scan, a, b, dotted) => readNumericDate(scan, a, b ?? dotted),
    ],
    beforeClock: [
      `${ON}(?!\\d\\.|1[0-2]\\.)(\\d\\d?)[.-](\\d\\d?)(?= (?:at )?\\d\\d?(?::| ?[ap]m))`,
      (scan, a, b) => !namesDay(scan.moment) && readNumericDate(scan, a, b),
    ],
    pair: [`${ON}(\\d\\d?)([.-])(\\d\\d?)${NOT_CLOCK}(?![-/.])`, readPair],
  }),
  ...given(/\d \d\d? 20\d\d|20\d\d(?: \d\d? |\d{4})/, {
    spacedYearLast: [`${ON}(\\d\\d?) (\\d\\d?) (20\\d\\d)`, readNumericDate],
    compactYearFirst: [
      `${ON}(20\\d\\d)(?:(\\d\\d)(\\d\\d)| (\\d\\d?) (\\d\\d?)${NOT_CLOCK})`,
      (scan, year, a, b, c, d) => setDate(scan, b ?? d, Number(a ?? c), year),
    ],
  }),
})

/** A month's name, a year of four figures and a date can come in any order. */
function readAnyOrder(scan: Scan, ...three: (string | undefined)[]): unknown {
  const [year, month, date] = [/^\d{4}$/, /^[a-z]/, /^\d\d?$/].map((shape) =>
    three.find((part) => shape.test(part ?? '')),
  )
  return Boolean(year && month && date) && setDate(scan, date, monthNumber(month ?? ''), year)
}

function readMonths(scan: Scan, list = '', year?: string): void {
  const months = [...new Set(list.split(new RegExp(AND)).map(monthNumber))]
  fill(scan, scan.moment, {
    ...(months.length > 1 ? { months } : { month: months[0] }),
    year: readYear(year),
  })
}

const readDateFirst = (scan: Scan, dates?: string, month = '', year?: string) =>
  setDate(scan, dates, monthNumber(month), year)
const readMonthFirst = (scan: Scan, month = '', dates?: string, year?: string) =>
  setDate(scan, dates, monthNumber(month), year)

const ANY_PART = `(\\d{4}|\\d\\d?|${MONTH})`

export const namedDateRules = (): Rules => ({
  ...given(/^20\d\d,?[ /-][a-z]/, {
    yearMonthDate: [
      `(20\\d\\d),?[ /-](${MONTH})[ /-](${DATE})${NOT_CLOCK}`,
      (scan, year, month, date) => readMonthFirst(scan, month, date, year),
    ],
  }),
  ...given(/\w[-/.]\w+[-/.]\w/, {
    shortYear: [`${ON}(\\d\\d?)[-/.](${MONTH})[-/.](\\d\\d)${NOT_CLOCK}`, readDateFirst],
    anyOrder: [`${ON}${ANY_PART}[-/.]${ANY_PART}[-/.]${ANY_PART}${NOT_CLOCK}`, readAnyOrder],
  }),
  ...given(/\d(?:..)?,? and (?:the )?\d/, {
    datesThenMonth: [
      `${ON}(${DATE_LIST}) (?:of )?(${MONTH})(?!${AND}${MONTH})${YEAR}`,
      (scan, ...groups) => !scan.moment.month && readDateFirst(scan, ...groups),
    ],
    monthThenDates: [
      `${ON}(${MONTH}) (${DATE_LIST})${NOT_CLOCK}(?![a-z]*(?: of)? ${MONTH}|/)${YEAR}`,
      readMonthFirst,
    ],
  }),
  ...given(/[a-z](?:,| and) (?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)/, {
    inMonths: [`(?:of|in|during) (${MONTH}(?:${AND}${MONTH}\\b(?! \\d\\d?(?![\\d:]| ?[ap]m)))+)`, readMonths],
    dateInMonths: [
      `${ON}(${DATE})(?= of ${MONTH}${AND}${MONTH}\\b(?! \\d\\d?(?![\\d:]| ?[ap]m)))`,
      (scan, date) => fill(scan, scan.moment, { dates: placesIn(date) }),
    ],
  }),
  ...given(/jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/, {
    dateThenMonth: [`${ON}(\\d\\d?)(?:st|nd|rd|th|\\.)?(?: of |[ /-])?(${MONTH})${YEAR}`, readDateFirst],
    monthThenDate: [`${ON}(${MONTH})(?:,? the |, |[ /.-])?(${DATE})${NOT_CLOCK}${YEAR}`, readMonthFirst],
    inMonth: [`(?:of|in|during) (${MONTH})${YEAR}`, readMonths],
    // "Every march" names no day, so a month stands alone only in a start, an end or an omission.
    monthAlone: [
      `(${MONTH})${YEAR}`,
      (scan, ...groups) => scan.moment !== scan.parts.main && readMonths(scan, ...groups),
    ],
  }),
})

/** Two figures after a date are a year if the time of day is given elsewhere, or if no hour has that number. */
function readShortYear(scan: Scan, figures = ''): unknown {
  const { moment, after } = scan
  if (!moment.month || !moment.dates || moment.year || describesRepeat(scan)) return false
  const timed = moment.clocks || /^,? (?:at (?:\d|noon)|\d\d?(?::\d\d| ?[ap]m))/.test(after)
  if (timed || (!after && Number(figures) > 23)) return fill(scan, moment, { year: readYear(figures) })
  if (after || moment.dayPart) return false
  const choices = `\`${figures}:00\` for the time of day, or \`20${figures}\` for the year`
  throw new TimeError('ambiguous', `${quote(figures)} could be a year or an hour. Write ${choices}.`)
}

const setYear = (scan: Scan, year?: string) => fill(scan, scan.moment, { year: readYear(year) })

export const yearRules = (): Rules => ({
  ...given(/^'|20\d\d/, {
    markedYear: [
      "'(\\d\\d)|(?<=:\\d\\d (?:[a-z]{3} )?)20(\\d\\d)$",
      (scan, a, b) => Boolean(scan.moment.month) && setYear(scan, a ?? b),
    ],
    inYear: [`(?:in|of) (?:the year )?(20\\d\\d)${NOT_CLOCK}`, setYear],
    // With no comma, a round number such as 2030 could be a time of day.
    yearAfterFigures: [`(?<=\\d/\\d\\d?(?:, ?| (?!20\\d[05])))(20\\d\\d)${NOT_CLOCK}`, setYear],
  }),
  ...given(/^\d\d(?:$|[ ,])/, { shortYearOrHour: [`(\\d\\d)${NOT_CLOCK}`, readShortYear] }),
})
