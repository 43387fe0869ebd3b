import {
  type ComponentContext,
  component,
  JobError,
  readWhen,
  timestamp,
  UserError,
  userMention,
} from 'cogwork'
import { forgetJoiners, join, leave, MOST_JOINERS } from './joiners.ts'
import { BUTTONS, JOINING, readReminder, reminderContent, SNOOZES } from './message.ts'
import { Reminder } from './reminder.ts'
import { CANCELLED, createReminder, hereOrDm } from './store.ts'

/** A snooze is a new reminder, so a repeat keeps its own times. */
async function snooze(ctx: ComponentContext, delay: string): Promise<string> {
  if (!SNOOZES.includes(delay)) throw new UserError('That button is no longer in use.')
  const destination = await hereOrDm(ctx)
  const reminder = readReminder(ctx.message.content, ctx.user.id)
  // Read as a person's words are, so that a day keeps the wall clock when the clocks change.
  const { schedule } = await readWhen(ctx, delay)
  const { nextRunAt } = await createReminder(ctx, destination, reminder, {
    schedule,
    key: `snooze:${ctx.message.id}`,
  })
  return `Snoozed until ${timestamp(nextRunAt ?? Date.now())}${destination.notice ? ', by DM' : ''}`
}

async function stopRepeating(ctx: ComponentContext, jobId: string): Promise<string> {
  const job = await ctx.jobs.get(jobId, Reminder)
  if (job && job.status !== 'completed') await ctx.jobs.kill(job, CANCELLED)
  if (job?.data.public) await forgetJoiners(ctx.db, jobId)
  return 'Stopped: it will not repeat'
}

export const reminderButtons = component({
  id: BUTTONS,
  args: ['action', 'ownerId', 'jobId'],
  ephemeral: true,
  async run(ctx, { action, ownerId, jobId }) {
    if (ctx.user.id !== ownerId)
      throw new UserError(`Only ${userMention(ownerId)} can use this reminder's buttons.`)
    const note =
      action === 'done' ? 'Done' : await (action === 'stop' ? stopRepeating(ctx, jobId) : snooze(ctx, action))
    const content = reminderContent({ ...readReminder(ctx.message.content, ownerId), ownerId, notes: [note] })
    // The others' buttons stay for as long as it repeats.
    const components = action === 'stop' ? [] : (ctx.message.components ?? []).slice(1)
    await ctx.update({ content, components })
  },
})

const JOINED = {
  joined: 'You will be pinged for this reminder too.',
  already: 'You have joined this reminder already.',
  full: `This reminder is full: ${MOST_JOINERS} people have joined it.`,
}

export const joiningButtons = component({
  id: JOINING,
  args: ['action', 'jobId'],
  ephemeral: true,
  async run(ctx, { action, jobId }) {
    if (action === 'out')
      return ctx.reply(
        (await leave(ctx, jobId)) ? 'You will no longer be pinged for it.' : 'You had not joined it.',
      )
    const open = await ctx.jobs.ask(Reminder, jobId, 'isOpen').catch((error) => {
      if (!(error instanceof JobError && error.code === 'not-found')) throw error
    })
    await ctx.reply(open ? JOINED[await join(ctx, jobId)] : 'That reminder is over.')
  },
})
