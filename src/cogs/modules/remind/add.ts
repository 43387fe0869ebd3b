import {
  type CommandContext,
  command,
  DiscordError,
  messageCommand,
  messageLink,
  modal,
  option,
  readWhen,
  select,
  suggestWhen,
  textInput,
  truncate,
  UserError,
  userMention,
} from 'cogwork'
import { checkSchedule, stateOf } from '../_message-jobs.ts'
import { quote } from '../_pages.ts'
import { WHEN_CHARS, WHEN_HELP } from '../_when.ts'
import { forgetStrayJoiners, MOST_JOINERS } from './joiners.ts'
import { limitsOf } from './limits.ts'
import { joinButtons, linkFlags } from './message.ts'
import {
  CHANNEL_KINDS,
  channelDestination,
  confirmation,
  createReminder,
  type FoundReminder,
  hereOrDm,
} from './store.ts'

export const suggestReminderTime = suggestWhen((ctx, schedule) =>
  checkSchedule(schedule, limitsOf(ctx.config)),
)

/** Posts a public reminder's buttons in its channel, and says how that went. */
async function invite(ctx: CommandContext, job: FoundReminder): Promise<string> {
  const { channelId = ctx.channelId, text, plainLinks } = job.data
  const content = `${userMention(ctx.user.id)} set a reminder: ${quote(text, 200)}\n${stateOf(job)}\n-# Up to ${MOST_JOINERS} others can join it.`
  try {
    await ctx.discord.send(channelId, {
      content,
      components: [joinButtons(job.id)],
      flags: linkFlags(plainLinks),
    })
    return 'Others can join it with the button that is now in that channel.'
  } catch (error) {
    if (!(error instanceof DiscordError)) throw error
    return 'Discord did not take the button by which others join it. To try again, cancel it and set it anew.'
  }
}

export const add = command({
  name: 'add',
  description: 'Set a reminder',
  help: WHEN_HELP,
  options: {
    when: option.string('Such as 10m, tomorrow 9am or every weekday at 9', {
      autocomplete: suggestReminderTime,
    }),
    text: option.string('What to remind you of'),
    dm: option.boolean('Send it by DM instead of in a channel', { default: false }),
    channel: option.channel('Where to post it. Default: here', {
      optional: true,
      kinds: CHANNEL_KINDS,
    }),
    count: option.integer('End a repeat after this many times', { optional: true, min: 1, max: 1000 }),
    until: option.string('End a repeat on this date', { optional: true, maxLength: 60 }),
    public: option.boolean('Let others join it, and be pinged too', { default: false }),
  },
  async run(ctx, { when: phrase, text, dm, channel, count, until, public: open }) {
    if (dm && open) throw new UserError('Others cannot join a reminder that comes by DM.')
    if (dm && channel) throw new UserError('Give `dm` or `channel`, not both.')
    const when = await readWhen(ctx, phrase, { count, until })
    const destination = dm
      ? {}
      : await channelDestination(ctx, channel).catch((error) => {
          throw error instanceof UserError
            ? new UserError(`${error.message} Add \`dm:True\` to get it by DM.`)
            : error
        })
    if (open && !destination.channelId)
      throw new UserError("Others can join only a reminder in a server's channel.")
    const job = await createReminder(
      ctx,
      destination,
      { text, public: open || undefined },
      { schedule: when.schedule },
    )
    const invited = open ? [await invite(ctx, job)] : []
    await ctx.reply([confirmation(ctx, destination, text, when), ...invited].join('\n'))
    if (open) await forgetStrayJoiners(ctx)
  },
})

export const aboutMessageForm = modal({
  id: 'remind.about',
  args: ['messageId'],
  ephemeral: true,
  async run(ctx, { messageId }) {
    if (!/^\d{1,20}$/.test(messageId))
      throw new UserError('That message is not known. Try "Remind me" again.')
    const when = await readWhen(ctx, ctx.fields.when ?? '')
    const text = ctx.fields.text?.trim() || truncate('This message', limitsOf(ctx.config).chars)
    const destination = ctx.selections.where?.[0] === 'dm' ? {} : await hereOrDm(ctx)
    const link = messageLink(ctx.guildId, ctx.channelId, messageId)
    await createReminder(ctx, destination, { text, link }, { schedule: when.schedule })
    await ctx.reply(`${confirmation(ctx, destination, text, when)}\nIt links to ${link}`)
  },
})

export const remindMe = messageCommand({
  name: 'Remind me',
  description: 'Set a reminder that links back to a message',
  ephemeral: true,
  installs: ['guild', 'user'],
  contexts: ['guild', 'bot-dm', 'private'],
  run(ctx, message) {
    const places = [
      { label: 'In this channel', value: 'here', default: true },
      { label: 'By DM', value: 'dm' },
    ]
    const where = {
      type: 18 as const,
      label: 'Where',
      component: { ...select('where', places), required: false },
    }
    return ctx.modal({
      custom_id: aboutMessageForm.customId({ messageId: message.id }),
      title: 'Remind me',
      components: [
        textInput('when', 'When', { placeholder: '1h, tomorrow 9am, friday 18:00', maxLength: WHEN_CHARS }),
        textInput('text', 'Note', {
          required: false,
          multiline: true,
          maxLength: limitsOf(ctx.config).chars,
        }),
        ...(ctx.guildId && ctx.botPresent ? [where] : []),
      ],
    })
  },
})
