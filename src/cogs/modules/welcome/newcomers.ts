// Who has yet to pass a server's screening, and who was greeted in the last day.
import type { ListenerContext } from 'cogwork'
import { and, eq, inArray, lt, sql } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'

const DAY_MS = 86_400_000
/** How long someone may take over the screening, and still be greeted. */
export const SCREENING_MS = 30 * DAY_MS
/** A statement takes 100 values. */
const ROWS_A_STATEMENT = 25

export type Stage = 'screening' | 'greeted'

const newcomers = sqliteTable('welcome_newcomers', {
  scope: text('scope').notNull(),
  userId: text('user_id').notNull(),
  stage: text('stage').$type<Stage>().notNull(),
  until: integer('until').notNull(),
})

export const newcomerStorage = {
  tables: [{ table: newcomers, scope: newcomers.scope, user: newcomers.userId }],
  migrations: {
    '0001_newcomers': `
      CREATE TABLE welcome_newcomers (
        user_id TEXT NOT NULL, scope TEXT NOT NULL, stage TEXT NOT NULL, until INTEGER NOT NULL,
        PRIMARY KEY (user_id, scope)
      ) WITHOUT ROWID;
      CREATE INDEX welcome_newcomers_by_end ON welcome_newcomers (until);`,
  },
}

export async function stagesOf(
  { db, scope }: ListenerContext,
  userIds: string[],
): Promise<Map<string, Stage>> {
  await db.delete(newcomers).where(lt(newcomers.until, Date.now()))
  const rows = await db
    .select()
    .from(newcomers)
    .where(and(eq(newcomers.scope, scope), inArray(newcomers.userId, userIds)))
  return new Map(rows.map(({ userId, stage }) => [userId, stage]))
}

export async function remember(
  { db, scope }: ListenerContext,
  stage: Stage,
  userIds: string[],
): Promise<void> {
  const until = Date.now() + (stage === 'greeted' ? DAY_MS : SCREENING_MS)
  for (let from = 0; from < userIds.length; from += ROWS_A_STATEMENT) {
    await db
      .insert(newcomers)
      .values(userIds.slice(from, from + ROWS_A_STATEMENT).map((userId) => ({ scope, userId, stage, until })))
      .onConflictDoUpdate({
        target: [newcomers.userId, newcomers.scope],
        set: { stage: sql`excluded.stage`, until: sql`excluded.until` },
      })
  }
}
