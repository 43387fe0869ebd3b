import { type BaseContext, type Choice, DISCORD_LIMITS, truncate, UserError } from 'cogwork'
import { and, desc, eq, inArray, sql } from 'drizzle-orm'
import { oneLine } from '../_message-jobs.ts'
import { type GiveawayRow, giveaways } from './tables.ts'

export type State = GiveawayRow['state']

const MOST_LISTED = 500

/** Open ones first, and then the latest to end. */
export function giveawaysOf({ db, scope }: BaseContext, states: State[]): Promise<GiveawayRow[]> {
  return db
    .select()
    .from(giveaways)
    .where(and(eq(giveaways.scope, scope), inArray(giveaways.state, states)))
    .orderBy(sql`${giveaways.state} != 'open'`, desc(giveaways.endsAt))
    .limit(MOST_LISTED)
}

const nameOf = ({ prize, id }: GiveawayRow): string => `${truncate(prize, 80)} (${id.slice(0, 4)})`

/** By part of its prize, by its suggestion, or by its post's id or link. */
async function search(ctx: BaseContext, typed: string, states: State[]): Promise<GiveawayRow[]> {
  const text = oneLine(typed).toLowerCase()
  const all = await giveawaysOf(ctx, states)
  const exact = all.filter(
    (giveaway) =>
      [giveaway.id, giveaway.prize, nameOf(giveaway)].some((name) => name.toLowerCase() === text) ||
      giveaway.messageId === text.split('/').at(-1),
  )
  return exact.length > 0 ? exact : all.filter(({ prize }) => prize.toLowerCase().includes(text))
}

export async function suggest(ctx: BaseContext, typed: string, states: State[]): Promise<Choice[]> {
  const found = (await search(ctx, typed, states)).slice(0, DISCORD_LIMITS.choices)
  return found.map((giveaway) => ({ name: nameOf(giveaway), value: giveaway.id }))
}

export async function choose(ctx: BaseContext, typed: string, states: State[]): Promise<GiveawayRow> {
  const [giveaway, another] = await search(ctx, typed, states)
  if (giveaway && !another) return giveaway
  const cause = another
    ? 'More than one giveaway has that text.'
    : `There is no such ${states[0]} giveaway here.`
  throw new UserError(`${cause} Choose one of the suggestions that appear as you type.`)
}
