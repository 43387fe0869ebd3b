import { type ComponentContext, component, timestamp, UserError, userMention } from 'cogwork'
import { BUTTONS, readReminder, reminderContent, SNOOZES } from './message.ts'
import { Reminder } from './reminder.ts'
import { createReminder, hereOrDm } from './store.ts'

/** A snooze is a new reminder, so a repeat keeps its own times. */
async function snooze(ctx: ComponentContext, delay: string): Promise<string> {
  if (!SNOOZES.includes(delay)) throw new UserError('That button is no longer in use.')
  const destination = await hereOrDm(ctx)
  const reminder = readReminder(ctx.message.content, ctx.user.id)
  const at = await createReminder(ctx, destination, reminder, { delay, key: `snooze:${ctx.message.id}` })
  return `Snoozed until ${timestamp(at ?? Date.now())}${destination.notice ? ', by DM' : ''}`
}

async function stopRepeating(ctx: ComponentContext, jobId: string): Promise<string> {
  const job = await ctx.jobs.get(jobId, Reminder)
  if (job && job.status !== 'completed') await ctx.jobs.kill(job, 'Cancelled by its owner.')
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
    await ctx.update({ content, components: [] })
  },
})
