// A site that changes its software gets new ids and links, and often new dates or summaries as well.
import type { Field, Fingerprint } from './fingerprint.ts'
import { isUnique } from './recognise.ts'

export interface Dated {
  print: Fingerprint
  publishedAt: number | undefined
}

/** One title that comes again may be news. This many at once show a move. */
const EVIDENCE = 2
/** The most that a date moves when a site changes its time zone. */
const ZONE_SHIFT_MS = 14 * 3_600_000

/**
 * Adds to `pairs` the items that are known by their titles alone, in a feed that has kept no id and no link.
 * `newestAt` is the latest date that the feed had before.
 */
export function recogniseMoved(
  current: readonly Dated[],
  remembered: readonly Fingerprint[],
  pairs: Map<Fingerprint, Fingerprint>,
  newestAt = Number.NEGATIVE_INFINITY,
): void {
  const kept = (field: Field): boolean =>
    [...pairs].some(([now, then]) => now[field] && now[field] === then[field])
  if (kept('id') || kept('link')) return
  const claimed = new Set(pairs.values())
  const byTitle = new Map(
    remembered.filter((print) => !claimed.has(print)).map((print) => [print.title, print]),
  )
  const ownTitle = isUnique(
    'title',
    current.map(({ print }) => print),
    remembered,
  )
  const candidates = current.flatMap(({ print, publishedAt }) => {
    const then = !pairs.has(print) && ownTitle(print) && byTitle.get(print.title)
    if (!then) return []
    const sameText = print.text === then.text && Boolean(print.text || !print.date || !then.date)
    return { print, then, laterBy: sameText ? 0 : (publishedAt ?? Infinity) - newestAt }
  })
  if (pairs.size + candidates.filter(({ laterBy }) => laterBy <= 0).length < EVIDENCE) return
  for (const { print, then, laterBy } of candidates) if (laterBy <= ZONE_SHIFT_MS) pairs.set(print, then)
}
