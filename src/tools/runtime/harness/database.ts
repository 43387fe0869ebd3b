// Runs inside workerd, but is compiled with the tools, so it declares the little it needs of D1.
import type { Statement } from './protocol.ts'

export interface D1 {
  prepare(sql: string): { bind(...params: unknown[]): unknown }
  batch(statements: unknown[]): Promise<{ results: Record<string, unknown>[] }[]>
}

type Methods = Record<string, (...args: unknown[]) => unknown>

/** The tools' own way into D1, and the switch that makes it fail for the Worker. */
export class Database {
  down = false
  readonly #db: D1
  #batch: D1['batch'] | undefined

  constructor(db: D1) {
    this.#db = db
  }

  /** Makes every query of the Worker and its objects heed `down`. */
  intercept(): void {
    this.#batch = this.#db.batch
    this.#guard(Object.getPrototypeOf(this.#db), ['batch', 'exec'])
    this.#guard(Object.getPrototypeOf(this.#db.prepare('select 1')), ['all', 'first', 'raw', 'run'])
  }

  async query(statements: Statement[]): Promise<Record<string, unknown>[][]> {
    const prepared = statements.map(({ sql, params = [] }) => this.#db.prepare(sql).bind(...params))
    const answers = await (this.#batch ?? this.#db.batch).call(this.#db, prepared)
    return answers.map(({ results }) => results)
  }

  #guard(prototype: Methods, names: string[]): void {
    const isDown = (): boolean => this.down
    for (const name of names) {
      const original = prototype[name]
      prototype[name] = function (...args) {
        return isDown()
          ? Promise.reject(new Error('D1_ERROR: Network connection lost.'))
          : original?.apply(this, args)
      }
    }
  }
}
