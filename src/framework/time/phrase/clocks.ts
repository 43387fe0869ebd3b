import { DAY, HOUR, MINUTE, SECOND } from '../civil.ts'
import { quote, TimeError } from '../time-error.ts'
import {
  type Clock,
  type DayPart,
  fill,
  given,
  type Moment,
  namesDay,
  type Rule,
  type Scan,
} from './parts.ts'
import { AND } from './words.ts'

const MERIDIEM = '(?: ?[ap]m|[ap])(?![a-z])'
const NAMED = '(?:12(?::00)? ?)?(?:noon|midday|midnight)'
const HOUR_NUMBER = `\\d\\d?(?: ?o'? ?clock)?(?:${MERIDIEM})?`
const HOUR_ONLY = `(?:${NAMED}|${HOUR_NUMBER})`
const RELATIVE = `(?:half|(?:a )?quarter|\\d\\d?(?: min(?:ute)?s?)?) past ${HOUR_ONLY}|(?:(?:a )?quarter|\\d\\d? min(?:ute)?s?) (?:to|till?) ${HOUR_ONLY}`
const DIGITS = `\\d\\d?:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?|\\d\\d?[.h]\\d\\d|\\d{3,4}`
const CLOCK = `(?:${NAMED}|(?:${DIGITS})(?:${MERIDIEM}|(?<!:\\d\\d:\\d\\d)(?<=\\d{4}|[12]\\d[:.]\\d\\d|[7-9]:\\d\\d) ?(?:h|hrs|hours)(?![a-z]))?|\\d\\d?h(?![a-z])|${HOUR_NUMBER})`
const END = '(?![\\d:]|\\.\\d| ?(?:times|x)\\b)(?=z\\b|utc|gmt|[^a-z]|$)'
const USUAL_HOUR: Record<DayPart, number> = { morning: 9, afternoon: 15, evening: 18, night: 20 }

/** The time of day taken when a phrase names a day and no time. */
export const DEFAULT_TIME = 9 * HOUR

function readClock(text: string): Clock {
  const relative = /^(.+) (past|to|till?) (.+)$/.exec(text)
  if (relative) {
    const [, amount = '', direction, hour = ''] = relative
    const minutes = amount === 'half' ? 30 : amount.endsWith('quarter') ? 15 : Number.parseInt(amount, 10)
    if (minutes > 59) throw noSuchTime(text)
    return { ...readClock(hour), text, past: minutes * MINUTE * (direction === 'past' ? 1 : -1) }
  }
  if (/noon|mid/.test(text)) return { text, hour: text.endsWith('night') ? 0 : 12, past: 0, form: 'exact' }
  const [, hours = '', minutes, seconds = '0'] =
    /^(\d\d?)(?:[:.h]?(\d\d)(?::([\d.]+))?)?(?!\d)/.exec(text) ?? []
  const meridiem = /([ap])m?$/.exec(text)?.[1]
  const hour = Number(hours)
  const past = Number(minutes ?? 0) * MINUTE + Math.round(Number(seconds) * SECOND)
  const overflows = Number(minutes) > 59 || Number(seconds) >= 60 || hour * HOUR + past > DAY
  const contradicts = meridiem === 'a' ? hour > 12 : meridiem && (hour === 0 || hour > 12)
  if (overflows || contradicts || (hour === 24 && minutes === undefined)) throw noSuchTime(text)
  if (meridiem) return { text, hour: (hour % 12) + (meridiem === 'p' ? 12 : 0), past, form: 'exact' }
  const exact = hour > 12 || hours.startsWith('0') || /\dh/.test(text)
  return { text, hour, past, form: exact ? 'exact' : minutes === undefined ? 'bare' : 'plain' }
}

function noSuchTime(text: string): TimeError {
  return new TimeError(
    'impossible',
    `${quote(text)} is not a time of day. Write it like \`17:30\` or \`5:30pm\`.`,
  )
}

