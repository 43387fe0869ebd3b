// Entering and leaving. Each is one batch of statements, so it holds however many press at once.
import { type ComponentContext, roleMention } from 'cogwork'
import { and, eq, gt, lte, type SQL, sql } from 'drizzle-orm'
import { leaveRow } from './buttons.ts'
import { Refresh } from './jobs.ts'
import { limitsOf, REFRESH_MS } from './limits.ts'
import { isGiveaway, isOpen } from './store.ts'
import { entries, giveaways } from './tables.ts'

const CLOSED = 'This giveaway is closed.'

const takesEntries = (ctx: ComponentContext, id: string, now: number): SQL | undefined =>
  isGiveaway(ctx, id, isOpen, gt(giveaways.endsAt, now))

const own = ({ user }: ComponentContext, id: string): SQL | undefined =>
  and(eq(entries.giveawayId, id), eq(entries.userId, user.id))

/** Of the presses that change the count within one period, one gets a row back. */
const bookRefresh = (ctx: ComponentContext, id: string, now: number) =>
  ctx.db
    .update(giveaways)
    .set({ recount: false, refreshAt: now + REFRESH_MS })
    .where(isGiveaway(ctx, id, lte(giveaways.refreshAt, now), eq(giveaways.recount, true)))
    .returning({ at: giveaways.refreshAt })

async function refresh(ctx: ComponentContext, id: string, booked: { at: number }[]): Promise<void> {
  // A second more, for presses that were on their way.
  for (const { at } of booked) await ctx.botJobs.createAndRegister(Refresh, { id }, { at: at + 1000 })
}

export async function enterGiveaway(ctx: ComponentContext, id: string): Promise<void> {
  const { db, user, scope } = ctx
  const [now, roles, most] = [Date.now(), ctx.member?.roles ?? [], limitsOf(ctx.config).entrants]
  const mayEnter = sql`${takesEntries(ctx, id, now)} and ${giveaways.entrants} < ${most}
    and (${giveaways.roleId} is null or ${giveaways.roleId} in (select value from json_each(${JSON.stringify(roles)})))`
  const [added, booked, [giveaway]] = await db.batch([
    db
      .insert(entries)
      .select(sql`select ${id}, ${user.id}, ${scope}, 'in', 0 from ${giveaways} where ${mayEnter}`)
      .onConflictDoNothing()
      .returning({ userId: entries.userId }),
    bookRefresh(ctx, id, now),
    db
      .select({
        roleId: giveaways.roleId,
        isIn: sql<number>`exists (select 1 from ${entries} where ${own(ctx, id)})`.as('is_in'),
      })
      .from(giveaways)
      .where(takesEntries(ctx, id, now)),
  ])
  if (!giveaway) return ctx.reply(CLOSED)
  const { roleId, isIn } = giveaway
  if (!isIn) {
    const lacks = roleId && !roles.includes(roleId)
    return ctx.reply(
      lacks
        ? `You lack the role ${roleMention(roleId)}, which this giveaway needs.`
        : `This giveaway is full, with ${most} entries.`,
    )
  }
  await ctx.reply({
    content: added.length > 0 ? 'You have entered. Good luck!' : 'You are already in.',
    components: [leaveRow(id)],
  })
  await refresh(ctx, id, booked)
}

export async function leaveGiveaway(ctx: ComponentContext, id: string): Promise<void> {
  const { db } = ctx
  const now = Date.now()
  const isStillOpen = takesEntries(ctx, id, now)
  const [, booked, open] = await db.batch([
    db
      .delete(entries)
      .where(and(own(ctx, id), sql`exists (select 1 from ${giveaways} where ${isStillOpen})`)),
    bookRefresh(ctx, id, now),
    db.select({ id: giveaways.id }).from(giveaways).where(isStillOpen),
  ])
  await ctx.update({ content: open.length > 0 ? 'You have left the giveaway.' : CLOSED, components: [] })
  await refresh(ctx, id, booked)
}
