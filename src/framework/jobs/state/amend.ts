// Storage writes a long list's items once, in pages, and has to be told when one of them changes.

const amended = new WeakSet<object>()

/** Changes an item of a journal or an inbox. */
export function amend<T extends object>(item: T, changes: Partial<T>): void {
  Object.assign(item, changes)
  amended.add(item)
}

/** Whether the item has changed since this was last asked. */
export const takeAmendment = (item: object): boolean => amended.delete(item)