/** Whether text with no "at" before it can only be a clock time. */
function standsAlone(text: string, { moment, before, after, parts }: Scan): boolean {
  if (/:|[ap]m?$|noon|mid|clock| past | to | till? |^0\d{3}/.test(text)) return true
  if (/^\d{4}$/.test(text) && /^ ?(?:z|utc|gmt)\b/.test(after)) return true
  const leadsDay = /^ (?:today|tomorrow|utc|gmt)\b/.test(after) || (/h$/.test(text) && /^ [a-z]/.test(after))
  const besideDay =
    (leadsDay && !before) ||
    ((namesDay(moment) || moment.dayPart || parts.period?.days) && !/, ?$/.test(before))
  const [, hour, mark, minute] = /^(\d\d?)([.h])(\d\d)?$/.exec(text) ?? []
  if (mark === '.')
    return Boolean(besideDay) || (Number(hour) > 12 && (minute === '00' || Number(minute) > 12))
  if (mark === 'h' && minute) {
    if (besideDay || !/^[1-6]$/.test(hour ?? '')) return true
    const choices = `\`${text}m\` for a length of time, or \`0${hour}:${minute}\` for a time of day`
    throw new TimeError('ambiguous', `${quote(text)} can be read two ways. Write ${choices}.`)
  }
  // In "friday 13" the number may be a date.
  if (moment.weekdays && !moment.dates && !moment.dayPart && !parts.repeats && /^\d\d?$/.test(text))
    return false
  return Boolean(besideDay) && /^(?:\d\d?|(?:0\d|[7-9]|[12]\d)h|1\d[0-5]\d)$/.test(text)
}

function readClocks(scan: Scan, at?: string, list = ''): unknown {
  const texts = list.split(new RegExp(AND))
  if (!at && !texts.every((text) => standsAlone(text, scan))) return false
  return fill(scan, scan.moment, { clocks: texts.map(readClock) })
}

const AT = '(at |by |around )?'

/** Rules for a time of day. A bare number is one only after "at", or beside a day. */
export const clockRules = (): Rule[] => [
  ...given(/ past | to | till? /, [`${AT}(${RELATIVE})${END}`, readClocks]),
  ...given(/^[\d.]+ [tia]/, [
    '(\\d\\d?(?:\\.?[0-5]\\d)?)(?= (?:tonight|(?:in the|this|tomorrow|at) (?:morning|afternoon|evening|night)))',
    (scan, hour) => readClocks(scan, 'at', hour),
  ]),
  ...given(/(?:,| and) ?(?:at )?(?:\d|noon|mid)/, [
    `${AT}(${CLOCK}${END}(?:${AND}(?:at )?${CLOCK}${END})+)`,
    (scan, at, list) => readClocks(scan, at, list?.replaceAll('at ', '')),
  ]),
  ...given(/\d|noon|mid/, [`${AT}(${CLOCK})${END}`, readClocks]),
]

function readWindow(scan: Scan, lead?: string, from = '', link?: string, to = ''): unknown {
  if ((lead === 'between ') !== (link === ' and ')) return false
  // With no "from", only clear clock times after a short period: 10-12 could be a date.
  if (
    !lead &&
    !(scan.parts.period?.ms && !/until|till/.test(link ?? '') && /[:m]/.test(from) && /[:m]/.test(to))
  )
    return false
  return fill(scan, scan.parts, { window: [readClock(from), readClock(to)] })
}

export const windowRules = (): Rule[] =>
  given(/^(?:from|between) [\dnm]|^[\d:]+ ?(?:[ap]m ?)?(?:-|to) ?\d\d?[: ap]/, [
    `(from |between )?(${CLOCK})( (?:to|until|till|and) | ?- ?)(${CLOCK})${END}`,
    readWindow,
  ])

/** The hour that a clock means within a part of the day. The small hours of a night are 24 and up. */
function hourWithin({ text, hour, form }: Clock, part: DayPart): number {
  const small = part === 'night' && (form === 'exact' ? hour : hour % 12) < 6
  const result = small ? (hour % 12) + 24 : form === 'exact' || part === 'morning' ? hour : (hour % 12) + 12
  const [low, high] = { morning: [0, 11], afternoon: [12, 18], evening: [16, 23], night: [18, 29] }[part] as [
    number,
    number,
  ]
  if (result >= low && result <= high) return result
  throw new TimeError(
    'ambiguous',
    `${quote(text)} is not in the ${part}. Give just the time, such as \`9pm\`.`,
  )
}

/** Milliseconds after midnight for each clock time. Adds to `notes` whatever it had to assume. */
export function timesOf({ clocks, dayPart }: Moment, notes: string[]): number[] | undefined {
  if (!clocks) return dayPart && [USUAL_HOUR[dayPart] * HOUR]
  const mixed = clocks.some(({ text }) => /\d ?[ap]m?$/.test(text))
  return clocks.map((clock) => {
    const { text, hour, past, form } = clock
    if (dayPart) return hourWithin(clock, dayPart) * HOUR + past
    if (form !== 'exact' && (mixed || (form === 'bare' && hour < 7))) {
      throw new TimeError(
        'ambiguous',
        `${quote(text)} could be morning or evening. Write \`${hour}am\` or \`${hour}pm\`.`,
      )
    }
    if (form !== 'exact' && hour < 9)
      notes.push(`${quote(text)} was read as morning. Add \`pm\` for the evening.`)
    return hour * HOUR + past + (hour === 0 && past < 0 ? DAY : 0)
  })
}
