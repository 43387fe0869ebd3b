// D1 and the objects as plain JSON, so that a fixture does not depend on how the local runtime lays out its files.
import { runInDurableObject } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { reached } from '../support/worker.ts'

const SCHEMA = `SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL
  AND substr(name, 1, 1) <> '_' AND name NOT LIKE 'sqlite%' AND name <> 'd1_migrations' ORDER BY rowid`

const insert = (table, row) => [
  `INSERT OR REPLACE INTO ${table} (${Object.keys(row).map((column) => `"${column}"`)}) VALUES (${Object.keys(row).map(() => '?')})`,
  ...Object.values(row),
]

async function readTables(run) {
  const schema = await run(SCHEMA)
  const tables = {}
  for (const { type, name } of schema) if (type === 'table') tables[name] = await run(`SELECT * FROM ${name}`)
  return { schema: schema.map(({ sql }) => sql), tables }
}

export async function readStorage(engine) {
  const objects = []
  for (const [binding, names] of Object.entries(reached)) {
    for (const name of names) {
      const stored = await runInDurableObject(env[binding].getByName(name), async (_, { storage }) => ({
        alarm: await storage.getAlarm(),
        keys: Object.fromEntries(storage.kv.list()),
        ...(await readTables((sql) => storage.sql.exec(sql).toArray())),
      }))
      if (Object.keys(stored.keys).length > 0) objects.push({ binding, name, ...stored })
    }
  }
  const { tables } = await readTables(engine.query)
  return { now: engine.now(), migrations: env.MIGRATIONS.length, tables, objects }
}

export async function writeStorage(engine, { now, tables, objects }) {
  engine.skip(now - engine.now())
  // The counts go last, over what the triggers have made of them.
  const { job_counts, ...others } = tables
  for (const [table, rows] of Object.entries({ ...others, job_counts })) {
    for (const row of rows) await engine.query(...insert(table, row))
  }
  for (const { binding, name, alarm, keys, schema, tables } of objects) {
    await runInDurableObject(env[binding].getByName(name), async (_, { storage }) => {
      for (const [key, value] of Object.entries(keys)) storage.kv.put(key, value)
      for (const statement of schema) storage.sql.exec(statement)
      for (const [table, rows] of Object.entries(tables))
        for (const row of rows) storage.sql.exec(...insert(table, row))
      if (alarm !== null) await storage.setAlarm(alarm)
    })
  }
  await engine.evictAll()
}
