import type { Item } from './item.ts'

// Characters of six bits each. A field that identifies an item by itself is wider than one that only confirms.
const WIDTHS = { id: 6, link: 5, title: 4, text: 4, date: 4 } as const
const FIELDS = Object.keys(WIDTHS) as Field[]
const PRINT_CHARS = FIELDS.reduce((sum, field) => sum + WIDTHS[field], 0)
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const ABSENT = '.'
const TRACKING = /^(utm_\w+|fbclid|gclid|mc_[ce]id|phpsessid|jsessionid)$/i

export type Field = keyof typeof WIDTHS
/** Short hashes of what can identify an item. A field that the item lacks is ''. They are stored: never change them. */
export type Fingerprint = Record<Field, string>

export function fingerprint(item: Item): Fingerprint {
  const { title, summary, publishedAt } = item.asWritten ?? item
  return {
    id: hash(item.id, WIDTHS.id),
    link: hash(item.link && canonical(item.link), WIDTHS.link),
    title: hash(title, WIDTHS.title),
    text: hash(summary, WIDTHS.text),
    date: hash(publishedAt?.toString(), WIDTHS.date),
  }
}

/** Fingerprints as one string of fixed-width records, which is half the size of any JSON for them. */
export function pack(prints: readonly Fingerprint[]): string {
  return prints
    .map((print) => FIELDS.map((field) => print[field].padEnd(WIDTHS[field], ABSENT)).join(''))
    .join('')
}

export function unpack(packed: string): Fingerprint[] {
  let at = 0
  const take = (field: Field): string => {
    at += WIDTHS[field]
    return packed[at - 1] === ABSENT ? '' : packed.slice(at - WIDTHS[field], at)
  }
  return Array.from(
    { length: packed.length / PRINT_CHARS },
    () => Object.fromEntries(FIELDS.map((field) => [field, take(field)])) as Fingerprint,
  )
}

/** An address without the parts that vary while the page stays the same. */
export function canonical(link: string): string {
  const { host, pathname, searchParams, hash } = new URL(link)
  const query = new URLSearchParams([...searchParams].filter(([name]) => !TRACKING.test(name)))
  return `${host.replace(/^www\./, '')}${pathname.replace(/\/$/, '')}?${query}${hash}`
}

// Two multiplicative lanes. WebCrypto would cost a promise for each field of each item.
export function hash(text: string | undefined, width: number): string {
  if (!text) return ''
  let low = 0x811c9dc5
  let high = 0x9e3779b9
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x85ebca6b)
    low ^= low >>> 15
    high = Math.imul(high ^ low, 0xc2b2ae35)
    high ^= high >>> 13
  }
  const digit = (place: number): string =>
    DIGITS.charAt(((place < 5 ? high : low) >>> ((place % 5) * 6)) & 63)
  return Array.from({ length: width }, (_, place) => digit(place)).join('')
}
