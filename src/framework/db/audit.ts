import { and, desc, eq, inArray, lt, sql } from 'drizzle-orm'
import { checksum } from '../core/ids.ts'
import type { Actor } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import { decodeCursor, encodeCursor } from './cursor.ts'
import { type Database, query } from './database.ts'
import { auditLog } from './schema.ts'

/** One control operation, allowed or denied. */
export type AuditEntry = typeof auditLog.$inferSelect

const TEXT_LENGTH = 300
const PURGE_ROWS = 1000

/** `key` identifies the operation, so that a repeat of it is logged once. */
export function auditEntry(
  key: string,
  actor: Actor,
  action: Pick<AuditEntry, 'operation' | 'target' | 'allowed'> &
    Partial<Pick<AuditEntry, 'scope' | 'jobType' | 'detail'>>,
): AuditEntry {
  return {
    id: checksum([key, action.target, action.allowed]),
    at: Date.now(),
    scope: action.scope ?? actor.scope,
    actorKind: actor.kind,
    actorId: actor.id,
    operation: action.operation,
    target: action.target.slice(0, TEXT_LENGTH),
    jobType: action.jobType ?? null,
    allowed: action.allowed,
    detail: action.detail?.slice(0, TEXT_LENGTH) ?? null,
  }
}

export function auditInsert(db: Database, entry: AuditEntry) {
  return db.insert(auditLog).values(entry).onConflictDoNothing()
}

export async function writeAudit(db: Database, entries: AuditEntry[]): Promise<void> {
  const [first, ...rest] = entries.map((entry) => auditInsert(db, entry))
  if (first) await query(db.batch([first, ...rest]))
}

/** One page, newest first. */
export async function searchAudit(
  db: Database,
  filter: { scope?: Scope; target?: string; actorId?: string; limit: number; cursor?: string },
): Promise<{ entries: AuditEntry[]; cursor: string | null }> {
  const before = filter.cursor ? decodeCursor(filter.cursor, ['number', 'text']) : undefined
  const found = await query(
    db
      .select()
      .from(auditLog)
      .where(
        and(
          filter.scope && eq(auditLog.scope, filter.scope),
          filter.target === undefined ? undefined : eq(auditLog.target, filter.target),
          filter.actorId === undefined ? undefined : eq(auditLog.actorId, filter.actorId),
          before && sql`(${auditLog.at}, ${auditLog.id}) < ${before}`,
        ),
      )
      .orderBy(desc(auditLog.at), desc(auditLog.id))
      .limit(filter.limit + 1),
  )
  const entries = found.slice(0, filter.limit)
  const last = found.length > filter.limit ? entries.at(-1) : undefined
  return { entries, cursor: last ? encodeCursor([last.at, last.id]) : null }
}

export async function purgeAudit(db: Database, before: number): Promise<void> {
  const old = db.select({ id: auditLog.id }).from(auditLog).where(lt(auditLog.at, before)).limit(PURGE_ROWS)
  await query(db.delete(auditLog).where(inArray(auditLog.id, old)))
}
