/** Callers who were told to come back, by line. They hold nothing: the count only spaces out later ones. */
export class Bookings {
  /** Return times, ascending. */
  readonly #lines = new Map<string, number[]>()

  add(line: string, at: number): void {
    const times = this.#lines.get(line) ?? []
    times.splice(times.findLastIndex((time) => time <= at) + 1, 0, at)
    this.#lines.set(line, times)
  }

  count(line: string): number {
    return this.#lines.get(line)?.length ?? 0
  }

  /** How many are booked, counting at most `cap(line)` in each line. */
  total(cap: (line: string) => number): number {
    let total = 0
    for (const [line, times] of this.#lines) total += Math.min(times.length, cap(line))
    return total
  }

  /** The first period, counting from 0 at `from`, with fewer than `capacity` booked; and how many it has. */
  firstGap(
    line: string,
    from: number,
    periodMs: number,
    capacity: number,
  ): { period: number; taken: number } {
    const gap = { period: 0, taken: 0 }
    for (const time of this.#lines.get(line) ?? []) {
      const period = Math.floor((time - from) / periodMs)
      if (period > gap.period) break
      if (period === gap.period && ++gap.taken >= capacity)
        Object.assign(gap, { period: period + 1, taken: 0 })
    }
    return gap
  }

  /** Forgets those who are due back. */
  prune(now: number): void {
    for (const [line, times] of this.#lines) {
      const due = times.findIndex((time) => time > now)
      if (due < 0) this.#lines.delete(line)
      else if (due > 0) times.splice(0, due)
    }
  }
}
