// Times of day, and the hours within which a repeat runs.
import { DAY, HOUR, MINUTE, SECOND } from '../../civil.ts'
import { quote, TimeError } from '../../time-error.ts'
import { guess } from '../guesses.ts'
import {
  type Clock,
  fill,
  given,
  namesDay,
  omissionOf,
  type Rules,
  type Scan,
  saysMoreThan,
} from '../parts.ts'
import { AND, DAY_PART, MONTH, WEEKDAY } from '../words.ts'

const MERIDIEM = '(?: ?[ap]m|[ap])(?![a-z])'
const NAMED = '(?:12(?::00)? ?)?(?:noon|midday|midnight)'
const HOUR_NUMBER = `\\d\\d?(?: ?o'? ?clock)?(?:${MERIDIEM})?`
const HOUR_ONLY = `(?:${NAMED}|${HOUR_NUMBER})`
const PAST = `(?:half|(?:a |1 )?quarter|\\d\\d?(?: ?min(?:ute)?s?)?) (?:past|after)`
const TO = `(?:(?:a |1 )?quarter|\\d\\d? ?min(?:ute)?s?) (?:to|till?|before)`
const DIGITS = `\\d\\d?:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?|\\d\\d?[.h]\\d\\d|\\d{3,4}`
const CLOCK = `(?:${NAMED}|(?:${DIGITS})(?:${MERIDIEM}|(?<!:\\d\\d:\\d\\d)(?<=\\d{4}|[12]\\d[:.]\\d\\d|[7-9]:\\d\\d) ?(?:h|hrs|hours)(?![a-z]))?|\\d\\d?h(?![a-z])|${HOUR_NUMBER})`
const END = '(?![\\d:]|\\.\\d| ?(?:times|x)\\b)(?=z\\b|utc|gmt|[^a-z]|$)'

/** The last second of a day. */
export const END_OF_DAY: Clock = { text: 'end of day', hour: 23, past: HOUR - SECOND, form: 'exact' }

