import { around, count, countSubrequest, current } from './invocation.ts'
import { refusal } from './ledger.ts'

/** Counts queries, and the rows that D1 itself reports for them. */
export function meterD1(db: D1Database): void {
  const statements: D1PreparedStatement = Object.getPrototypeOf(db.prepare('select 1'))
  const { all } = statements

  async function counted<T extends D1Result | D1Result[]>(query: () => Promise<T>): Promise<T> {
    if (!current()) return query()
    // Past either limit, D1 runs no query of any kind.
    const refused = countSubrequest('d1Queries') ?? refusal('d1RowsRead', 'd1RowsWritten')
    if (refused) throw refused
    const answer = await query()
    for (const { meta } of [answer].flat() as D1Result[]) {
      count('d1RowsRead', meta.rows_read)
      count('d1RowsWritten', meta.rows_written)
    }
    return answer
  }

  around(Object.getPrototypeOf(db), 'batch', (batch, args) =>
    counted(() => batch(...args) as Promise<D1Result[]>),
  )
  for (const name of ['all', 'run'])
    around(statements, name, (run) => counted(() => run() as Promise<D1Result>))

  // These two drop the row counts, so they are answered from `all`.
  const rowsOf = async (statement: object): Promise<Record<string, unknown>[]> =>
    (await counted(() => all.call(statement) as Promise<D1Result<Record<string, unknown>>>)).results
  around(statements, 'first', async (_, [column], statement) => {
    const [row] = await rowsOf(statement)
    return (column === undefined ? row : row?.[column as string]) ?? null
  })
  around(statements, 'raw', async (raw, args, statement) => {
    const rows = await rowsOf(statement)
    // Rows as objects lose columns that share a name, so a read is repeated for its result.
    const reads = /^\s*select/i.test(Reflect.get(statement, 'statement'))
    return reads ? raw(...args) : rows.map(Object.values)
  })
}
