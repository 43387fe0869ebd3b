import { around, current, tally } from './invocation.ts'

/** Counts an object's rows: SQL as SQLite reports it, and one row for each key and each change of the alarm. */
export function meterStorage(storage: DurableObjectStorage): void {
  const { kv, sql } = storage
  const exec = sql.exec.bind(sql)
  const list = kv.list.bind(kv)
  const keysIn = (keys: unknown): number =>
    typeof keys === 'string' ? 1 : Object.keys(keys as object).length

  for (const store of [storage, kv]) {
    around(store, 'get', (get, args) => {
      tally.objectRowsRead += keysIn(args[0])
      return get(...args)
    })
    for (const name of ['put', 'delete']) {
      around(store, name, (write, args) => {
        tally.objectRowsWritten += keysIn(args[0])
        return write(...args)
      })
    }
    around(store, 'list', (original, args) => {
      tally.objectRowsRead += Math.max(1, [...list(args[0] as SyncKvListOptions)].length)
      return original(...args)
    })
  }

  const alarmCalls = {
    getAlarm: 'objectRowsRead',
    setAlarm: 'objectRowsWritten',
    deleteAlarm: 'objectRowsWritten',
  } as const
  for (const [name, unit] of Object.entries(alarmCalls)) {
    around(storage, name, (original, args) => {
      // Moving the clock sets every alarm again, outside any invocation.
      if (current()) tally[unit]++
      return original(...args)
    })
  }

  around(sql, 'exec', (original, args) => {
    const cursor = original(...args) as SqlStorageCursor<never>
    // A cursor's counts grow as it is read, and its reader cannot await.
    queueMicrotask(() => {
      tally.objectRowsRead += cursor.rowsRead
      tally.objectRowsWritten += cursor.rowsWritten
    })
    return cursor
  })

  // Cloudflare does not say how this is billed, so it is taken as a delete of every row.
  around(storage, 'deleteAll', (deleteAll, args) => {
    const tables = exec("select name from sqlite_master where type = 'table' and name not glob '_cf_*'")
    for (const { name } of tables.toArray()) {
      tally.objectRowsWritten += Number(exec(`select count(*) as rows from "${name}"`).one().rows)
    }
    tally.objectRowsWritten += [...list()].length
    return deleteAll(...args)
  })
}
