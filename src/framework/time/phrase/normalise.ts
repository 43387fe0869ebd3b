import { UNIT } from '../duration.ts'
import { MONTH, WEEKDAY } from './words.ts'

const ONES =
  `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen`.split(/\s/)
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ')
const ORDINALS =
  `zeroth first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s/)
const FRACTIONS: Record<string, string> = { '½': '.5', '¼': '.25', '¾': '.75' }
/** The zero of each script whose digits NFKC leaves alone: Arabic, Persian, Devanagari, Bengali and Thai. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50]

function plainDigit(digit: string): string {
  const value = ZEROS.map((zero) => (digit.codePointAt(0) ?? 0) - zero).find(
    (found) => found >= 0 && found <= 9,
  )
  return String(value ?? digit)
}

/** Removes differences of case, spacing, width and script. */
export function plainText(text: string): string {
  return (/^[ -~]*$/.test(text) ? text : toAscii(text))
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^["'`“]+ ?(.*?) ?["'`”]+$/, '$1')
}

/** Gives the ASCII form of whatever has one. */
function toAscii(text: string): string {
  return (
    text
      .replace(/(?:(\d) ?)?([½¼¾])/g, (_, whole = '0', part: string) => `${whole}${FRACTIONS[part]}`)
      // NFKC would turn 10² into 102.
      .replace(/[^\p{No}]+/gu, (run) => run.normalize('NFKC'))
      .replace(/\p{Cf}/gu, '')
      .replace(/(?![0-9])\p{Nd}/gu, plainDigit)
      .replace(/[\p{Pd}−]/gu, '-')
      .replace(/[‘’]/g, "'")
  )
}

type Rewrite = [pattern: RegExp, to: string | ((match: string, ...groups: string[]) => string)]

const tens = (word: string) => 20 + 10 * TENS.indexOf(word)

function buildRewrites(): Rewrite[] {
  const words = (source: string) => new RegExp(`\\b(?:${source})\\b`, 'g')
  const digit = ONES.slice(1, 10).join('|')
  return [
    [/(?<![a-z])([ap])\. ?m\b\.?/g, '$1m'],
    [/(?<!\d\.\d\d?)[.!]+$/g, ''],
    [new RegExp(`(?<![a-z])(${MONTH}|${WEEKDAY}|mins?|hrs?|secs?)\\.(?= |,)`, 'g'), '$1'],
    [/ ?& ?/g, ' and '],
    [
      words('(eastern|central|mountain|pacific) (standard|daylight)(?: time)?'),
      (_, area, season) => `${area[0]}${season[0]}t`,
    ],
    [words(`from (?=${WEEKDAY} (?:to|through|thru) ${WEEKDAY}\\b)`), ''],
    [
      words(`(${ONES.slice(1, 13).join('|')})[ -](?=(?:${[...ONES.slice(10), ...TENS].join('|')})\\b)`),
      '$1:',
    ],
    [
      /^(in |every |)(?:(\d+) )?1\/2 (?:an? )?(?=hour|hr|day|min)/g,
      (_, lead, whole = '0') => `${lead}${whole}.5 `,
    ],
    [/ ?@ ?/g, ' at '],
    [
      words(`(twenty|thirty)[ -](${ORDINALS.slice(1, 10).join('|')})(?!$)`),
      (_, ten, one) => `${tens(ten) + ORDINALS.indexOf(one)}th`,
    ],
    [
      words(`(${TENS.join('|')})(?:[ -](${digit}))?`),
      (_, ten, one) => `${tens(ten) + Math.max(0, ONES.indexOf(one))}`,
    ],
    [words(ONES.join('|')), (word) => `${ONES.indexOf(word)}`],
    [
      words(`(?<=(?:the|${MONTH}) )second|(?<!\\d |\\ba )second(?= (?:of|and|day|week|month|${WEEKDAY})\\b)`),
      '2nd',
    ],
    [words(ORDINALS.filter((word) => word !== 'second').join('|')), (word) => `${ORDINALS.indexOf(word)}th`],
    [words('thirtieth'), '30th'],
    [words('(?:once|1 time) (?:an?|per|every)|each'), 'every'],
    [words('everyday'), 'every day'],
    [words(`(?:a )?couple(?: of)?(?= ${UNIT})`), '2'],
    [words('(?:an? )?half(?: an?)?[ -](?:hour|hr)(?<!and a half hour)'), '30 minutes'],
    [words('half a (day|minute|year)'), (_, unit) => (unit === 'year' ? '6 months' : `0.5 ${unit}`)],
    [words('(?:a |1 )?quarter(?: of)?(?: an)?[ -]hour'), '15 minutes'],
    [words('3 quarters of an hour'), '45 minutes'],
    [words(`an?(?= (?=[a-z]{2})${UNIT})`), '1'],
    [words(`every (${UNIT}) and a half`), 'every 1.5 $1'],
    [words('(\\d+) and a half'), '$1.5'],
    [words(`(\\d+) ?(${UNIT}) and a half`), '$1.5 $2'],
    [new RegExp(`^(in |every |)(\\d+),(\\d\\d?)(?= ?${UNIT})`, 'g'), '$1$2.$3'],
  ]
}

let rewrites: Rewrite[] | undefined

/** Turns number words into digits, and other spellings into the ones that the grammar knows. */
export function standardWords(text: string): string {
  rewrites ??= buildRewrites()
  return rewrites.reduce((result, [pattern, to]) => result.replace(pattern, to as string), text).trim()
}
