import type { Toolkit } from 'cogwork'
import { and, eq, type SQL } from 'drizzle-orm'
import { entries, type GiveawayRow, giveaways } from './tables.ts'

/** A custom id can name any giveaway, so the scope is always part of the question. */
export const isGiveaway = ({ scope }: Toolkit, id: string, ...more: SQL[]): SQL | undefined =>
  and(eq(giveaways.id, id), eq(giveaways.scope, scope), ...more)

export const isOpen = eq(giveaways.state, 'open')

export async function readGiveaway(ctx: Toolkit, id: string): Promise<GiveawayRow | undefined> {
  return (await ctx.db.select().from(giveaways).where(isGiveaway(ctx, id)))[0]
}

/** Changes it if it meets the conditions, and gives it as it then is. */
export async function changeGiveaway(
  ctx: Toolkit,
  id: string,
  change: Partial<GiveawayRow>,
  ...conditions: SQL[]
): Promise<GiveawayRow | undefined> {
  return (
    await ctx.db
      .update(giveaways)
      .set(change)
      .where(isGiveaway(ctx, id, ...conditions))
      .returning()
  )[0]
}

/** The present winners, each with the draw that they won. */
export function winnersOf({ db }: Toolkit, id: string): Promise<{ userId: string; draw: number }[]> {
  return db
    .select({ userId: entries.userId, draw: entries.draw })
    .from(entries)
    .where(and(eq(entries.giveawayId, id), eq(entries.standing, 'won')))
}
