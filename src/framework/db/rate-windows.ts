import { lt, sql } from 'drizzle-orm'
import { type Database, query } from './database.ts'
import { rateWindows } from './schema.ts'

/** Counts one use. Returns when the window resets if that use is over the limit, and null otherwise. */
export async function spend(
  db: Database,
  key: string,
  limit: number,
  windowMs: number,
): Promise<number | null> {
  const now = Date.now()
  const over = sql`${rateWindows.resetsAt} <= ${now}`
  const [window] = await query(
    db
      .insert(rateWindows)
      .values({ key, uses: 1, resetsAt: now + windowMs })
      .onConflictDoUpdate({
        target: rateWindows.key,
        set: {
          uses: sql`iif(${over}, 1, ${rateWindows.uses} + 1)`,
          resetsAt: sql`iif(${over}, excluded.resets_at, ${rateWindows.resetsAt})`,
        },
      })
      .returning(),
  )
  return window && window.uses > limit ? window.resetsAt : null
}

export async function purgeRateWindows(db: Database, now: number): Promise<void> {
  await query(db.delete(rateWindows).where(lt(rateWindows.resetsAt, now)))
}
