import { and, eq } from 'drizzle-orm'
import type { Scope } from '../core/scope.ts'
import { type Database, query } from './database.ts'
import { settings } from './schema.ts'

export async function readSetting(db: Database, scope: Scope, key: string): Promise<unknown> {
  const [row] = await query(
    db
      .select({ value: settings.value })
      .from(settings)
      .where(and(eq(settings.scope, scope), eq(settings.key, key))),
  )
  return row && JSON.parse(row.value)
}

/** `undefined` deletes the setting. */
export async function writeSetting(db: Database, scope: Scope, key: string, value: unknown): Promise<void> {
  if (value === undefined) {
    await query(db.delete(settings).where(and(eq(settings.scope, scope), eq(settings.key, key))))
    return
  }
  const json = JSON.stringify(value)
  await query(
    db
      .insert(settings)
      .values({ scope, key, value: json })
      .onConflictDoUpdate({ target: [settings.scope, settings.key], set: { value: json } }),
  )
}
