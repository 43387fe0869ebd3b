/** A set of callbacks. */
export class Listeners<Args extends unknown[]> {
  readonly #listeners = new Set<(...args: Args) => unknown>()

  /** Returns the function that removes the listener. */
  add(listener: (...args: Args) => unknown): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  emit(...args: Args): unknown[] {
    return [...this.#listeners].map((listener) => listener(...args))
  }
}
