import { eq } from 'drizzle-orm'
import { withTimeout } from '../core/async.ts'
import { LIMITS } from '../core/limits.ts'
import type { Scope } from '../core/scope.ts'
import { type Database, query } from '../db/database.ts'
import { unloadedCogs } from '../db/schema.ts'

const PATIENCE_MS = 1000
const MAX_SCOPES = 10_000
const NONE: ReadonlySet<string> = new Set()

interface Entry {
  askedAt: number
  /** The latest answer, which stands in while D1 gives none. */
  known: ReadonlySet<string>
  /** D1 has answered this time. */
  answered?: boolean
  asking?: Promise<ReadonlySet<string>>
}

/** Which cogs each server has switched off, remembered for a few seconds in each isolate. */
export class UnloadedCogs {
  readonly #db: Database
  readonly #scopes = new Map<Scope, Entry>()

  constructor(db: Database) {
    this.#db = db
  }

  /** It never rejects, and never waits for D1 longer than a second. Without an answer it gives `assumed`, or the last. */
  async get(scope: Scope, fresh = false, assumed?: ReadonlySet<string>): Promise<ReadonlySet<string>> {
    if (!scope.startsWith('guild:')) return NONE
    const cached = this.#scopes.get(scope)
    const entry =
      cached && !fresh && Date.now() - cached.askedAt < LIMITS.cogStateCacheMs ? cached : this.#ask(scope)
    if (!entry.asking) return entry.known
    // The request that began the query may be cancelled, and then the promise never settles.
    const known = await withTimeout(entry.asking, PATIENCE_MS, () => {
      entry.asking = undefined
      return entry.known
    })
    return entry.answered ? known : (assumed ?? known)
  }

  #ask(scope: Scope): Entry {
    const entry: Entry = { askedAt: Date.now(), known: this.#scopes.get(scope)?.known ?? NONE }
    if (this.#scopes.size >= MAX_SCOPES) this.#scopes.clear()
    this.#scopes.set(scope, entry)
    const rows = this.#db
      .select({ cog: unloadedCogs.cog })
      .from(unloadedCogs)
      .where(eq(unloadedCogs.scope, scope))
    entry.asking = query(rows)
      .then((found): ReadonlySet<string> => {
        entry.answered = true
        return new Set(found.map(({ cog }) => cog))
      })
      .catch(() => entry.known)
      .then((known) => Object.assign(entry, { known, asking: undefined }).known)
    return entry
  }
}
