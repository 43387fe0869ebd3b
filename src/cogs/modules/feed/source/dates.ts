import { monthOf } from './months.ts'

// Date.parse knows only the North American abbreviations.
const ZONES: Readonly<Record<string, string>> = {
  WET: '+0000',
  WEST: '+0100',
  BST: '+0100',
  CET: '+0100',
  CEST: '+0200',
  EET: '+0200',
  EEST: '+0300',
  MSK: '+0300',
  HKT: '+0800',
  SGT: '+0800',
  JST: '+0900',
  KST: '+0900',
  AEST: '+1000',
  AEDT: '+1100',
  NZST: '+1200',
  NZDT: '+1300',
}
const YEAR_FIRST = /^\d{4}[-/]\d\d?[-/]\d\d?(?!\d)/
const NAMED_MONTH = /^(\d\d?[ -][a-z]{3,9}\.?[ -]|[a-z]{3,9}\.? \d\d?,? )\d{2,4}\b/i
const LIMITS = { chars: 64, latestMs: Date.UTC(9999, 0) }

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
)
const GERMAN_ZONES: Readonly<Record<string, string>> = { MEZ: 'CET', MESZ: 'CEST' }
// The day, the month and the year, with what other languages put around them, up to the time.
const DAY_FIRST =
  /^\D*(\d\d?)(?:\.|er|º)?[ .-](?:de )?(\p{L}+|(?<=\.)\d\d?|\d\d?(?=[月월]))[月월]?\.?[ .-](?:de )?(\d{4})\D*/u
const EAST_ASIAN = /^\D*(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일][^\d午오]*/u

/** A feed's date as epoch milliseconds, taking UTC where it names no zone. An ambiguous one is no date. */
export function parseDate(raw: string | undefined): number | undefined {
  if (!raw || raw.length > LIMITS.chars) return undefined
  const text = raw
    .normalize()
    .replace(/\s+/g, ' ')
    .replace(/MES?Z$/, (zone) => GERMAN_ZONES[zone] ?? zone)
  const [dayFirst, eastAsian] = [DAY_FIRST.exec(text), EAST_ASIAN.exec(text)]
  const [matched, day, word, year] = dayFirst ?? [
    eastAsian?.[0],
    eastAsian?.[3],
    eastAsian?.[2],
    eastAsian?.[1],
  ]
  if (!matched || !word) return parseEnglishDate(text)
  const english = word.length > 2 && MONTHS.find((name) => name.startsWith(word.toLowerCase()))
  const month = english || MONTHS[/^\d/.test(word) ? Number(word) - 1 : (monthOf(word) ?? -1)]
  const time = text.slice(matched.length).replace(/ Uhr\b/, '')
  return month && !/[午오]/.test(time)
    ? parseEnglishDate(`${day} ${month} ${year} ${time}`.trim())
    : undefined
}

export function parseEnglishDate(raw: string | undefined): number | undefined {
  if (!raw || raw.length > LIMITS.chars) return undefined
  // The weekday goes first: it is often in another language, where `mar` is a Tuesday.
  const text = raw
    .replace(/\s+/g, ' ')
    .replace(/^(\p{L}+\.?, ?|(mon|tue|wed|thu|fri|sat|sun)[a-z]* )/iu, '')
    .replace(/\b[A-Z]{3,4}$/, (zone) => ZONES[zone] ?? zone)
  // Date.parse would make something of nearly anything, such as `Issue 5` or `01/02/2026`.
  if (!YEAR_FIRST.test(text) && !NAMED_MONTH.test(text)) return undefined
  const zoned = /:\d\d(\.\d+)? ?([+-]\d\d:?\d\d|z|ut|utc|gmt|[ecmp][sd]t)/i.test(text)
  const time = Date.parse(zoned ? text : `${text.replace(/(?<=\d)T(?=\d)/, ' ')} UTC`)
  return time > 0 && time < LIMITS.latestMs ? time : undefined
}
