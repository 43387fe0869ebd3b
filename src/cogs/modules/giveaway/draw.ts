// One draw: the first, or a reroll. The giveaway's row says how far it has come, so none is made or announced twice.
import { channelMention, type Job, userMention } from 'cogwork'
import type { APIGuildMember } from 'discord-api-types/v10'
import { and, eq, lt, type SQL, sql } from 'drizzle-orm'
import { guildOf, isRefusal, tell, UNKNOWN, unless } from '../_moderation.ts'
import { isRoleGone } from '../_ping.ts'
import type { Drawing } from './jobs.ts'
import { linkTo, prizeOf, showPost } from './post.ts'
import { sample } from './sample.ts'
import { changeGiveaway, isGiveaway, isOpen, readGiveaway, winnersOf } from './store.ts'
import { entries, type GiveawayRow, giveaways } from './tables.ts'

/** Each is a call in the run's journal. */
const CANDIDATES_A_RUN = 100

type Drawer = Job<Drawing>

interface Round {
  id: string
  /** Counts from 1. */
  round: number
  /** The one winner whom it replaces. Otherwise it replaces all. */
  instead?: string
}

/** D1 takes only 100 values in a statement. */
const among = (id: string, userIds: string[]): SQL | undefined =>
  and(
    eq(entries.giveawayId, id),
    sql`${entries.userId} in (select value from json_each(${JSON.stringify(userIds)}))`,
  )

async function isEligible(job: Drawer, { roleId }: GiveawayRow, userId: string): Promise<boolean> {
  const path = `/guilds/${guildOf(job)}/members/${userId}`
  const member = await unless(
    [UNKNOWN.member, UNKNOWN.user],
    job.discord.request<APIGuildMember>('GET', path),
  )
  return member !== undefined && (!roleId || member.roles.includes(roleId))
}

/** Adds to `data.found`. False means that there are more entrants to look at. */
async function findWinners(
  job: Drawer,
  giveaway: GiveawayRow,
  { id, round, instead }: Round,
): Promise<boolean> {
  const { roleId, winners } = giveaway
  if (roleId && (await isRoleGone(job.discord, job.scope, { role: roleId, mentionable: false }))) return true
  const { found } = job.data
  const candidates = await job.step(
    'shuffle',
    async () => {
      const unseen = and(eq(entries.giveawayId, id), eq(entries.standing, 'in'), lt(entries.draw, round))
      const pool = await job.db.select({ userId: entries.userId }).from(entries).where(unseen)
      return sample(
        pool.map(({ userId }) => userId).filter((userId) => !found.includes(userId)),
        CANDIDATES_A_RUN,
      )
    },
    { attempts: 100 },
  )
  const ineligible: string[] = []
  for (const userId of candidates) {
    const list = (await isEligible(job, giveaway, userId)) ? found : ineligible
    list.push(userId)
    if (found.length >= (instead ? 1 : winners)) return true
  }
  if (candidates.length < CANDIDATES_A_RUN) return true
  await job.db.update(entries).set({ draw: round }).where(among(id, ineligible))
  return false
}

/** All or nothing, and harmless to repeat. A reroll that finds nobody leaves the winners as they are. */
async function record(job: Drawer, { id, round, instead }: Round): Promise<void> {
  const { db, data } = job
  const former =
    data.found.length === 0 ? among(id, []) : instead ? among(id, [instead]) : eq(entries.giveawayId, id)
  await db.batch([
    db
      .update(entries)
      .set({ standing: 'replaced' })
      .where(and(former, eq(entries.standing, 'won'), lt(entries.draw, round))),
    db.update(entries).set({ standing: 'won', draw: round }).where(among(id, data.found)),
    // A restore adds entries without the triggers that count them.
    db
      .update(giveaways)
      .set({ state: 'ended', drawn: round, entrants: db.$count(entries, eq(entries.giveawayId, id)) })
      .where(isGiveaway(job, id)),
  ])
}

async function announce(job: Drawer, giveaway: GiveawayRow, { id, round }: Round): Promise<void> {
  const users = (await winnersOf(job, id)).filter(({ draw }) => draw === round).map(({ userId }) => userId)
  // The command that asked for the reroll says so.
  if (users.length === 0 && round > 1) return
  const prize = prizeOf(giveaway)
  const result =
    users.length > 0
      ? `🎉 ${round > 1 ? 'Drawn again: ' : ''}${users.map(userMention).join(', ')} won ${prize}!`
      : `The giveaway of ${prize} has ended, and no entrant could win.`
  try {
    await job.discord.send(giveaway.channelId, {
      content: `${result} ${linkTo(job, giveaway)}`,
      allowed_mentions: { users },
      flags: 1 << 2,
    })
  } catch (error) {
    if (!isRefusal(error)) throw error
    const problem = `The bot could not announce a giveaway's result in ${channelMention(giveaway.channelId)}.`
    await job.tellOwner({ problem, retry: false })
    await tell(
      job.discord,
      job.data.host,
      `${problem} Please pass it on.\n${result}`,
      `${problem} ${users.length > 0 ? `It was won by ${users.map(userMention).join(', ')}.` : 'No entrant could win.'}`,
    )
  }
}

export async function draw(job: Drawer, round: Round): Promise<void> {
  const { id } = round
  await changeGiveaway(job, id, { state: 'drawing', endsAt: job.run.dueAt }, isOpen)
  const giveaway = await readGiveaway(job, id)
  if (giveaway && giveaway.state !== 'cancelled') {
    if (giveaway.drawn < round.round) {
      if (!(await findWinners(job, giveaway, round))) return job.changeSchedule({ delay: '1s' })
      await record(job, round)
    }
    if (giveaway.announced < round.round) {
      await announce(job, giveaway, round)
      await changeGiveaway(job, id, { announced: round.round })
    }
    await showPost(job, id)
  }
  job.data.found = []
  job.complete()
}
