// Lengths of time, counted from now or from another day.
import { SPAN, sumSpan } from '../../duration.ts'
import { quote, TimeError } from '../../time-error.ts'
import type { Span } from '../../zone.ts'
import {
  type DayPart,
  describesRepeat,
  fill,
  given,
  namesDay,
  type Rules,
  refuse,
  type Scan,
  saysMoreThan,
  TIME_KEYS,
} from '../parts.ts'
import { DAY_PART, ON, ORDINAL, WEEKDAY, WORKDAY, weekdaysIn } from '../words.ts'

const FROM_NOW = ' (?:(?:from|after) (?:now|today)|later|hence)'
const TIME = "'?s?'? time"

/** `1.30h` may be an hour and a half or a time of day, and `1.000 minutes` a thousand. */
export function readSpan(text: string): Span {
  const unclear = /(?:\d\.(?!25|00)[0-5]\d|(?:[7-9]|\d\d)\.(?:25|00)) ?h\w*|[1-9]\.\d\d0(?!\d)/.test(text)
  if (!unclear) return sumSpan(text)
  const choices = '`1h30m` or `1000 minutes` for a length of time, or `17:30` for a time of day'
  throw new TimeError('ambiguous', `${quote(text)} can be read two ways. Write it like ${choices}.`)
}

const setSpan = (scan: Scan, span = '') => fill(scan, scan.moment, { span: readSpan(span) })

/** A length of time with no "in" before it. Beside a day or a zone, `20h` is a time of day. */
function readBareSpan(scan: Scan, span = ''): unknown {
  const { moment, words, after } = scan
  const placesWeekday = words !== span && !saysMoreThan(moment, 'weekdays', ...TIME_KEYS)
  if ((namesDay(moment) && !placesWeekday) || describesRepeat(scan) || moment.shift) return false
  if (/^ (?:to|till?|past|before|after) (?:\d|noon|mid)/.test(after)) return false
  return /^\d\d?h$/.test(words) && /^ [a-z]/.test(after) ? false : setSpan(scan, span)
}

export const spanRules = (): Rules => ({
  ...given(/^(?:in |after |\+)/, {
    inHoursAndMinutes: ['(?:in |after |\\+ ?)(\\d+h[0-5]\\d)', (scan, span) => setSpan(scan, `${span}m`)],
    inLength: [`(?:in |after |\\+ ?)(${SPAN})(?:${FROM_NOW}|${TIME})?`, setSpan],
  }),
  ...given(/^[\d.]+ ?[dfhmswy]/, {
    militaryOrLength: [
      '(?:1\\d|2[0-3])[0-5]\\d ?(?:h|hrs|hours)',
      refuse(
        'ambiguous',
        'can be read two ways. Start with `at` for a time of day, or `in` for a length of time.',
      ),
    ],
    bareLength: [`(?!0\\d{3})(${SPAN})(?:${FROM_NOW}|${TIME}|(?<=weeks?) today)?(?![.:]\\d)`, readBareSpan],
  }),
})

function setShift(scan: Scan, span = '', link = ''): unknown {
  if (describesRepeat(scan)) return false
  const { months, days, ms } = readSpan(span)
  // In "10 minutes before 5pm every day", the minutes are part of the clock time.
  if (ms && /\b(?:every|daily|weekdays|on [a-z]+days)\b/.test(scan.after)) return false
  const sign = link === 'before' ? -1 : 1
  return fill(scan, scan.moment, { shift: { months: sign * months, days: sign * days, ms: sign * ms } })
}

function readPartBeside(scan: Scan, part?: string, link?: string): unknown {
  return setShift(scan, '1d', link) !== false && fill(scan, scan.moment, { dayPart: part as DayPart })
}

/** With no link, the days are counted from today. */
function setCounted(scan: Scan, count: number, days = '', link?: string): unknown {
  if (describesRepeat(scan)) return false
  const counted = { count: link === 'before' ? -count : count, weekdays: weekdaysIn(days), fromToday: !link }
  return fill(scan, scan.moment, { counted })
}

/** "3 fridays" needs words around it, since the number could be an hour. */
function readCounted(scan: Scan, count?: string, days = '', link?: string): unknown {
  const bare = /^\d+ [a-z]+$/.test(scan.words) && !/^w(?:eek|ork)/.test(days)
  const hour = !/s$/.test(days) && count !== '1'
  return !bare && !hour && setCounted(scan, Number(count), days, link)
}

const COUNTED = `(${WORKDAY}|${WEEKDAY})`

/** Rules for a day or time that is so far from another. The words after them name that other. */
export const offsetRules = (): Rules => ({
  ...given(/ after next/, {
    weekdayAfterNext: [
      `${ON}(${WEEKDAY}) after next$|${ON}(${WEEKDAY}) after next(?= at|,? \\d)`,
      (scan, a, b) => setCounted(scan, 2, a ?? b),
    ],
    unitAfterNext: [
      '(?:of )?(?:the )?(week|month|year) after next(?! [a-z]+day)',
      (scan, unit) =>
        setShift(scan, `1 ${unit}`) !== false && fill(scan, scan.moment, { next: unit as 'week' }),
    ],
  }),
  ...given(/^(?:in |after )?\d+ (?:[a-z]+ )?[a-z]*days?\b/, {
    countedDays: [
      `(?:in |after )?([1-9]\\d{0,2}) ${COUNTED}(?:${FROM_NOW}|${TIME}| (from|after|before)(?= ))?`,
      readCounted,
    ],
  }),
  ...given(/next (?:week|work|business)/, {
    nextWorkday: [`${ON}next (${WORKDAY})(?<!s)`, (scan, days) => setCounted(scan, 1, days)],
  }),
  ...given(/ (?:after|before) /, {
    weekdayBeside: [
      `${ON}(?:(${ORDINAL}) |(?:last )(?=\\D+ before))?${COUNTED} (after|before)(?= )(?! \\d+ ?(?:[dhmw]|days?|weeks?)\\b)`,
      (scan, nth = '1', days, link) => setCounted(scan, Number.parseInt(nth, 10) || 1, days, link),
    ],
    unitBeside: [
      `${ON}(day|week|month) (after|before)(?= )`,
      (scan, unit, link) => setShift(scan, `1 ${unit}`, link),
    ],
    partBeside: [`(?:on )?the (${DAY_PART}) (after|before)(?= )`, readPartBeside],
  }),
  ...given(/closest|nearest/, {
    nearestWeekday: [
      `${ON}(?:(?:closest|nearest) ${COUNTED} to|${COUNTED} (?:closest|nearest)(?: to)?)(?= )`,
      (scan, a, b) => setCounted(scan, 0, a ?? b, 'to'),
    ],
  }),
  ...given(/^(?:in )?[\d.]+ ?[a-z].* (?:from|after|before) (?!now|today)/, {
    lengthBeside: [`(?:in )?(${SPAN}) (from|after|before)(?= )(?! now| today)`, setShift],
  }),
  ...given(/^\d+ weeks? on/, {
    weeksOnWeekday: [`(\\d+ weeks?) on(?= (?:tomorrow|${WEEKDAY}\\b))`, setShift],
  }),
})
