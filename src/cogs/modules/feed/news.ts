import { type Fingerprint, fingerprint, pack, unpack } from './fingerprint.ts'
import type { Item } from './item.ts'
import { recognise } from './recognise.ts'

/** What a feed's job remembers of the items that it has met. */
export interface Memory {
  /** Packed fingerprints: the items in the feed, then those that left it, latest first. */
  seen: string
  /** The date of the oldest item when the feed was added. */
  oldestAt?: number
}

export const MEMORY_LIMITS = {
  /** At 23 characters each, these leave 13 KB of a job's data for everything else. */
  items: 5000,
  /** Of a longer feed, only this many can be new. The margin holds those that slide in when others are deleted. */
  watchedItems: 4000,
  departedItems: 1000,
}

interface Entry {
  item: Item
  print: Fingerprint
}

/** The memory of a feed that was just added: all that it holds now is backlog. */
export function rememberAll(items: readonly Item[]): Memory {
  const dates = items.flatMap((item) => item.publishedAt ?? [])
  const oldestAt = dates.length > 0 ? dates.reduce((a, b) => Math.min(a, b)) : undefined
  return findNews(items, { seen: '', oldestAt }).remember()
}

export interface News {
  /** The items not met before, oldest first. */
  items: Item[]
  /** The memory that includes them, apart from any that are to be found again next time. */
  remember(except?: ReadonlySet<Item>): Memory
}

export function findNews(items: readonly Item[], memory: Memory): News {
  const all = distinct(items)
  const tooLong = all.length > MEMORY_LIMITS.items
  const ranked = tooLong ? likeliestNewFirst(all).slice(0, MEMORY_LIMITS.items) : all
  const prints = ranked.map(({ print }) => print)
  const remembered = unpack(memory.seen)
  const pairs = recognise(prints, remembered)
  const isKnown = ({ print }: Entry): boolean => pairs.has(print)

  const watched = new Set(tooLong ? ranked.slice(0, MEMORY_LIMITS.watchedItems) : ranked)
  const listed = all.filter((entry) => watched.has(entry))
  const newestFirst = isOldestFirst(listed, isKnown) ? listed.toReversed() : listed
  // Deleting a post, or showing more of them, brings older ones in at the far end. They are backlog too.
  const lastKnown = pairs.size > 1 ? newestFirst.findLastIndex(isKnown) : Infinity
  const isBacklog = ({ item }: Entry, place: number): boolean =>
    place > lastKnown && (item.publishedAt ?? Infinity) < (memory.oldestAt ?? 0)
  const news = newestFirst.filter((entry, place) => !isKnown(entry) && !isBacklog(entry, place))

  const claimed = new Set(pairs.values())
  const departed = remembered.filter((print) => !claimed.has(print))
  // Memory never shrinks, so a feed that is briefly empty or short is still known when it comes back.
  const room = Math.min(
    MEMORY_LIMITS.items,
    Math.max(remembered.length, prints.length + MEMORY_LIMITS.departedItems),
  )
  return {
    items: sortByDate(news.map(({ item }) => item).reverse()),
    remember(except) {
      const met = ranked.filter(({ item }) => !except?.has(item)).map(({ print }) => print)
      return { ...memory, seen: pack([...met, ...departed].slice(0, room)) }
    },
  }
}

// An item listed twice counts once. An id alone does not show that: some feeds give every item the same one.
function distinct(items: readonly Item[]): Entry[] {
  const entries = new Map<string, Entry>()
  for (const item of items) {
    const print = fingerprint(item)
    const key = print.id && print.title ? [print.id, print.link, print.title].join() : pack([print])
    if (!entries.has(key)) entries.set(key, { item, print })
  }
  return [...entries.values()]
}

// Without dates, news may arrive at either end.
function likeliestNewFirst(entries: readonly Entry[]): Entry[] {
  const fromEnd = (place: number): number => Math.min(place, entries.length - 1 - place)
  return entries
    .map((entry, place) => ({ entry, date: entry.item.publishedAt ?? Number.MAX_SAFE_INTEGER, place }))
    .sort((a, b) => b.date - a.date || fromEnd(a.place) - fromEnd(b.place))
    .map(({ entry }) => entry)
}

// Most feeds list the newest first. Rising dates show otherwise, or failing dates, news that follows all known items.
function isOldestFirst(entries: readonly Entry[], isKnown: (entry: Entry) => boolean): boolean {
  const dates = entries.flatMap(({ item }) => item.publishedAt ?? [])
  const trend = dates.reduce((sum, date, place) => sum + Math.sign(date - (dates[place - 1] ?? date)), 0)
  if (trend !== 0) return trend > 0
  return (
    entries.findIndex((entry) => !isKnown(entry)) > entries.findLastIndex(isKnown) && entries.some(isKnown)
  )
}

// Undated items keep their places, and the dated ones are sorted around them.
function sortByDate(items: Item[]): Item[] {
  const dated = items
    .filter((item) => item.publishedAt !== undefined)
    .sort((a, b) => (a.publishedAt ?? 0) - (b.publishedAt ?? 0))
    .values()
  return items.map((item) => (item.publishedAt === undefined ? item : (dated.next().value ?? item)))
}
