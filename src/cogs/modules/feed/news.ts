import { type Fingerprint, fingerprint, pack, unpack } from './fingerprint.ts'
import type { Item } from './item.ts'
import { recogniseMoved } from './moved.ts'
import { recognise } from './recognise.ts'

/** What a feed's job remembers of the items that it has met. */
export interface Memory {
  /** Packed fingerprints: the items in the feed, then those that left it, latest first. */
  seen: string
  /** The date of the oldest item when the feed was added. */
  oldestAt?: number
  /** The date of the newest item so far. */
  newestAt?: number
  /** In a feed that is longer than what is watched, the date at which that ends. */
  watchedAfter?: number
  /** How many more items may be met before the feed is parsed whole, which tells what has left it. */
  skimLimit?: number
}

export const MEMORY_LIMITS = {
  /** At 23 characters each, these leave 13 KB of a job's data for everything else. */
  items: 5000,
  /** Of a longer feed, only this many can be new. The margin holds those that slide in when others are deleted. */
  watchedItems: 4000,
  departedItems: 1000,
  /** Below both margins, so that an item which is in the feed and not parsed is never forgotten. */
  skimmedItems: 500,
}

/** An item this much older than all that the feed held when it was added is not news, wherever it is listed. */
const LONG_AGO_MS = 30 * 86_400_000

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

/** `unread` counts the feed's other items, which are known to be as they were. */
export function findNews(items: readonly Item[], memory: Memory, unread = 0): News {
  const horizon = (unread > 0 && memory.watchedAfter) || 0
  const all = distinct(items.filter(({ publishedAt = Infinity }) => publishedAt > horizon))
  const tooLong = all.length > MEMORY_LIMITS.items
  const long = all.length > MEMORY_LIMITS.watchedItems
  const ranked = long ? likeliestNewFirst(all).slice(0, MEMORY_LIMITS.items) : all
  const prints = ranked.map(({ print }) => print)
  const remembered = unpack(memory.seen)
  const pairs = recognise(prints, remembered)
  const dated = ranked.map(({ item, print }) => ({ print, publishedAt: item.publishedAt }))
  recogniseMoved(dated, remembered, pairs, memory.newestAt)
  const isKnown = ({ print }: Entry): boolean => pairs.has(print)

  const watched = new Set(tooLong ? ranked.slice(0, MEMORY_LIMITS.watchedItems) : ranked)
  const listed = all.filter((entry) => watched.has(entry))
  const newestFirst = isOldestFirst(listed, isKnown) ? listed.toReversed() : listed
  // Deleting a post, or showing more of them, brings older ones in at the far end. They are backlog too.
  const lastKnown = pairs.size > 1 ? newestFirst.findLastIndex(isKnown) : Infinity
  const isBacklog = ({ item }: Entry, place: number): boolean =>
    (item.publishedAt ?? Infinity) < (memory.oldestAt ?? 0) - (place > lastKnown ? 0 : LONG_AGO_MS)
  const news = newestFirst.filter((entry, place) => !isKnown(entry) && !isBacklog(entry, place))

  const claimed = new Set(pairs.values())
  const departed = remembered.filter((print) => !claimed.has(print))
  // Memory never shrinks, so a feed that is briefly empty or short is still known when it comes back.
  const room = Math.min(
    MEMORY_LIMITS.items,
    Math.max(remembered.length, prints.length + unread + MEMORY_LIMITS.departedItems),
  )
  return {
    items: sortByDate(news.map(({ item }) => item).reverse()),
    remember(except) {
      const met = ranked.filter(({ item }) => !except?.has(item)).map(({ print }) => print)
      const newestAt = all.reduce((at, { item }) => Math.max(at, item.publishedAt ?? 0), memory.newestAt ?? 0)
      const skim =
        unread > 0 ? { skimLimit: (memory.skimLimit ?? 0) - prints.length + pairs.size } : skimOf(ranked)
      return { ...memory, ...skim, newestAt, seen: pack([...met, ...departed].slice(0, room)) }
    },
  }
}

/** After a whole reading. Where some items may be forgotten, only dates can tell them from news. */
function skimOf(ranked: readonly Entry[]): Pick<Memory, 'watchedAfter' | 'skimLimit'> {
  const [first, unwatched] = [ranked[0], ranked[MEMORY_LIMITS.watchedItems]]
  const watchedAfter = unwatched?.item.publishedAt
  const possible = !unwatched || (watchedAfter ?? Infinity) < (first?.item.publishedAt ?? Infinity)
  return { watchedAfter, skimLimit: possible ? MEMORY_LIMITS.skimmedItems : 0 }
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
