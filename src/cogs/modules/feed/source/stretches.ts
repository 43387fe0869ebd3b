// Tells which parts of a long feed have changed, without parsing any.
import { crc32 } from 'node:zlib'
import { hash } from '../fingerprint.ts'

/** A run of items, and a hash of their text. */
export interface Stretch {
  entries: string[]
  print: string
}

const PRINT_CHARS = 8
/** A feed of up to this many items is one stretch. */
const SHORT_FEED = 100
const STRETCHES = { usual: 128, most: 256, leastItems: 8 }

/** An item's own text decides whether a stretch ends with it, so one that is added moves no other boundary. */
export function stretchesOf(entries: readonly string[]): Stretch[] {
  const mean = Math.max(STRETCHES.leastItems, 2 ** Math.ceil(Math.log2(entries.length / STRETCHES.usual)))
  const stretches: Stretch[] = []
  let prints: string[] = []
  for (const [place, entry] of entries.entries()) {
    // This reads every byte of the feed, so it is left to native code.
    const print = hash(`${crc32(entry)} ${entry.length}`, PRINT_CHARS)
    prints.push(print)
    const mayEnd = entries.length > SHORT_FEED && stretches.length < STRETCHES.most - 1
    if (place < entries.length - 1 && !(mayEnd && numberOf(print) % mean === 0)) continue
    const first = place + 1 - prints.length
    stretches.push({ entries: entries.slice(first, place + 1), print: hash(prints.join(''), PRINT_CHARS) })
    prints = []
  }
  return stretches
}

export const packStretches = (stretches: readonly Stretch[]): string =>
  stretches.map(({ print }) => print).join('')

/** The items of the stretches that are not among `known`, with a few neighbours that show where they stand. */
export function changedEntries(stretches: readonly Stretch[], known: string): string[] {
  const prints = new Set(known.match(new RegExp(`.{${PRINT_CHARS}}`, 'g')))
  const changed = stretches.map(({ print }) => !prints.has(print))
  return stretches.flatMap(({ entries }, place) => {
    if (changed[place]) return entries
    const isNeighbour = (_: string, at: number): unknown =>
      (changed[place - 1] && at < 2) || (changed[place + 1] && at >= entries.length - 2)
    return entries.filter(isNeighbour)
  })
}

// A print's characters are those of base64.
const numberOf = (print: string): number =>
  [...atob(print)].reduce((sum, byte) => (sum * 256 + byte.charCodeAt(0)) % 2 ** 24, 0)
