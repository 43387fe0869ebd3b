import { and, eq, gt, gte, lt, sql } from 'drizzle-orm'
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

/** A setting as it is stored. */
export type SettingRow = Pick<typeof settings.$inferSelect, 'value' | 'updates'>

export async function readSettingRow(
  db: Database,
  scope: Scope,
  key: string,
): Promise<SettingRow | undefined> {
  const [row] = await query(
    db
      .select({ value: settings.value, updates: settings.updates })
      .from(settings)
      .where(and(eq(settings.scope, scope), eq(settings.key, key))),
  )
  return row
}

/** Replaces a row only if it is still `before`, and says whether it did. Undefined is no row. */
export async function swapSettingRow(
  db: Database,
  { scope, key }: { scope: Scope; key: string },
  before: SettingRow | undefined,
  after: SettingRow | undefined,
): Promise<boolean> {
  if (!before) {
    if (!after) return true
    const added = await query(
      db
        .insert(settings)
        .values({ scope, key, ...after })
        .onConflictDoNothing(),
    )
    return added.meta.changes > 0
  }
  const unchanged = and(
    eq(settings.scope, scope),
    eq(settings.key, key),
    eq(settings.value, before.value),
    sql`${settings.updates} IS ${before.updates}`,
  )
  const { meta } = await query(
    after ? db.update(settings).set(after).where(unchanged) : db.delete(settings).where(unchanged),
  )
  return meta.changes > 0
}

export async function listSettingKeys(
  db: Database,
  scope: Scope,
  { prefix, after, limit }: { prefix: string; after?: string; limit: number },
): Promise<string[]> {
  const rows = await query(
    db
      .select({ key: settings.key })
      .from(settings)
      .where(
        and(
          eq(settings.scope, scope),
          gte(settings.key, prefix),
          lt(settings.key, `${prefix}\u{10ffff}`),
          after === undefined ? undefined : gt(settings.key, after),
        ),
      )
      .orderBy(settings.key)
      .limit(limit),
  )
  return rows.map(({ key }) => key)
}
