// Whose a message is, for a job that looks in a channel for a post that Discord did not confirm.

import { and, eq, lt, sql } from 'drizzle-orm'
import type { Scope } from '../core/scope.ts'
import { type Database, query } from './database.ts'
import { jobs, postClaims } from './schema.ts'

/** Whether some job's row lists the message among its latest posts. */
export async function isPostOfJob(db: Database, scope: Scope, messageId: string): Promise<boolean> {
  const lists = and(eq(jobs.scope, scope), sql`instr(${jobs.posts}, ${messageId}) > 0`)
  return (await query(db.select({ id: jobs.id }).from(jobs).where(lists).limit(1))).length > 0
}

/** Takes a message for the effect with this key. False if another has taken it. */
export async function claimPost(db: Database, messageId: string, key: string): Promise<boolean> {
  const taken = await query(
    db
      .insert(postClaims)
      .values({ messageId: messageId.padStart(20, '0'), key })
      .onConflictDoUpdate({ target: postClaims.messageId, set: { key }, setWhere: eq(postClaims.key, key) })
      .returning({ key: postClaims.key }),
  )
  return taken.length > 0
}

/** Forgets the messages with ids below this one. */
export async function purgePostClaims(db: Database, beforeId: string): Promise<void> {
  await query(db.delete(postClaims).where(lt(postClaims.messageId, beforeId.padStart(20, '0'))))
}
