const RANGE = 2 ** 32

const randomWord = (): number => crypto.getRandomValues(new Uint32Array(1))[0] as number

/** Up to `count` of the items, each order of each choice being as likely as any other. */
export function sample<T>(items: readonly T[], count: number, word: () => number = randomWord): T[] {
  const pool = [...items]
  const chosen: T[] = []
  while (chosen.length < count && pool.length > 0) {
    const value = word()
    // The words past the last whole multiple would favour the first items.
    if (value >= RANGE - (RANGE % pool.length)) continue
    chosen.push(...pool.splice(value % pool.length, 1))
  }
  return chosen
}
