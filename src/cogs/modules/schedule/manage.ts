import { type BaseContext, command, component, confirmWhen, pageOf, userMention } from 'cogwork'
import { checkRoom, stateOf } from '../_message-jobs.ts'
import { pageNumber, type Reply } from '../_pages.ts'
import { announcementOption, announcements, type FoundAnnouncement, pick } from './find.ts'
import { limitsOf } from './limits.ts'
import { dropPicture, readPicture } from './pictures.ts'
import { announcementBody } from './post.ts'
import { advice, summary } from './save.ts'

const options = { announcement: announcementOption }

function timesOf({ schedule }: FoundAnnouncement): string[] {
  return schedule ? confirmWhen(schedule) : []
}

async function listPage(ctx: BaseContext, page: number): Promise<Reply> {
  const jobs = await announcements(ctx)
  if (jobs.length === 0) {
    return {
      content: 'This server has no announcements. Add one with `/schedule add`.',
      embeds: [],
      components: [],
    }
  }
  const lines = jobs.map(
    (job) =>
      `• ${summary(job.data)}${job.ownerId ? `, by ${userMention(job.ownerId)}` : ''}, ${stateOf(job)}`,
  )
  const title = `Announcements: ${jobs.length} (limit ${limitsOf(ctx.config).perServer})`
  return pageOf({ title, lines }, page, (to) => turnPage.customId({ page: to }))
}

export const turnPage = component({
  id: 'schedule.page',
  args: ['page'],
  level: 'HIGH',
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await listPage(ctx, pageNumber(page))),
})

export const list = command({
  name: 'list',
  description: "List this server's announcements, and any that failed",
  run: async (ctx) => ctx.reply(await listPage(ctx, 1)),
})

export const pause = command({
  name: 'pause',
  description: 'Hold an announcement until it is resumed',
  options,
  async run(ctx, { announcement }) {
    const job = await pick(ctx, announcement)
    // Pausing it again still counts: one that had paused itself no longer resumes by itself.
    await ctx.jobs.pause(job.id)
    await ctx.reply(`${job.status === 'paused' ? 'That was paused already' : 'Paused'}: ${summary(job.data)}`)
  },
})

export const resume = command({
  name: 'resume',
  description: 'Resume a paused announcement, or try a failed one again',
  options,
  async run(ctx, { announcement }) {
    const job = await pick(ctx, announcement)
    const { id, status, schedule } = job
    if (advice(job).length === 0)
      return ctx.reply(`That is not paused: ${summary(job.data)}, ${stateOf(job)}`)
    if (status === 'failed')
      checkRoom(await announcements(ctx), limitsOf(ctx.config).perServer, 'announcements')
    const resumed = await (status === 'paused' ? ctx.jobs.resume(id) : ctx.jobs.start(id))
    if (resumed.status === 'completed') return ctx.reply(`That has no runs left: ${summary(job.data)}`)
    const overdue = schedule?.kind === 'once' && schedule.at <= Date.now()
    await ctx.reply(
      [
        `Resumed: ${summary(job.data)}`,
        ...(overdue ? ['Its time has passed, so it is posted now.'] : timesOf(job)),
      ].join('\n'),
    )
  },
})

export const preview = command({
  name: 'preview',
  description: 'See an announcement and its next runs, privately',
  options,
  async run(ctx, { announcement }) {
    const job = await pick(ctx, announcement)
    await ctx.reply([`Preview: ${summary(job.data)}`, ...timesOf(job), ...advice(job)].join('\n'))
    await ctx.reply(
      announcementBody(job.data, job.data.picture ? await readPicture(ctx, job.data.picture) : undefined),
    )
  },
})

export const remove = command({
  name: 'remove',
  description: 'Remove an announcement',
  options,
  async run(ctx, { announcement }) {
    const job = await pick(ctx, announcement)
    await ctx.jobs.kill(job.id, 'Removed with /schedule remove.')
    await dropPicture(ctx, job.data.picture)
    await ctx.reply(`Removed: ${summary(job.data)}`)
  },
})
