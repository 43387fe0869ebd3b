import {
  type BaseContext,
  type ChosenChannel,
  type CommandContext,
  channelMention,
  command,
  component,
  confirmWhen,
  type DetailedJob,
  type JobInfo,
  type JobManager,
  jobChooser,
  modal,
  option,
  pageOf,
  readWhen,
  textInput,
  UserError,
} from 'cogwork'
import { checkRoom, findAll, isSameData, isSameSchedule, stateOf, withText } from '../_message-jobs.ts'
import { pageNumber, quote, type Reply } from '../_pages.ts'
import { WHEN_CHARS } from '../_when.ts'
import { suggestReminderTime } from './add.ts'
import { forgetJoiners } from './joiners.ts'
import { limitsOf, MOST_CHARS } from './limits.ts'
import { Reminder, type ReminderData } from './reminder.ts'
import {
  CANCELLED,
  CHANNEL_KINDS,
  channelDestination,
  endedByOthers,
  type FoundReminder,
  managerOf,
  myReminders,
  placeOf,
  silentMentions,
} from './store.ts'

const chooser = jobChooser(
  { search: async (ctx, text) => withText(await myReminders(ctx), text) },
  { noun: 'reminder' },
)
const reminderOption = chooser.option('Which one: type part of its text')
const pick = chooser.choose

async function listPage(ctx: BaseContext, page: number): Promise<Reply> {
  const [reminders, ended] = await Promise.all([myReminders(ctx), endedByOthers(ctx)])
  if (reminders.length + ended.length === 0) {
    return { content: 'You have no reminders here. Set one with `/remind add`.', embeds: [], components: [] }
  }
  const lines = reminders.map(
    (job) => `• ${quote(job.data.text, 80)} — ${placeOf(job.data)}, ${stateOf(job)}`,
  )
  lines.unshift(
    ...ended.map(
      ({ data, reason }) =>
        `• ~~${quote(data.text, 80)}~~ — **ended by a moderator**${reason ? `: ${quote(reason, 200)}` : ''}`,
    ),
  )
  const title = `Your reminders: ${reminders.length} (limit ${limitsOf(ctx.config).perMember})`
  return pageOf({ title, lines }, page, (to) => turnPage.customId({ page: to }))
}

export const turnPage = component({
  id: 'remind.page',
  args: ['page'],
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await listPage(ctx, pageNumber(page))),
})

export const list = command({
  name: 'list',
  description: 'List your reminders, and any that failed',
  run: async (ctx) => ctx.reply(await listPage(ctx, 1)),
})

/** New words or a new channel need the right to post there now, which Discord gives only for this channel or a named one. */
async function checkedPlace(
  ctx: BaseContext,
  { data }: FoundReminder,
  rewrites: boolean,
  channel?: ChosenChannel,
): Promise<Partial<ReminderData>> {
  if (!data.channelId && channel) throw new UserError('That reminder comes by DM, so it takes no `channel`.')
  if (!data.channelId || !(channel || rewrites)) return {}
  if (!channel && data.channelId !== ctx.channelId) {
    const where = channelMention(data.channelId)
    throw new UserError(`To change its text, use this in ${where}, or give \`channel\` too.`)
  }
  const { channelId = data.channelId, plainLinks = false } = await channelDestination(ctx, channel)
  return { channelId, plainLinks }
}

interface Changes {
  when?: string
  text?: string
  channel?: ChosenChannel
}

/** A new time sets a reminder going again, unless a moderator has halted it. */
async function revive(manager: JobManager, job: DetailedJob): Promise<JobInfo> {
  const verb = job.status === 'paused' ? 'resume' : 'start'
  const halted = ['failed', 'stopped', 'paused'].includes(job.status)
  return halted && (await manager.mayControl(job, verb)) ? manager[verb](job.id) : job
}

async function change(ctx: CommandContext, job: FoundReminder, changes: Changes): Promise<void> {
  const when =
    changes.when === undefined ? undefined : await readWhen(ctx, changes.when, { replaces: job.schedule })
  const text = changes.text?.trim() ?? job.data.text
  const place = await checkedPlace(ctx, job, text !== job.data.text, changes.channel)
  const where = `${placeOf({ ...job.data, ...place })}: ${quote(text, 200)}`
  const sameTime = !when || (job.status === 'idle' && isSameSchedule(job.schedule, when.schedule))
  if (sameTime && isSameData({ plainLinks: false, ...job.data }, { ...place, text }))
    return ctx.reply(`That is how it is already. It comes ${where}\n${stateOf(job)}`)
  const manager = managerOf(ctx, job.data)
  if (when && job.status === 'failed')
    checkRoom(await findAll(manager, Reminder, ctx.user.id), limitsOf(ctx.config).perMember, 'reminders')
  const data = { ...place, ...(changes.text !== undefined && { text }), diverted: 0 }
  const timing = when && { schedule: when.schedule, count: null, until: null }
  const modified = await manager.modify(job.id, { ...timing, data })
  const changed = when ? await revive(manager, modified) : modified
  const state = when ? confirmWhen(when) : [stateOf(changed)]
  if (changed.status === 'failed') state.push('Give it a new `when` to try again.')
  else if (when && ['paused', 'stopped'].includes(changed.status))
    state.push(`A moderator has ${changed.status} it, so it does not come until one lets it.`)
  await ctx.reply(
    [`Changed. It comes ${where}`, ...state, ...silentMentions(ctx, changes.text ?? '')].join('\n'),
  )
}

export const editForm = modal({
  id: 'remind.edit',
  args: ['id'],
  ephemeral: true,
  async run(ctx, { id }) {
    await change(ctx, await pick(ctx, id), {
      when: ctx.fields.when?.trim() || undefined,
      text: ctx.fields.text,
    })
  },
})

export const edit = command({
  name: 'edit',
  description: "Change a reminder's time, text or channel. With none given, a form opens",
  options: {
    reminder: reminderOption,
    when: option.string('The new time or repeat', { optional: true, autocomplete: suggestReminderTime }),
    text: option.string('The new text', { optional: true }),
    channel: option.channel('The new channel', { optional: true, kinds: CHANNEL_KINDS }),
  },
  async run(ctx, { reminder, ...changes }) {
    const job = await pick(ctx, reminder)
    if (Object.values(changes).some((value) => value !== undefined)) return change(ctx, job, changes)
    const { channelId = ctx.channelId } = job.data
    await ctx.modal({
      custom_id: editForm.customId({ id: job.id }),
      title: 'Edit reminder',
      components: [
        textInput('when', 'When', {
          required: false,
          placeholder: 'Leave empty to keep the time',
          maxLength: WHEN_CHARS,
        }),
        // Elsewhere, new text would be refused after it was written.
        ...(channelId === ctx.channelId
          ? [textInput('text', 'Text', { multiline: true, value: job.data.text, maxLength: MOST_CHARS })]
          : []),
      ],
    })
  },
})

export const cancel = command({
  name: 'cancel',
  description: 'Cancel a reminder',
  options: { reminder: reminderOption },
  async run(ctx, { reminder }) {
    const job = await pick(ctx, reminder)
    await managerOf(ctx, job.data)
      .kill(job.id, CANCELLED)
      .catch((error) => {
        throw error instanceof UserError && error.code === 'wrong-state'
          ? new UserError('That reminder has just been sent.')
          : error
      })
    if (job.data.public) await forgetJoiners(ctx.db, job.id)
    await ctx.reply(`Cancelled: ${quote(job.data.text, 200)}`)
  },
})
