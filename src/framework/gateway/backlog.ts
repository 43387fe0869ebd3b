export interface Page {
  id: number
  /** When it was stored. */
  at: number
  /** A JSON array. */
  items: string
}

/** Batches that are waiting in the Gateway object's own storage, in order within each lane. */
export class Backlog {
  readonly #sql: SqlStorage
  #nextId: number

  constructor(sql: SqlStorage) {
    this.#sql = sql
    // With no rowid and no second index, storing a batch writes one row.
    sql.exec(`CREATE TABLE IF NOT EXISTS backlog (
      lane TEXT NOT NULL, id INTEGER NOT NULL, at INTEGER NOT NULL, chars INTEGER NOT NULL, items TEXT NOT NULL,
      PRIMARY KEY (lane, id)) WITHOUT ROWID`)
    this.#nextId = sql.exec<{ id: number }>('SELECT coalesce(max(id), 0) + 1 AS id FROM backlog').one().id
  }

  /** How much each lane holds. */
  sizes(): { lane: string; chars: number }[] {
    return this.#sql
      .exec<{ lane: string; chars: number }>('SELECT lane, sum(chars) AS chars FROM backlog GROUP BY lane')
      .toArray()
  }

  add(lane: string, items: string): Page {
    const page = { id: this.#nextId++, at: Date.now(), items }
    this.#sql.exec('INSERT INTO backlog VALUES (?, ?, ?, ?, ?)', lane, page.id, page.at, items.length, items)
    return page
  }

  first(lane: string): Page | undefined {
    const query = 'SELECT id, at, items FROM backlog WHERE lane = ? ORDER BY id LIMIT 1'
    return this.#sql.exec<Pick<Page, keyof Page>>(query, lane).toArray()[0]
  }

  /** Returns the characters freed: 0 if the page had gone already. */
  remove(lane: string, id: number): number {
    const query = 'DELETE FROM backlog WHERE lane = ? AND id = ? RETURNING chars'
    return this.#sql.exec<{ chars: number }>(query, lane, id).toArray()[0]?.chars ?? 0
  }
}
