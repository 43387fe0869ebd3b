import { ABBREVIATIONS, PLACES, RENAMED, SEVERAL_ZONES } from './places.ts'

interface Place {
  zone: string
  /** In `PLACES`, so safe to take as a zone with no other sign that one is meant. */
  wellKnown: boolean
}

/** A name without case, accents or punctuation. */
function fold(text: string): string {
  const short = text.slice(0, 100)
  return (/^[ -~]*$/.test(short) ? short : short.normalize('NFKD').replace(/[\p{M}\p{Cf}’]/gu, ''))
    .toLowerCase()
    .replace(/[.']/g, '')
    .replace(/[\s_/,-]+/g, ' ')
    .trim()
}

let index: Map<string, Place> | undefined

function places(): Map<string, Place> {
  if (index) return index
  const found = new Map<string, Place>([['utc', { zone: 'UTC', wellKnown: true }]])
  const add = (name: string, zone: string, wellKnown = false) => {
    const key = fold(name)
    if (!found.has(key)) found.set(key, { zone, wellKnown })
  }
  for (const line of PLACES.split('\n')) {
    const [zone = '', names = ''] = line.split(': ')
    for (const name of names.split(', ')) add(name, zone, true)
  }
  const renamed = new Map(RENAMED.split(/,\s/).map((pair) => pair.split(' ') as [string, string]))
  for (const listed of Intl.supportedValuesOf('timeZone')) {
    const zone = renamed.get(listed) ?? listed
    for (const name of new Set([zone, listed])) {
      add(name, zone)
      add(name.slice(name.lastIndexOf('/') + 1), zone)
    }
  }
  index = found
  return found
}

export function findPlace(name: string): Place | undefined {
  return places().get(fold(name))
}

export function findAbbreviation(name: string): [zone: string, hours?: number] | undefined {
  return Object.hasOwn(ABBREVIATIONS, name) ? ABBREVIATIONS[name] : undefined
}

/** `UTC+2`, `gmt-3:30` or `+0545` as a fixed zone. */
export function findOffset(text: string): string | null {
  const match = /^(?:utc|gmt)? ?([+-]) ?(0?\d|1[0-4])(?::?(00|30|45))?$/.exec(text)
  if (!match) return null
  const size = `${match[2]?.padStart(2, '0')}:${match[3] ?? '00'}`
  return size === '00:00' ? 'UTC' : `${match[1]}${size}`
}

/** An IANA link that the runtime knows but does not list, such as `US/Eastern`. */
function findLink(text: string): string | null {
  try {
    const zone = new Intl.DateTimeFormat('en-US', { timeZone: text }).resolvedOptions().timeZone
    return (zone.startsWith('Etc/') ? undefined : findPlace(zone)?.zone) ?? zone
  } catch {
    return null
  }
}

/** `Berlin, Germany`. Both names must agree, since there is a Paris in Texas. */
function findCityIn(text: string): string | undefined {
  const [city, region, ...more] = text.split(',')
  if (!city || !region || more.length > 0) return undefined
  const zone = findPlace(city)?.zone
  return zone && [findPlace(region)?.zone, ...zonesSharing(region)].includes(zone) ? zone : undefined
}

function zonesSharing(name: string): string[] {
  const wanted = fold(name)
  return SEVERAL_ZONES.split('\n').flatMap((line) => {
    const [names = '', zones = ''] = line.split(': ')
    return names.split(', ').includes(wanted) ? zones.split(' ') : []
  })
}

/**
 * The zone for an IANA name, city, country, abbreviation or offset, in any letter case. Null if there is none.
 *
 * @example
 * findZone('tokyo') // Asia/Tokyo
 * findZone('UTC+5:30') // +05:30
 */
export function findZone(name: string): string | null {
  const text = name.slice(0, 100).normalize('NFKC').trim().toLowerCase().replace(/[−–]/g, '-')
  if (/^etc\//.test(text)) return findLink(text)
  const named = findAbbreviation(text)?.[0] ?? findPlace(text.replace(/ time$/, ''))?.zone
  return findOffset(text) ?? named ?? findCityIn(text) ?? (text.includes('/') ? findLink(text) : null)
}

/**
 * Zones for what someone has typed so far, best first. Empty text gives the most used ones.
 *
 * @example
 * searchZones('canada', 2) // America/Toronto, America/Vancouver
 */
export function searchZones(typed: string, limit = 25): string[] {
  const several = zonesSharing(typed)
  const text = fold(typed)
  const ranks: string[][] = [[], [], []]
  for (const [name, { zone }] of places()) {
    const at = name.indexOf(text)
    if (at >= 0) ranks[at === 0 ? 0 : name.includes(` ${text}`) ? 1 : 2]?.push(zone)
  }
  const exact = findZone(typed)
  return [...new Set([...(exact ? [exact] : []), ...several, ...ranks.flat()])].slice(0, limit)
}
