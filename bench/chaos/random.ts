import { createHash } from 'node:crypto'

/** A repeatable series of choices. Series with different names do not disturb each other. */
export class Random {
  readonly #name: string
  #draws = 0

  constructor(seed: number, series: string) {
    this.#name = `${seed}/${series}`
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return (
      createHash('sha256')
        .update(`${this.#name}/${this.#draws++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    )
  }

  /** A whole number, both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1))
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)] as T
  }
}
