// A channel's reminders are jobs of its server. DM reminders are jobs of their owner, which no server can see.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  confirmWhen,
  hasPermission,
  type JobInfo,
  type JobManager,
  LIMITS,
  Permission,
  UserError,
  type When,
} from 'cogwork'
import type { Schedule } from 'cogwork/time'
import { explainQuota, findAll, inListOrder, mentionNote } from '../_message-jobs.ts'
import { quote } from '../_pages.ts'
import { limitsOf } from './limits.ts'
import { Reminder, type ReminderData } from './reminder.ts'

export type FoundReminder = JobInfo<ReminderData>

export interface Destination extends Pick<ReminderData, 'channelId' | 'plainLinks'> {
  /** Why it is a DM although the person did not ask for one. */
  notice?: string
}

const NOT_ADDED =
  'The bot has not been added here, so it cannot post here later. This will come by DM: keep your DMs open to it.'

export const CANCELLED = 'Cancelled by its owner.'
const MOST_ENDED = 20

export const CHANNEL_KINDS = ['text', 'announcement', 'thread', 'voice'] as const

const inServer = (ctx: BaseContext): boolean => ctx.scope.startsWith('guild:')

export const managerOf = (ctx: BaseContext, { channelId }: Pick<ReminderData, 'channelId'>): JobManager =>
  channelId ? ctx.jobs : ctx.userJobs

export const placeOf = ({ channelId }: Pick<ReminderData, 'channelId'>): string =>
  channelId ? `in ${channelMention(channelId)}` : 'by DM'

/** The chosen channel or this one. Throws a UserError if the person or the bot may not post there. */
export async function channelDestination(ctx: BaseContext, channel?: ChosenChannel): Promise<Destination> {
  if (!ctx.botPresent) return { notice: NOT_ADDED }
  if (!inServer(ctx)) return {}
  if ((await ctx.level()) === 'LOW')
    throw new UserError("You may not set reminders in this server's channels.")
  const channelId = await ctx.checkPostable(channel)
  const embeds = hasPermission(channel?.permissions ?? ctx.memberPermissions, Permission.EmbedLinks)
  return embeds ? { channelId } : { channelId, plainLinks: true }
}

/** This channel where that is allowed, and otherwise a DM. */
export function hereOrDm(ctx: BaseContext): Promise<Destination> {
  return channelDestination(ctx).catch((error) => {
    if (error instanceof UserError) return { notice: `${error.message} This will come by DM.` }
    throw error
  })
}

/** Of reminders with the same `key`, only the first is made. */
export async function createReminder(
  ctx: BaseContext,
  { channelId, plainLinks }: Destination,
  { text, ...more }: Pick<ReminderData, 'text' | 'link' | 'public'>,
  timing: { schedule: Schedule; key?: string },
): Promise<FoundReminder> {
  const limits = limitsOf(ctx.config)
  const data = {
    text: text.trim(),
    ...more,
    channelId,
    plainLinks,
    setIn: channelId ? undefined : ctx.guildId,
  }
  const quota = { perOwner: limits.perMember, perScope: channelId ? limits.perServer : undefined }
  return managerOf(ctx, data)
    .createAndRegister(Reminder, data, { ...timing, quota })
    .catch((error) => explainQuota(error, limits, 'reminders', 'Make room with `/remind cancel`.'))
}

export const silentMentions = (ctx: BaseContext, text: string): string[] =>
  mentionNote(text, 'With `public:True`, others can join a reminder.', ctx.user.id)

export function confirmation(ctx: BaseContext, destination: Destination, text: string, when: When): string {
  const lines = [
    `I will remind you ${placeOf(destination)}: ${quote(text, 200)}`,
    ...confirmWhen(when),
    ...silentMentions(ctx, text),
  ]
  return (destination.notice ? [destination.notice, ...lines] : lines).join('\n')
}

/** The person's reminders here: in a server, those that they set in it; elsewhere, all that come by DM. */
export async function myReminders(ctx: BaseContext): Promise<FoundReminder[]> {
  const [direct, inChannels] = await Promise.all([
    findAll(ctx.userJobs, Reminder, ctx.user.id),
    inServer(ctx) ? findAll(ctx.jobs, Reminder, ctx.user.id) : [],
  ])
  return inListOrder([
    ...inChannels,
    ...direct.filter(({ data }) => !inServer(ctx) || data.setIn === ctx.guildId),
  ])
}

/** The person's reminders in this server that somebody else has ended lately. */
export async function endedByOthers(ctx: BaseContext): Promise<FoundReminder[]> {
  if (!inServer(ctx)) return []
  const { jobs } = await ctx.jobs.find({
    type: Reminder,
    ownerId: ctx.user.id,
    status: 'killed',
    limit: LIMITS.pageSize,
  })
  const unsure = jobs.filter(({ reason }) => reason !== CANCELLED).slice(0, MOST_ENDED)
  const detailed = await Promise.all(unsure.map((job) => ctx.jobs.get(job.id, Reminder)))
  return detailed.flatMap((job) => (job?.haltedBy && job.haltedBy.id !== ctx.user.id ? job : []))
}
