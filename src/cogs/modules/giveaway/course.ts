// A giveaway's beginning and its end, apart from the draw.
import { eq, inArray } from 'drizzle-orm'
import { unlessRefused } from '../_moderation.ts'
import type { Forget, Giveaway } from './jobs.ts'
import { postOf, showPost } from './post.ts'
import { changeGiveaway, isGiveaway } from './store.ts'
import { entries, type GiveawayRow, giveaways } from './tables.ts'

/** The row comes before the post, so that the first press finds it. */
export async function open(job: Giveaway): Promise<void> {
  const { host, found, ...terms } = job.data
  const giveaway: GiveawayRow = {
    ...{ ...terms, id: job.id, scope: job.scope, hostId: host.id, messageId: null, state: 'open' },
    ...{ entrants: 0, drawn: 0, announced: 0, recount: false, refreshAt: 0 },
  }
  await job.db.insert(giveaways).values(giveaway).onConflictDoNothing()
  const post = await unlessRefused(job.discord.send(terms.channelId, postOf(giveaway)))
  if (post) await changeGiveaway(job, job.id, { messageId: post.id })
  else {
    await forget(job, job.id)
    job.kill('Discord refused its post.')
  }
  await job.setOutput('messageId', post?.id ?? null)
}

export async function cancel(job: Giveaway, by: string): Promise<void> {
  await changeGiveaway(job, job.id, { state: 'cancelled' }, inArray(giveaways.state, ['open', 'drawing']))
  // A restore takes its draw as made, so the post may be showing winners.
  if (by !== 'restore') await showPost(job, job.id)
}

/** The giveaway goes first, which spares a write of its count for each entry. */
export async function forget(job: Forget | Giveaway, id: string): Promise<void> {
  const { db } = job
  await db.batch([
    db.delete(giveaways).where(isGiveaway(job, id)),
    db.delete(entries).where(eq(entries.giveawayId, id)),
  ])
}
