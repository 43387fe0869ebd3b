import { and, eq, lte, type SQL } from 'drizzle-orm'
import type { Env } from '../core/env.ts'
import { openDatabase, query } from '../db/database.ts'
import { batchEvents } from '../db/schema.ts'
import type { BatchLane, BatchQueue } from './batch-queue.ts'

/** A row binds six values, and D1 allows a statement 100. */
const ROWS_PER_INSERT = 16

function inLane({ scope, listener, key }: BatchLane): SQL | undefined {
  return and(eq(batchEvents.scope, scope), eq(batchEvents.listener, listener), eq(batchEvents.key, key))
}

/** A batch queue in the D1 table `batch_events`, where waiting events can be queried. */
export function d1Queue(env: Env): BatchQueue {
  const db = openDatabase(env.DB)
  return {
    async push(lane, events) {
      const chunks = Map.groupBy(events, (_, index) => Math.floor(index / ROWS_PER_INSERT))
      const [first, ...rest] = [...chunks.values()].map((chunk) =>
        db
          .insert(batchEvents)
          .values(chunk.map((event) => ({ ...lane, ...event })))
          .onConflictDoNothing(),
      )
      if (first) await query(db.batch([first, ...rest]))
    },
    peek(lane, limit) {
      const { seq, at, body } = batchEvents
      return query(
        db.select({ seq, at, body }).from(batchEvents).where(inLane(lane)).orderBy(seq).limit(limit),
      )
    },
    async remove(lane, throughSeq) {
      await query(db.delete(batchEvents).where(and(inLane(lane), lte(batchEvents.seq, throughSeq))))
    },
  }
}
