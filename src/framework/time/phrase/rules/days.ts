// Days named from today, weekdays, and parts of the day.
import { SPAN } from '../../duration.ts'
import {
  type DayPart,
  EXAMPLES,
  fill,
  given,
  type Moment,
  namesDay,
  omissionOf,
  type Rules,
  refuse,
  type Scan,
} from '../parts.ts'
import { DAY_LIST, DAY_PART, ON, weekdaysIn } from '../words.ts'

const setDay = (scan: Scan, daysAhead: number) => fill(scan, scan.moment, { daysAhead })

export const pastRules = (): Rules => {
  const isPast = refuse('past', `is not in the future. ${EXAMPLES}`)
  return {
    ...given(/ago|^-/, { ago: [`${SPAN} ago|-${SPAN}`, isPast] }),
    ...given(/^(?:yes|last|right|now)/, {
      fromYesterday: [
        'yesterday',
        (scan) => Boolean(scan.moment.shift || scan.moment.counted) && setDay(scan, -1),
      ],
      pastWord: ['yesterday|last (?:night|week|month|year)|(?:right )?now$', isPast],
    }),
  }
}

function readWeekdays(scan: Scan, which?: string, list = ''): void {
  const { parts, moment } = scan
  if (/days\b|ends\b|-| (?:to|through|thru) /.test(list)) {
    parts.repeats = true
    // In "starting tomorrow on weekends", the start is over and these are the repeat's days.
    if (namesDay(moment) && !omissionOf(scan) && !parts.main.weekdays && !moment.next)
      scan.moment = parts.main
  }
  const word = which?.includes('coming') ? 'coming' : (which as Moment['which'])
  fill(scan, scan.moment, { weekdays: weekdaysIn(list), which: word })
}

/** "In the next week" is a stretch of time, unless a day in it has been named. */
function readPeriod(scan: Scan, lead?: string, which?: string, unit?: string): unknown {
  if (lead === 'in ' && !namesDay(scan.moment) && !omissionOf(scan)) return false
  return fill(scan, scan.moment, { [which === 'this' ? 'within' : 'next']: unit })
}

export const dayRules = (): Rules => ({
  ...given(/next|this|coming/, {
    nextOrThisPeriod: ['(of |in )?(?:the |this (?=coming))?(next|coming|this) (week|month|year)', readPeriod],
    nextDay: [`${ON}next day`, (scan) => setDay(scan, 1)],
  }),
  ...given(/sun|mon|tue|wed|thu|fri|sat|week|work|business/, {
    weekdays: [`${ON}(?:(this coming|coming|this|next) )?(${DAY_LIST})`, readWeekdays],
  }),
  tomorrow: ['(?:by |on |for )?(?:tomm?orr?ow|tmrw?|tmw)', (scan) => setDay(scan, 1)],
  today: ['(?:later |by |for )?today', (scan) => setDay(scan, 0)],
  ...given(/^overm/, { dayAfterTomorrow: ['overmorrow', (scan) => setDay(scan, 2)] }),
})

function readDayPart(scan: Scan, lead?: string, shade?: string, part?: string, plural?: string): void {
  if (plural) scan.parts.repeats = true
  const daysAhead = lead === 'this ' ? 0 : undefined
  fill(scan, scan.moment, { dayPart: part as DayPart, shade: shade as Moment['shade'], daysAhead })
}

/** "Tomorrow pm". */
function readHalfOfDay(scan: Scan, half?: string): unknown {
  if (scan.moment.clocks || !(namesDay(scan.moment) || scan.words.includes(' '))) return false
  return fill(scan, scan.moment, { dayPart: half === 'am' ? 'morning' : 'afternoon' })
}

export const dayPartRules = (): Rules => ({
  ...given(/morning|lunch|afternoon|evening|night/, {
    tonight: ['(?:by |for )?tonight', (scan) => fill(scan, scan.moment, { daysAhead: 0, dayPart: 'night' })],
    dayPart: [
      `(this |(?:in|on|during|at|by) (?:the )?|the )?(?:(early|mid(?![ -]?night)|late)[ -]?)?(${DAY_PART})(s)?(?: of(?= (?:the )?\\d| [a-z]+ \\d| [a-z]+day))?`,
      readDayPart,
    ],
    earlyOrLate: [
      '(early|late)r?(?: on)?(?= .*(?:morning|afternoon|evening|night))',
      (scan, shade) => fill(scan, scan.moment, { shade: shade as Moment['shade'] }),
    ],
  }),
  ...given(/^(?:in the )?[ap]m/, { halfOfDay: ['(?:in the )?([ap]m)', readHalfOfDay] }),
})
