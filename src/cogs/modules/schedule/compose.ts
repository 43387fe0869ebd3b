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
import { reachOptions } from '../_reach.ts'
import { WHEN_HELP } from '../_when.ts'
import { announcementOption, type FoundAnnouncement, pick } from './find.ts'
import { openForm } from './form.ts'
import { limitsOf } from './limits.ts'
import { type CheckedTarget, checkTarget, type Wanted } from './rights.ts'
import { save } from './save.ts'

const autocomplete = suggestWhen((ctx, schedule) => checkSchedule(schedule, limitsOf(ctx.config)))
const kinds = ['text', 'announcement', 'thread', 'voice', 'forum'] as const

const looks = {
  role: option.role('A role to ping', { optional: true }),
  embed: option.boolean('Post the text as an embed', { optional: true }),
  title: option.string('A title, which makes it an embed', {
    optional: true,
    maxLength: DISCORD_LIMITS.embedTitleChars,
  }),
}

const extras = {
  picture: option.attachment('A picture to post with it', { optional: true }),
  ...reachOptions,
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
    ...extras,
  },
  async run(ctx, { when, text, channel, role, embed, title = '', count, until, picture, ...reach }) {
    // A form has to open within two seconds, and storing a picture can take longer.
    if (picture && text === undefined)
      throw new UserError(
        'With a `picture`, give the `text` too. `/schedule edit` then opens a form for more lines.',
      )
    const target = await checkTarget(ctx, channel, {
      ...reach,
      ping: role ? pingOf(ctx, role) : null,
      embed: Boolean(embed || title),
      attaches: picture !== undefined,
    })
    const draft = { target, when, text: text ?? '', title, count, until }
    if (text !== undefined) return ctx.reply(await save(ctx, draft, picture))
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
  wanted: Wanted,
  rewrites: boolean,
  adds: boolean,
): Promise<CheckedTarget> {
  const gains = adds || (wanted.embed && !data.embed) || (wanted.ping !== null && wanted.ping !== data.ping)
  const needsCheck = gains || (rewrites && ownerId !== ctx.user.id)
  if (channel || ((rewrites || gains) && data.channelId === ctx.channelId))
    return checkTarget(ctx, channel, wanted, data)
  if (!needsCheck) {
    const { channelId, plainLinks, publish } = data
    const { ping, embed } = wanted
    return {
      channelId,
      plainLinks,
      ping,
      embed,
      mayEmbed: data.embed,
      ...(publish && { publish: wanted.publish ?? true }),
    }
  }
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
    ...extras,
    'no-picture': option.boolean('True takes its picture away', { optional: true }),
  },
  async run(ctx, { announcement, channel, ...changes }) {
    const job = await pick(ctx, announcement)
    const { data } = job
    const { when = '', text = data.text, role, embed, ping, picture, tag, publish } = changes
    const drops = Boolean(changes['no-picture'] && data.picture)
    if (ping && !role && !data.ping) throw new UserError('Give the `role` to ping.')
    const title = embed === false ? '' : (changes.title ?? data.title)
    const moves = channel !== undefined && channel.id !== data.channelId
    const useForm = !moves && Object.values(changes).every((value) => value === undefined)
    const wanted = {
      ping: ping === false ? null : role ? pingOf(ctx, role) : data.ping,
      embed: embed ?? (data.embed || title !== ''),
      ...{ tag, publish, attaches: Boolean(picture || (data.picture && !drops)) },
    }
    const rewrites = useForm || text !== data.text || title !== data.title
    const draft = {
      jobId: job.id,
      target: await editedTarget(ctx, job, channel, wanted, rewrites, Boolean(picture || tag || publish)),
      ...(drops && { picture: null }),
      when,
      text,
      title,
    }
    await (useForm ? openForm(ctx, draft) : ctx.reply(await save(ctx, draft, picture)))
  },
})
