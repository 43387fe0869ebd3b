// The budget's sums, which triggers keep equal to the daily cost of each holder's live jobs.
import { type SQL, sql } from 'drizzle-orm'
import type { Shares } from '../core/settings.ts'
import { type Database, query } from './database.ts'
import type { jobs } from './schema.ts'

type Claim = Pick<typeof jobs.$inferSelect, 'id' | 'scope' | 'ownerId' | 'dailyCost'>

/** The most that the job may cost under each share: the share, less what the holder's other jobs cost. */
function rooms({ id, scope, ownerId }: Claim, shares: Shares): Record<keyof Shares, SQL> {
  const room = (share: number, holder: string, held: SQL): SQL =>
    sql`(${share} - (SELECT total(cost) FROM budget_use WHERE holder = ${holder})
      + (SELECT total(daily_cost) FROM jobs WHERE id = ${id} AND stage = 0 AND ${held}))`
  return {
    member: ownerId === null ? sql`${shares.bot}` : room(shares.member, ownerId, sql`owner_id = ${ownerId}`),
    server: scope.startsWith('guild:') ? room(shares.server, scope, sql`true`) : sql`${shares.bot}`,
    bot: room(shares.bot, 'all', sql`true`),
  }
}

/** A condition for the statement that writes the row, so that concurrent requests cannot both take the last room. */
export function fitsBudget(claim: Claim, shares: Shares): SQL {
  return sql`${claim.dailyCost} <= min(${sql.join(Object.values(rooms(claim, shares)), sql`, `)})`
}

export interface Shortfall {
  /** The share that leaves the least room. */
  share: keyof Shares
  room: number
}

/** Why the job does not fit, or undefined if it does by now. */
export async function findShortfall(
  db: Database,
  claim: Claim,
  shares: Shares,
): Promise<Shortfall | undefined> {
  const { member, server, bot } = rooms(claim, shares)
  const found = await query(
    db.get<Shares>(sql`SELECT ${bot} AS bot, ${server} AS server, ${member} AS member`),
  )
  const share = (['bot', 'server', 'member'] as const).reduce((a, b) => (found[b] < found[a] ? b : a))
  return claim.dailyCost > found[share] ? { share, room: Math.max(0, found[share]) } : undefined
}
