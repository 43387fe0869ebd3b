import type { Field, Fingerprint } from './fingerprint.ts'

/**
 * Pairs the items now in a feed with remembered ones, one to one, from the surest evidence to the weakest.
 * Any one field may be missing, edited, shared by every item or different on every request.
 * Returns the remembered fingerprint of each item that is not new.
 */
export function recognise(
  current: readonly Fingerprint[],
  remembered: readonly Fingerprint[],
): Map<Fingerprint, Fingerprint> {
  const pairs = new Map<Fingerprint, Fingerprint>()
  const unclaimed = new Set(remembered)
  const pairBy = (fields: Field[], applies: (print: Fingerprint) => unknown): void => {
    const open = current.filter((print) => !pairs.has(print) && applies(print))
    if (open.length === 0) return
    const keyOf = (print: Fingerprint): string => fields.map((field) => print[field]).join()
    const candidates = Map.groupBy(unclaimed, keyOf)
    for (const print of open) {
      const match = candidates.get(keyOf(print))?.shift()
      if (!match) continue
      pairs.set(print, match)
      unclaimed.delete(match)
    }
  }
  const ownId = isUnique('id', current, remembered)
  const ownLink = isUnique('link', current, remembered)

  pairBy(['id', 'link', 'title', 'text', 'date'], () => true)
  // Before ids, since some feeds number their items by place.
  pairBy(['link', 'title', 'text', 'date'], ownLink)
  pairBy(['id'], ownId)
  // Where a feed keeps its ids or dates, a new one means something. Where none is kept, it means nothing.
  const keeps = (field: Field): boolean =>
    [...pairs].some(([now, then]) => now[field] && now[field] === then[field])
  const keepsIds = keeps('id')
  const idSaysNothing = (print: Fingerprint): boolean => !keepsIds || !ownId(print)

  pairBy(['link', 'title', 'text', 'date'], (print) => print.date || idSaysNothing(print))
  pairBy(
    ['link', 'title', 'date'],
    (print) => print.date && print.title && (ownLink(print) || idSaysNothing(print)),
  )
  // The site moved, or its links carry a token.
  pairBy(
    ['title', 'text', 'date'],
    (print) => print.date && (print.title || print.text) && idSaysNothing(print),
  )
  // A new site, with new summaries too.
  const keepsLinks = [...pairs].some(([now, then]) => ownLink(now) && now.link === then.link)
  if (!keepsIds && !keepsLinks) pairBy(['title', 'date'], (print) => print.title && print.date)
  // A feed that always says the same, such as "Backup done", has only its dates to tell items apart.
  const monotone =
    remembered.length > 1 && new Set(remembered.map((p) => p.link + p.title + p.text)).size === 1
  const keepsDates = monotone || keeps('date')
  pairBy(['link', 'title', 'text'], (print) => idSaysNothing(print) && (ownLink(print) || !keepsDates))

  // Edits, told by the link. A lone item with a new id is the latest report on a page that never moves.
  const byLink = (print: Fingerprint): boolean =>
    ownLink(print) && idSaysNothing(print) && (!print.id || current.length > 1)
  pairBy(['link', 'title'], (print) => byLink(print) && print.title)
  pairBy(['link', 'text'], (print) => byLink(print) && print.text)
  pairBy(['link', 'date'], (print) => byLink(print) && (print.date || current.length > 1))
  return pairs
}

export function isUnique(
  field: Field,
  ...lists: (readonly Fingerprint[])[]
): (print: Fingerprint) => boolean {
  const shared = new Set([''])
  for (const list of lists) {
    const met = new Set<string>()
    for (const print of list) (met.has(print[field]) ? shared : met).add(print[field])
  }
  return (print) => !shared.has(print[field])
}
