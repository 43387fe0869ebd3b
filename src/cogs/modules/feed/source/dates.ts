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

/** A feed's date as epoch milliseconds, taking UTC where it names no zone. An ambiguous one is no date. */
export function parseDate(raw: string | undefined): number | undefined {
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
