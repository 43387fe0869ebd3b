// Loose ways to give a length of time, turned into figures and units.
import { UNIT } from '../../duration.ts'
import { type Rewrites, words } from './rewrite.ts'

/** How many parts, and of what size: "three quarters". By here "a third" reads `a 3th`. */
const FRACTION = '(?:(an?|[1-3])[ -])?(half|quarters?|thirds|(?<=[a1][ -])3th)'
const HAS_FRACTION = /half|quarter|thirds|3th/

function fractionOf(count: string | undefined, size: string): number {
  return (Number(count) || 1) / (size === 'half' ? 2 : size.startsWith('q') ? 4 : 3)
}

/** The grammar refuses `7.25 hours` as a possible time of day, which "seven and a quarter hours" is not. */
function lengthText(amount: number, unit: string): string {
  if (amount < 1 && unit.startsWith('h')) return `${Math.round(amount * 60)} minutes`
  return `${amount}${amount % 1 === 0.25 ? '00' : ''} ${unit}`
}

export const lengths = (): Rewrites => ({
  hyphenBeforeUnit: [/\d-[a-z]/, `(?<=\\d)-(?=${UNIT}|hourly)`, ' '],
  minuteAndSecondMarks: [
    /\d['"”′]/,
    `^(in |every |)(?:(\\d+)['′](?!['′]))? ?(?:(\\d+)(?:["”]|['′]{2}))?$`,
    (_, lead, minutes = '0', seconds = '0') => `${lead}${minutes}m${seconds}s`,
  ],
  figuresFraction: [
    /[1-3]\/[2-4]/,
    '^(in |every |)(?:(\\d+) (?:and )?)?(1/[234]|2/3|3/4) ?(?:of )?(?:an? )?(?=h|day|min|week|year)',
    (_, lead, whole = '0', part) => `${lead}${Number(whole) + Number(part[0]) / Number(part[2])} `,
  ],
  couple: [/couple|pair/, words(`(?:a )?(?:couple|pair)(?: of)?(?= ${UNIT}| business| working)`), '2'],
  dozen: [
    /dozen/,
    words(`(half an?|an?|\\d) dozen(?= ${UNIT})`),
    (_, count) => `${count.startsWith('half') ? 6 : (Number(count) || 1) * 12}`,
  ],
  soManyHourly: [/.hourly/, '^(half|quarter|\\d+)[ -]hourly\\b', 'every $1 hour'],
  fractionBeforeUnit: [
    HAS_FRACTION,
    words(`(?<!on the )(?:(\\d+) and )?${FRACTION}(?: of)?(?: an?)?[ -](${UNIT})`),
    (_, whole = '0', count, size, unit) => lengthText(Number(whole) + fractionOf(count, size), unit),
  ],
  articleAsOne: [/\ban? /, words(`an?(?= (?=[a-z]{2})${UNIT}| (?:business|working) day| decade)`), '1'],
  unitAlone: [
    / and |next|coming/,
    '(?<=^|^in )(?=(?:hour|minute|day|week|year) and )|(?<=every )(?=[a-z]+ and (?:an? )?(?:half|quarter))|(?<=for (?:the )?(?:next|coming) )(?=(?:hour|day|week|fortnight|month|year)\\b)',
    '1 ',
  ],
  fractionAfterUnit: [
    HAS_FRACTION,
    words(`(\\d+) ?(${UNIT}) and ${FRACTION}(?! past| to)`),
    (_, whole, unit, count, size) => lengthText(Number(whole) + fractionOf(count, size), unit),
  ],
  quartersOfYear: [
    /quarter/,
    words(
      '(?:(?<=every )(other )?|(?<=^|in |every )([1-9]\\d?) )quarters?(?! (?:past|to|till?|after|before|of))',
    ),
    (_, other, count) => `${other ? 6 : Number(count ?? 1) * 3} months`,
  ],
  decades: [/decade/, words('(\\d+) decades?'), (_, count) => `${count}0 years`],
  decimalComma: [/\d,\d/, `^(in |every |)(\\d+),(\\d\\d?)(?= ?${UNIT})`, '$1$2.$3'],
  thousandsComma: [/\d,\d/, `(?<=^|in |every |for )([1-9]\\d?),(\\d{3})(?= ?${UNIT}| times)`, '$1$2'],
  // With no "in", `1h 30` could be a time of day.
  minutesWithoutUnit: [
    /[hrs,d] \d\d?$/,
    '^(?:in \\d+ ?h|(?:in |after |every )?\\d+ ?(?:hrs?|hours?))(?:,| and)? [0-5]?\\d$',
    '$&m',
  ],
  secondsWithoutUnit: [/min.* \d\d$/, '^(?:in |after |every )?\\d+ ?min(?:ute)?s?(?: and)? [0-5]\\d$', '$&s'],
})
