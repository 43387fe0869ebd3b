import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  command,
  DISCORD_LIMITS,
  option,
  readWhen,
  suggestWhen,
  UserError,
} from 'cogwork'
import { checkSchedule } from '../_message-jobs.ts'
import { pingOf } from '../_ping.ts'
import { WHEN_HELP } from '../_when.ts'
import { announcementOption, type FoundAnnouncement, pick } from './find.ts'
import { openForm } from './form.ts'
import { limitsOf } from './limits.ts'
import type { Target } from './post.ts'
import { type CheckedTarget, checkTarget } from './rights.ts'
import { save } from './save.ts'

const autocomplete = suggestWhen((ctx, schedule) => checkSchedule(schedule, limitsOf(ctx.config)))
const kinds = ['text', 'announcement', 'thread', 'voice'] as const

const looks = {
  role: option.role('A role to ping', { optional: true }),
  embed: option.boolean('Post the text as an embed', { optional: true }),
  title: option.string('A title, which makes it an embed', {
    optional: true,
    maxLength: DISCORD_LIMITS.embedTitleChars,
  }),
}

export const add = command({
  name: 'add',
  description: 'Schedule an announcement',
  help: WHEN_HELP,
  options: {
    when: option.string('Such as tomorrow 9am or every friday 18:00', { autocomplete }),
    text: option.string('What to post. Leave it out to write several lines in a form', { optional: true }),
    channel: option.channel('Where to post it. Default: here', { optional: true, kinds }),
    ...looks,
    count: option.integer('End a repeat after this many times', { optional: true, min: 1, max: 1000 }),
    until: option.string('End a repeat on this date', { optional: true, maxLength: 60 }),
  },
  async run(ctx, { when, text, channel, role, embed, title = '', count, until }) {
    const target = await checkTarget(ctx, channel, {
      ping: role ? pingOf(ctx, role) : null,
      embed: Boolean(embed || title),
    })
    const draft = { target, when, text: text ?? '', title, count, until }
    if (text !== undefined) return ctx.reply(await save(ctx, draft))
    // A wrong time is refused before the person writes anything.
    checkSchedule((await readWhen(ctx, when, draft)).schedule, limitsOf(ctx.config))
    await openForm(ctx, draft)
  },
})

/** Discord tells the bot a person's rights only for the channel they are in, or one they name. */
async function editedTarget(
  ctx: BaseContext,
  { data, ownerId }: FoundAnnouncement,
  channel: ChosenChannel | undefined,
  wanted: Pick<Target, 'ping' | 'embed'>,
  rewrites: boolean,
): Promise<CheckedTarget> {
  const gains = (wanted.embed && !data.embed) || (wanted.ping !== null && wanted.ping !== data.ping)
  const needsCheck = gains || (rewrites && ownerId !== ctx.user.id)
  if (channel || ((rewrites || gains) && data.channelId === ctx.channelId))
    return checkTarget(ctx, channel, wanted)
  if (!needsCheck)
    return { channelId: data.channelId, plainLinks: data.plainLinks, ...wanted, mayEmbed: data.embed }
  const where = channelMention(data.channelId)
  throw new UserError(
    `That change needs a check of your rights in ${where}. Run the command there, or add \`channel\` and choose ${where}.`,
  )
}

export const edit = command({
  name: 'edit',
  description: 'Change an announcement. With nothing to change given, a form opens',
  options: {
    announcement: announcementOption,
    when: option.string('The new time or repeat', { optional: true, autocomplete }),
    text: option.string('The new text', { optional: true }),
    channel: option.channel('The new channel', { optional: true, kinds }),
    ...looks,
    ping: option.boolean('False stops it pinging a role', { optional: true }),
  },
  async run(ctx, { announcement, channel, ...changes }) {
    const job = await pick(ctx, announcement)
    const { data } = job
    const { when = '', text = data.text, role, embed, ping } = changes
    if (ping && !role && !data.ping) throw new UserError('Give the `role` to ping.')
    const title = embed === false ? '' : (changes.title ?? data.title)
    const moves = channel !== undefined && channel.id !== data.channelId
    const useForm = !moves && Object.values(changes).every((value) => value === undefined)
    const wanted = {
      ping: ping === false ? null : role ? pingOf(ctx, role) : data.ping,
      embed: embed ?? (data.embed || title !== ''),
    }
    const rewrites = useForm || text !== data.text || title !== data.title
    const draft = {
      jobId: job.id,
      target: await editedTarget(ctx, job, channel, wanted, rewrites),
      when,
      text,
      title,
    }
    await (useForm ? openForm(ctx, draft) : ctx.reply(await save(ctx, draft)))
  },
})
