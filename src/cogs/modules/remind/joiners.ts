// Who has joined a public reminder. It is a table, so that `/data` finds each person's rows.
import type { BaseContext } from 'cogwork'
import { and, eq, sql } from 'drizzle-orm'
import { sqliteTable, text } from 'drizzle-orm/sqlite-core'

type Db = BaseContext['db']

/** Their mentions fit one message. */
export const MOST_JOINERS = 50

const joiners = sqliteTable('remind_joiners', {
  jobId: text('job_id').notNull(),
  userId: text('user_id').notNull(),
  scope: text('scope').notNull(),
})

export const joinerStorage = {
  tables: [{ table: joiners, scope: joiners.scope, user: joiners.userId }],
  migrations: {
    '0001_joiners': `
      CREATE TABLE remind_joiners (
        job_id TEXT NOT NULL, user_id TEXT NOT NULL, scope TEXT NOT NULL, PRIMARY KEY (job_id, user_id)
      ) WITHOUT ROWID;
      CREATE INDEX remind_joiners_by_user ON remind_joiners (user_id);`,
  },
}

export async function joinersOf(db: Db, jobId: string): Promise<string[]> {
  const rows = await db.select({ userId: joiners.userId }).from(joiners).where(eq(joiners.jobId, jobId))
  return rows.map(({ userId }) => userId)
}

export async function forgetJoiners(db: Db, jobId: string): Promise<void> {
  await db.delete(joiners).where(eq(joiners.jobId, jobId))
}

/** Deletes the rows of this server's reminders that ended without a last run. */
export async function forgetStrayJoiners({ db, scope }: BaseContext): Promise<void> {
  const isGone = sql`not exists (select 1 from jobs where jobs.id = ${joiners.jobId})`
  await db.delete(joiners).where(and(eq(joiners.scope, scope), isGone))
}

/** One statement checks the limit and adds the row, so it holds when many press at once. */
export async function join(
  { db, scope, user }: BaseContext,
  jobId: string,
): Promise<'joined' | 'already' | 'full'> {
  const hasRoom = sql`(select count(*) from ${joiners} where ${joiners.jobId} = ${jobId}) < ${MOST_JOINERS}`
  const added = await db
    .insert(joiners)
    .select(sql`select ${jobId}, ${user.id}, ${scope} where ${hasRoom}`)
    .onConflictDoNothing()
    .returning()
  if (added.length > 0) return 'joined'
  return (await joinersOf(db, jobId)).includes(user.id) ? 'already' : 'full'
}

/** Says whether they had joined. */
export async function leave({ db, user }: BaseContext, jobId: string): Promise<boolean> {
  const theirs = and(eq(joiners.jobId, jobId), eq(joiners.userId, user.id))
  return (await db.delete(joiners).where(theirs).returning()).length > 0
}
