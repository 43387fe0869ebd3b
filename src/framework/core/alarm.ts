/** An alarm this long overdue may be reported as set and yet never run. */
const STALE_MS = 30_000
/** The runtime cannot hold a time that is centuries away, so one is approached in steps. */
const DECADE_MS = 3650 * 86_400_000

/** An object's one alarm. Each `setAlarm` is a billed write, so it is set only when the time changes. */
export class Alarm {
  readonly #storage: DurableObjectStorage
  /** Undefined until this instance has set it or been woken by it. */
  #setFor: number | null | undefined
  #ringing = false

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage
  }

  /** Runs the alarm's work. Meanwhile `set` does nothing: a later alarm would cancel the retry that follows a crash. */
  async ring(work: () => Promise<void>): Promise<void> {
    this.#ringing = true
    try {
      await work()
    } finally {
      this.#ringing = false
      this.#setFor = null
    }
  }

  set(wanted: number | null): void {
    if (this.#ringing) return
    const now = Date.now()
    const at = wanted && Math.min(wanted, (Math.floor(now / DECADE_MS) + 2) * DECADE_MS)
    const current = this.#setFor
    if (at === null) {
      // One that is left set only wakes the object to find nothing to do.
      if (typeof current === 'number') void this.#storage.deleteAlarm()
      this.#setFor = null
    } else if (at > now ? at !== current : !(current && current <= now && current > now - STALE_MS)) {
      this.#setFor = Math.max(at, now)
      void this.#storage.setAlarm(this.#setFor)
    }
  }

  /** Reads what the alarm is set for, once, which saves a write if it is already right. */
  async learn(): Promise<void> {
    if (this.#setFor !== undefined) return
    const stored = await this.#storage.getAlarm()
    if (this.#setFor === undefined) this.#setFor = stored
  }

  /** Makes the next `set` write, whatever the alarm is thought to be. */
  invalidate(): void {
    this.#setFor = undefined
  }
}
