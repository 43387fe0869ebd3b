import { and, eq, lte, or } from 'drizzle-orm'
import type { Scope } from '../core/scope.ts'
import { type Database, query } from './database.ts'
import { busChecks } from './schema.ts'

export type BusCheck = typeof busChecks.$inferSelect

export async function addBusCheck(db: Database, scope: Scope, checkAt: number): Promise<void> {
  await query(db.insert(busChecks).values({ checkAt, scope }).onConflictDoNothing())
}

export function dueBusChecks(db: Database, now: number, limit: number): Promise<BusCheck[]> {
  return query(
    db.select().from(busChecks).where(lte(busChecks.checkAt, now)).orderBy(busChecks.checkAt).limit(limit),
  )
}

/** At most 50, since D1 binds 100 values. */
export async function deleteBusChecks(db: Database, checks: BusCheck[]): Promise<void> {
  const each = checks.map(({ checkAt, scope }) =>
    and(eq(busChecks.checkAt, checkAt), eq(busChecks.scope, scope)),
  )
  if (each.length > 0) await query(db.delete(busChecks).where(or(...each)))
}
