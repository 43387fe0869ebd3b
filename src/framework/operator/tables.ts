// D1's tables, into a backup and out of one. Values travel as text, since JSON would round large integers and has no bytes.

import type { RestoreSurvey, RowsLine } from '../core/backup.ts'
import { query } from '../db/database.ts'

const PAGE = { rows: 1000, bytes: 500_000 }

/** The jobs' objects and the buses write these again, and migrations keep their own record. */
const REBUILT = [
  ...['jobs', 'job_counts', 'job_tallies', 'budget_use', 'batch_events', 'bus_checks', 'rate_windows'],
  ...['d1_migrations', 'cog_migrations'],
]

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`

const encoded = (column: string): string =>
  `CASE typeof(${column}) WHEN 'text' THEN 't' || ${column} WHEN 'integer' THEN 'i' || ${column}
    WHEN 'real' THEN 'r' || quote(${column}) WHEN 'blob' THEN 'b' || hex(${column}) END`

const decoded = (value: string): string =>
  `CASE substr(${value}, 1, 1) WHEN 't' THEN substr(${value}, 2) WHEN 'i' THEN CAST(substr(${value}, 2) AS INTEGER)
    WHEN 'r' THEN CAST(substr(${value}, 2) AS REAL) WHEN 'b' THEN unhex(substr(${value}, 2)) END`

async function all<Row>(statement: D1PreparedStatement): Promise<Row[]> {
  return (await query(statement.all<Row>())).results
}

/** In the order that they were made, which puts a table before those that refer to it. */
export async function tableNames(DB: D1Database): Promise<string[]> {
  const tables = await all<{ name: string; sql: string }>(
    DB.prepare("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY rowid"),
  )
  // A virtual table keeps its insides in tables named after it, and fills them itself.
  const virtual = tables.filter(({ sql }) => /^create virtual/i.test(sql)).map(({ name }) => `${name}_`)
  return tables
    .map(({ name }) => name)
    .filter(
      (name) =>
        !REBUILT.includes(name) && !['sqlite_', '_cf_', ...virtual].some((start) => name.startsWith(start)),
    )
}

/** A table with no key of its own is told apart by its `rowid`, which then counts as a column. */
async function shapeOf(DB: D1Database, table: string): Promise<{ columns: string[]; key: string[] }> {
  const info = await all<{ name: string; pk: number }>(DB.prepare(`PRAGMA table_info(${quoted(table)})`))
  const columns = info.map(({ name }) => name)
  const key = info
    .filter(({ pk }) => pk > 0)
    .sort((a, b) => a.pk - b.pk)
    .map(({ name }) => name)
  return key.length > 0 ? { columns, key } : { columns: ['rowid', ...columns], key: ['rowid'] }
}

type Row = RowsLine['rows'][number]

/** The rows after the one with the key `after`, and the key of the last. Null when there are none. */
export async function readRows(
  DB: D1Database,
  table: string,
  after: Row | null,
): Promise<{ line: RowsLine; last: Row } | null> {
  const { columns, key } = await shapeOf(DB, table)
  const order = key.map(quoted).join(', ')
  const later = after ? `WHERE (${order}) > (${key.map((_, at) => decoded(`?${at + 1}`)).join(', ')})` : ''
  const select = <Value>(values: string[], limit: number): Promise<Value[][]> =>
    query(
      DB.prepare(
        `SELECT ${values.join(', ')} FROM ${quoted(table)} ${later} ORDER BY ${order} LIMIT ${limit}`,
      )
        .bind(...(after ?? []))
        .raw<Value[]>(),
    )
  const sizes = await select<number>(
    [columns.map((name) => `coalesce(octet_length(${quoted(name)}), 0)`).join(' + ')],
    PAGE.rows,
  )
  let [fitting, bytes] = [0, 0]
  for (const [size = 0] of sizes) {
    bytes += size
    if (fitting > 0 && bytes > PAGE.bytes) break
    fitting++
  }
  const rows =
    fitting > 0
      ? await select<string | null>(
          columns.map((name) => encoded(quoted(name))),
          fitting,
        )
      : []
  const last = rows.at(-1)
  return last
    ? {
        line: { kind: 'rows', table, columns, rows },
        last: key.map((name) => last[columns.indexOf(name)] ?? null),
      }
    : null
}

/** Adds the rows whose keys are missing, and gives how many. Triggers are held off, since what they did is in the backup too. */
export async function writeRows(DB: D1Database, { table, columns, rows }: RowsLine): Promise<number> {
  const triggers = await all<{ name: string; sql: string }>(
    DB.prepare(
      "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? ORDER BY rowid",
    ).bind(table),
  )
  const values = columns.map((_, at) => decoded(`(value ->> ${at})`))
  const insert = `INSERT OR IGNORE INTO ${quoted(table)} (${columns.map(quoted).join(', ')}) SELECT ${values.join(', ')} FROM json_each(?)`
  const results = await query(
    DB.batch([
      ...triggers.map(({ name }) => DB.prepare(`DROP TRIGGER ${quoted(name)}`)),
      DB.prepare(insert).bind(JSON.stringify(rows)),
      ...triggers.map(({ sql }) => DB.prepare(sql)),
    ]),
  )
  return results[triggers.length]?.meta.changes ?? 0
}

export async function describeTables(DB: D1Database): Promise<RestoreSurvey['tables']> {
  const names = await tableNames(DB)
  const [indexes, ...infos] = await query(
    DB.batch<{ name: string }>([
      DB.prepare("SELECT tbl_name AS name FROM sqlite_master WHERE type = 'index'"),
      ...names.map((name) => DB.prepare(`PRAGMA table_info(${quoted(name)})`)),
    ]),
  )
  return Object.fromEntries(
    names.map((table, at) => [
      table,
      {
        columns: ['rowid', ...(infos[at]?.results ?? []).map(({ name }) => name)],
        writes: 1 + (indexes?.results ?? []).filter(({ name }) => name === table).length,
      },
    ]),
  )
}