function readClock(text: string): Clock {
  const relative = /^(.+) (past|after|to|till?|before) (.+)$/.exec(text)
  if (relative) {
    const [, amount = '', direction, hour = ''] = relative
    const minutes = amount === 'half' ? 30 : amount.endsWith('quarter') ? 15 : Number.parseInt(amount, 10)
    if (minutes > 59) throw noSuchTime(text)
    return {
      ...readClock(hour),
      text,
      past: minutes * MINUTE * (direction === 'past' || direction === 'after' ? 1 : -1),
    }
  }
  if (/noon|mid/.test(text)) return { text, hour: text.endsWith('night') ? 0 : 12, past: 0, form: 'exact' }
  const [, hours = '', minutes, seconds = '0'] =
    /^(\d\d?)(?:[:.h]?(\d\d)(?::([\d.]+))?)?(?!\d)/.exec(text) ?? []
  const meridiem = /([ap])m?$/.exec(text)?.[1]
  const hour = Number(hours)
  const past = Number(minutes ?? 0) * MINUTE + Math.round(Number(seconds) * SECOND)
  const overflows = Number(minutes) > 59 || Number(seconds) >= 60 || hour * HOUR + past > DAY
  const contradicts = meridiem === 'a' ? hour > 12 : meridiem && (hour === 0 || hour > (minutes ? 23 : 12))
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
  if (/:|[ap]m?$|noon|mid|clock| (?:past|after|to|till?|before) |^0\d{3}/.test(text)) return true
  if (/^\d{4}$/.test(text) && /^ ?(?:z|utc|gmt)\b/.test(after)) return true
  const leadsDay =
    /^ (?:today|tomorrow|utc|gmt|on (?:the )?\d\d?(?:[a-z]{2})?$|on [a-z]{3})\b|^ on [a-z]+day\b/.test(
      after,
    ) ||
    (/h$/.test(text) && /^ [a-z]/.test(after))
  const besideDay =
    (leadsDay && !before) ||
    ((namesDay(moment) || moment.dayPart || moment.shift?.ms || parts.period?.days) && !/, ?$/.test(before))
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

/** "For" leads to a clock time only if the time is plain: "every day for 9" is not one. */
function readBooked(scan: Scan, text = ''): unknown {
  return /:|[ap]m$|noon|mid|clock| [a-z]+ /.test(text) && readClocks(scan, 'at', text)
}

function readEndOfDay(scan: Scan): void {
  if (/\bday|eod/.test(scan.words) && scan.moment !== scan.parts.until)
    scan.notes.push(guess(scan.words.replace(/^(?:at |by )/, ''), '23:59', 'the end of work', '5pm'))
  fill(scan, scan.moment, { clocks: [END_OF_DAY] })
}

const AT = '(at |by |around )?'
const RELATIVE = `(?:${PAST}|${TO}) ${HOUR_ONLY}`

/** Rules for a time of day. A bare number is one only after "at", or beside a day. */
export const clockRules = (): Rules => ({
  ...given(/ (?:past|after|to|till?|before) /, { pastOrTo: [`${AT}(${RELATIVE})${END}`, readClocks] }),
  ...given(/^[\d.]+,? .*(?:morning|lunch|afternoon|evening|night)/, {
    hourBeforeDayPart: [
      `(\\d\\d?(?:\\.?[0-5]\\d)?)(?=,? (?:tonight|(?:in|in the|this|tomorrow|at|(?:on )?(?:next )?${WEEKDAY}) (?:early |late )?${DAY_PART}|lunchtime))`,
      (scan, hour) => readClocks(scan, 'at', hour),
    ],
  }),
  ...given(/(?:,| and) ?(?:at )?(?:\d|noon|mid)/, {
    severalClocks: [
      `${AT}(${CLOCK}${END}(?:${AND}(?:at )?${CLOCK}${END}(?! ${MONTH}\\b(?! \\d\\d?\\b)|[/-]\\d))+)`,
      (scan, at, list) => readClocks(scan, at, list?.replaceAll('at ', '')),
    ],
  }),
  ...given(/\d|noon|mid/, { clock: [`${AT}(${CLOCK})${END}`, readClocks] }),
  ...given(/^for /, { forClock: [`for (${RELATIVE}|${CLOCK})${END}`, readBooked] }),
  ...given(/end of|eod/, {
    endOfDay: [
      `(?:at |by )?(?:the )?(?:eod|end of (?:the )?day|end of(?= (?:today|tomorrow|tmrw?|every day|(?:the |this |next )?${WEEKDAY})\\b))`,
      readEndOfDay,
    ],
  }),
  ...given(/^-/, {
    dashBeforeClock: [
      '-(?= ?\\d\\d?(?::| ?[ap]m))',
      ({ moment, parts }) => (namesDay(moment) || Boolean(parts.repeats)) && !moment.clocks,
    ],
    dashBeforeDay: ['-(?= to[dm])', ({ moment }) => Boolean(moment.clocks) && !namesDay(moment)],
  }),
})

function readWindow(scan: Scan, lead?: string, from = '', link?: string, to = ''): unknown {
  if ((lead === 'between ') !== (link === ' and ')) return false
  // With no "from", only clear clock times after a short period: 10-12 could be a date.
  if (
    !lead &&
    !(scan.parts.period?.ms && !/until|till/.test(link ?? '') && /[:m]/.test(from) && /[:m]/.test(to))
  )
    return false
  const omission = saysMoreThan(scan.moment) ? undefined : omissionOf(scan)
  return fill<{ window?: Clock[] }>(scan, omission ?? scan.parts, {
    window: [readClock(from), readClock(to)],
  })
}

export const windowRules = (): Rules =>
  given(/^(?:from|between) [\dnm]|^[\d:]+ ?(?:[ap]m ?)?(?:-|to) ?\d\d?[: ap]/, {
    window: [
      `(from |between )?(${CLOCK})( (?:to|until|till|and) | ?- ?)(${CLOCK})${END}(?! ${MONTH}\\b(?! \\d))`,
      readWindow,
    ],
  })
