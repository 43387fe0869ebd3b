import { around, count, current } from './invocation.ts'
import { refusal } from './ledger.ts'

type Rows = 'objectRowsRead' | 'objectRowsWritten'

const WRITES = /^\s*(insert|update|delete|replace|drop)/i

/** Counts an object's rows: SQL as SQLite reports it, and one row for each key and each change of the alarm. */
export function meterStorage(storage: DurableObjectStorage): void {
  const { kv, sql } = storage
  const exec = sql.exec.bind(sql)
  const list = kv.list.bind(kv)
  const keysIn = ([keys]: unknown[]): number =>
    typeof keys === 'string' ? 1 : Object.keys(keys as object).length

  const meter = (store: object, name: string, unit: Rows, rows: (args: unknown[]) => number): void =>
    around(store, name, (original, args) => {
      // Moving the clock sets every alarm again, outside any invocation.
      if (!current()) return original(...args)
      const refused = refusal(unit)
      if (refused && store === kv) throw refused
      if (refused) return Promise.reject(refused)
      count(unit, rows(args))
      return original(...args)
    })

  for (const store of [storage, kv]) {
    meter(store, 'get', 'objectRowsRead', keysIn)
    meter(store, 'list', 'objectRowsRead', ([options]) =>
      Math.max(1, [...list(options as SyncKvListOptions)].length),
    )
    for (const name of ['put', 'delete']) meter(store, name, 'objectRowsWritten', keysIn)
  }
  meter(storage, 'getAlarm', 'objectRowsRead', () => 1)
  for (const name of ['setAlarm', 'deleteAlarm']) meter(storage, name, 'objectRowsWritten', () => 1)

  // Cloudflare does not say how this is billed, so it is taken as a delete of every row.
  meter(storage, 'deleteAll', 'objectRowsWritten', () => {
    const tables = exec("select name from sqlite_master where type = 'table' and name not glob '_cf_*'")
    const sizes = tables
      .toArray()
      .map(({ name }) => Number(exec(`select count(*) as rows from "${name}"`).one().rows))
    return sizes.reduce((sum, size) => sum + size, [...list()].length)
  })

  around(sql, 'exec', (original, args) => {
    const refused = refusal(WRITES.test(String(args[0])) ? 'objectRowsWritten' : 'objectRowsRead')
    if (refused) throw refused
    const cursor = original(...args) as SqlStorageCursor<never>
    // A cursor's counts grow as it is read, and its reader cannot await.
    queueMicrotask(() => {
      count('objectRowsRead', cursor.rowsRead)
      count('objectRowsWritten', cursor.rowsWritten)
    })
    return cursor
  })
}
