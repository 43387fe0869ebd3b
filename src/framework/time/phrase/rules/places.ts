// Days named by their place in a week, month or year: "the 15th", "last friday of march", "end of the year".
import { UNIT } from '../../duration.ts'
import { TimeError } from '../../time-error.ts'
import { fill, given, type Moment, type Rules, type Scan } from '../parts.ts'
import { AND, DAY_LIST, MONTH, NOT_CLOCK, ON, placesIn, WEEKDAY, WORKDAY, weekdaysIn } from '../words.ts'

const NTH = '(?:\\d{1,3}(?:st|nd|rd|th)(?:-last)?|last)'
const NTH_LIST = `${NTH}(?:${AND}(?:the )?${NTH})*`
const WHICH = '(?:the |a |this |(?:the )?next |every (?:other )?)?'

/** Whether the words before or after say that places are counted through a whole year. */
function countsInYear({ moment, parts, after }: Scan): boolean {
  if (moment.month || new RegExp(`\\b${MONTH}\\b|month`).test(after)) return false
  const yearly = moment === parts.main && parts.period?.months && parts.period.months % 12 === 0
  return Boolean(yearly) || new RegExp(`^ (?:of|in) (?:${WHICH}year|20\\d\\d)`).test(after)
}

const mayCountInYear = (scan: Scan) =>
  (Boolean(scan.parts.period?.months) || /year|20\d\d/.test(scan.after)) && countsInYear(scan)

/** The first four of any weekday in a year are in January, and the last four in December. */
function monthOfPlaces(scan: Scan, places: number[]): number | undefined {
  if (!mayCountInYear(scan)) return undefined
  if (places.every((place) => place > 0 && place < 5)) return 1
  if (places.every((place) => place < 0 && place > -5)) return 12
  throw new TimeError('ambiguous', 'Count that day within a month, as in `2nd monday of march`.')
}

function readPlacedWeekdays(scan: Scan, key: 'nth' | 'places', list?: string, days?: string): void {
  const places = placesIn(list)
  fill(scan, scan.moment, { [key]: places, weekdays: weekdaysIn(days), month: monthOfPlaces(scan, places) })
}

function readOrdinals(scan: Scan, list?: string, day?: string): void {
  const places = placesIn(list)
  const inYear =
    (day || scan.after.startsWith(' of') || places.some((place) => place > 31)) && mayCountInYear(scan)
  fill(scan, scan.moment, inYear ? { yearDays: places } : { dates: places })
}

const setDate = (scan: Scan, date?: string) => fill(scan, scan.moment, { dates: [Number(date)] })

/** In "friday 13" the number could be an hour, unless it is too large or a time of day is given too. */
function readDateAfterWeekday(scan: Scan, date?: string): unknown {
  const { moment, parts, before, after } = scan
  if (!moment.weekdays || moment.dates || parts.repeats || !new RegExp(`${WEEKDAY} $`).test(before))
    return false
  return (
    (Number(date) > 24 || Boolean(moment.clocks) || /^ at (?:\d|noon)/.test(after)) && setDate(scan, date)
  )
}

export const placeRules = (): Rules => ({
  ...given(/(?:th|st|nd|rd) (?:week|work|business|instance|occurrence)/, {
    nthOfSeveralWeekdays: [
      `${ON}(${NTH_LIST}) (?:(${WORKDAY})(?<!s)|(?:instance|occurrence)s? of (${DAY_LIST}))`,
      (scan, list, workday, days) => readPlacedWeekdays(scan, 'places', list, workday ?? days),
    ],
  }),
  ...given(/\d[snrt][tdh]|last/, {
    nthWeekday: [
      `${ON}(${NTH_LIST}) (${WEEKDAY}(?:${AND}${WEEKDAY}\\b)*)`,
      (scan, list, days) => readPlacedWeekdays(scan, 'nth', list, days),
    ],
    ordinalDate: [`${ON}(${NTH_LIST})(?:( days?)|(?<!last)|(?= of ))`, readOrdinals],
  }),
  ...given(/^(?:on|the|day) (?:the |day )?\d|^\d\d? of /, {
    dateWithoutSuffix: [
      `(?:(?:on (?:the |day )?|the |day )|(?=\\d+ of (?:the|this|next|every) ))(\\d\\d?)${NOT_CLOCK}(?![/-]| ?${UNIT})`,
      setDate,
    ],
  }),
  ...given(/^\d\d?(?:$|[ ,])/, { dateAfterWeekday: [`(\\d\\d?)${NOT_CLOCK}`, readDateAfterWeekday] }),
  ...given(/weeks? \d/, {
    weekNumbers: [
      `(?:in |of )?weeks? (\\d\\d?(?:${AND}\\d\\d?${NOT_CLOCK}\\b)*)${NOT_CLOCK}`,
      (scan, list) => /^(?:in|of) /.test(scan.words) && fill(scan, scan.moment, { weeks: placesIn(list) }),
    ],
  }),
  ...given(/^(?:of|in) /, {
    ofTheMonth: ['(?:of|in) (?:the |a |1 )?month', (scan) => fill(scan, scan.moment, { ofMonth: true })],
    ofTheYear: [
      '(?:of|in) (?:the |1 )?year',
      ({ moment }) => Boolean(moment.yearDays || ((moment.nth || moment.places) && moment.month)),
    ],
  }),
})

const EDGE = `(?:at |on |by )?(?:the )?(start|beginning|begin|middle|end)`

function readEdge(scan: Scan, edge?: string, unit = 'month'): unknown {
  if (edge === 'middle') return unit === 'month' && setDate(scan, '15')
  const ends = edge === 'end'
  if (unit === 'week' && ends && scan.moment === scan.parts.main)
    scan.notes.push('A week ends on Sunday. For its last working day, write `friday`.')
  const place = [ends ? -1 : 1]
  const days: Moment =
    unit === 'week' ? { weekdays: [ends ? 0 : 1] } : unit === 'month' ? { dates: place } : { yearDays: place }
  return fill(scan, scan.moment, days)
}

/** "Every month at the end". */
function readEdgeOfPeriod(scan: Scan, edge?: string): unknown {
  const months = scan.parts.period?.months
  return Boolean(months) && readEdge(scan, edge, mayCountInYear(scan) ? 'year' : 'month')
}

export const edgeRules = (): Rules => ({
  ...given(/^(?:at |on |by )?(?:the )?(?:start|begin|middle|end)/, {
    edgeOfMonth: [`${EDGE}(?= of (?:${WHICH}month|${MONTH}))`, (scan, edge) => readEdge(scan, edge)],
    edgeOfYear: [`${EDGE}(?= of (?:${WHICH}year|20\\d\\d))`, (scan, edge) => readEdge(scan, edge, 'year')],
    edgeOfWeek: [
      `${EDGE}(?: of (?:the )?week|(?= of ${WHICH}week\\b))`,
      (scan, edge) => readEdge(scan, edge, 'week'),
    ],
    edgeOfPeriod: [`(?=(?:at|on) the)${EDGE}(?! of)`, readEdgeOfPeriod],
  }),
})
