// V8 compiles a function at its first call. The free plan gives a start a second of CPU, and a request 10 ms,
// so what an isolate's first commands will call is called here. A start may set no timer and make no call.
import { eq } from 'drizzle-orm'
import { confirmWhen } from './commands/api/when.ts'
import { Config, readSettings } from './core/settings.ts'
import { openDatabase } from './db/database.ts'
import { unloadedCogs } from './db/schema.ts'
import { type LoadOptions, loadCogs } from './loader/load.ts'
import { readSchedule } from './time/index.ts'

/** V8 compiles a regular expression to machine code at its second use. */
const PHRASES = ['in 10 minutes', 'tomorrow at 9am']

export async function warmUp(options: LoadOptions): Promise<void> {
  // Loading reports any failure.
  for (const source of options.cogs) source.load?.().catch(() => {})
  for (const phrase of PHRASES) {
    confirmWhen({ ...readSchedule(phrase, { now: new Date(), zone: 'UTC' }), source: 'default' })
  }
  const db = openDatabase({} as D1Database)
  db.select({ cog: unloadedCogs.cog }).from(unloadedCogs).where(eq(unloadedCogs.scope, 'app')).toSQL()
  // An author's setup is run once, and may make calls.
  const cogs = options.cogs.filter(({ builtIn }) => builtIn)
  await loadCogs(
    { cogs, setupTimeoutMs: Number.POSITIVE_INFINITY },
    new Config({}),
    readSettings({}).settings,
  )
}
