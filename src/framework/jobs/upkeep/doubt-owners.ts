// Makes repeats check their owners at once, after something that may have changed people's rights.

import { and, eq, inArray, isNotNull, sql } from 'drizzle-orm'
import { forEachLimited } from '../../core/async.ts'
import { isRetryable } from '../../core/errors.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Scope } from '../../core/scope.ts'
import { query } from '../../db/database.ts'
import { STAGE } from '../../db/job-rows.ts'
import { jobs } from '../../db/schema.ts'
import { callJob } from '../api/job-stub.ts'
import type { JobServices } from '../api/services.ts'

/** Whose rights may have changed: a member's, those in a channel or, with neither, anyone's in the server. */
export interface Doubt {
  scope: Scope
  userId?: string
  channelId?: string
}

type DoubtServices = Pick<JobServices, 'env' | 'db' | 'rest' | 'cogs'>

const CALLS_AT_ONCE = 10
/** After the first few, checks are this far apart, so that they leave room for posts. */
const PACE = { atOnce: 10, gapMs: 250 }

const among = (values: string[]) => sql`(SELECT value FROM json_each(${JSON.stringify(values)}))`

export function watchedTypes({ cogs }: Pick<JobServices, 'cogs'>): string[] {
  return [...cogs.jobs].filter(([, { traits }]) => traits.rules?.hasNeeds).map(([type]) => type)
}

/** The channels, and the open threads that take their permissions from them. */
async function withThreads({ rest }: DoubtServices, scope: Scope, channelIds: string[]): Promise<string[]> {
  const path = `/guilds/${scope.slice('guild:'.length)}/threads/active`
  const { threads } = await rest
    .request<{ threads: { id: string; parent_id: string }[] }>({ method: 'GET', path, scope })
    .catch(() => ({ threads: [] }))
  return [
    ...channelIds,
    ...threads.filter(({ parent_id }) => channelIds.includes(parent_id)).map(({ id }) => id),
  ]
}

async function concerned(runtime: DoubtServices, scope: Scope, doubts: Doubt[]): Promise<string[]> {
  const find = async (
    condition = sql`true`,
    limit: number = LIMITS.ownerChecksPerChange,
  ): Promise<string[]> => {
    const watched = and(
      eq(jobs.scope, scope),
      eq(jobs.stage, STAGE.live),
      sql`${jobs.type} IN ${among(watchedTypes(runtime))}`,
      isNotNull(jobs.ownerId),
      inArray(jobs.status, ['idle', 'running', 'waiting', 'paused']),
      sql`coalesce(json_extract(${jobs.schedule}, '$.kind'), '') <> 'once'`,
    )
    const select = runtime.db.select({ id: jobs.id }).from(jobs).where(and(watched, condition))
    const rows = await query((limit > 1 ? select.orderBy(jobs.nextRunAt) : select).limit(limit))
    return rows.map(({ id }) => id)
  }
  if (doubts.some(({ userId, channelId }) => !userId && !channelId)) return find()
  const userIds = doubts.flatMap(({ userId }) => userId ?? [])
  const channelIds = doubts.flatMap(({ channelId }) => channelId ?? [])
  const owned = userIds.length > 0 ? await find(sql`${jobs.ownerId} IN ${among(userIds)}`) : []
  if (channelIds.length === 0 || (await find(undefined, 1)).length === 0) return owned
  // A job that posts in a channel has the channel's id somewhere in its data.
  const places = JSON.stringify(await withThreads(runtime, scope, channelIds))
  const posting = await find(
    sql`EXISTS (SELECT 1 FROM json_each(${places}) WHERE instr(${jobs.data}, value) > 0)`,
  )
  return [...new Set([...owned, ...posting])]
}

/** Doing it twice costs a second check, and nothing else. */
export async function doubtOwners(runtime: DoubtServices, doubts: Doubt[]): Promise<void> {
  if (watchedTypes(runtime).length === 0) return
  for (const [scope, some] of Map.groupBy(doubts, (doubt) => doubt.scope)) {
    const ids = await concerned(runtime, scope, some)
    await forEachLimited(ids.entries(), CALLS_AT_ONCE, async ([index, id]) => {
      const at = Date.now() + Math.max(0, index - PACE.atOnce) * PACE.gapMs
      await callJob(runtime.env, id, (job) => job.doubt(at)).catch((error: unknown) => {
        if (isRetryable(error)) throw error
      })
    })
  }
}
