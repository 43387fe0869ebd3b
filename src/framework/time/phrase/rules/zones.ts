import { quote, TimeError } from '../../time-error.ts'
import { findAbbreviation, findOffset, findPlace, findZone } from '../../zone-names.ts'
import { fill, type Rule, type Rules, type Scan } from '../parts.ts'

/** Names that stand for more than one zone. For someone who lives in one of these, it is that one. */
const SHARED: Record<string, string[]> = {
  ist: ['Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem'],
  ast: ['America/Halifax', 'America/Puerto_Rico', 'Asia/Riyadh'],
  cst: ['Asia/Shanghai', 'Asia/Taipei', 'America/Mexico_City', 'America/Regina'],
  pst: ['Asia/Manila'],
  mst: ['America/Phoenix'],
  bst: ['Asia/Dhaka'],
  aest: ['Australia/Brisbane'],
  acst: ['Australia/Darwin'],
}

function setZone(scan: Scan, zone: string | null | undefined, hours?: number): void {
  if (!zone) {
    throw new TimeError(
      'zone',
      `${quote(scan.words)} is not a time zone that I know. Try \`Europe/Berlin\` or \`UTC+2\`.`,
    )
  }
  fill(scan, scan.parts, { zone: { text: scan.words, zone, hours } })
}

function readAbbreviation(scan: Scan, name = ''): unknown {
  const shared = Object.hasOwn(SHARED, name) ? SHARED[name] : undefined
  if (shared?.includes(findZone(scan.userZone) ?? '')) return setZone(scan, scan.userZone)
  const known = findAbbreviation(name)
  if (known) return setZone(scan, ...known)
  if (!shared) return false
  const choices = shared.map((zone) => `\`${zone}\``).join(' or ')
  throw new TimeError('ambiguous', `${quote(name.toUpperCase())} names several zones. Write ${choices}.`)
}

function readOffset(scan: Scan): unknown {
  // 9:00-10:00 is a range of times. An offset touches its time only in a full ISO date, or with a plus.
  const touches = !scan.before.endsWith(' ') && scan.words.startsWith('-')
  if (!scan.moment.clocks || (touches && !/t\d\d:\d\d$|:\d\d:[\d.]+$/.test(scan.before))) return false
  return setZone(scan, findOffset(scan.words))
}

/** A place counts as a zone after "in" or before "time". Without either it must be well known: Christmas is an island. */
function readPlace(scan: Scan, lead?: string, name = '', suffix?: string): unknown {
  if (!scan.before || !(lead || suffix || scan.moment.clocks || scan.parts.cron)) return false
  const place = findPlace(name)
  const meant =
    (place?.wellKnown && (scan.moment.clocks || scan.parts.cron)) ||
    ((lead || suffix) && !/^(?:christmas|easter)$/.test(name))
  return place && meant ? setZone(scan, place.zone) : false
}

const NAME = '(?!time\\b)[a-zà-ÿ]+'

const placeOf = (words: number): Rule => [
  `(in )?(${NAME}(?: ${NAME}){${words - 1}})( time)?(?![à-ÿ])`,
  readPlace,
]

export const zoneRules = (): Rules => ({
  namedOffset: ['(?:utc|gmt) ?[+-] ?[\\d:]+(?!\\.\\d)', (scan) => setZone(scan, findOffset(scan.words))],
  bareOffset: ['[+-]\\d\\d(?::?\\d\\d)?', readOffset],
  utc: ['(?:in )?(?:utc|gmt)(?: time)?|(?<=\\d ?)z', (scan) => setZone(scan, 'UTC')],
  ianaName: [
    '(?:in )?([a-z]+(?:/[a-z][\\w+-]*)+)(?: time)?',
    (scan, name = '') => setZone(scan, findZone(name)),
  ],
  abbreviation: ['(?:in )?([a-z]{2,4})(?: time)?', readAbbreviation],
  placeOfFourWords: placeOf(4),
  placeOfThreeWords: placeOf(3),
  placeOfTwoWords: placeOf(2),
  placeOfOneWord: placeOf(1),
})
