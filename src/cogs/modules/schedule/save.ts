import {
  type BaseContext,
  channelMention,
  confirmWhen,
  type JobInfo,
  readWhen,
  UserError,
  type When,
  type WhenOptions,
} from 'cogwork'
import { explainQuota, isSameData, isSameSchedule, mentionNote, stateOf } from '../_message-jobs.ts'
import { quote } from '../_pages.ts'
import { pingText } from '../_ping.ts'
import { Announcement } from './announcement.ts'
import { pick } from './find.ts'
import { limitsOf } from './limits.ts'
import type { AnnouncementData } from './post.ts'
import type { CheckedTarget } from './rights.ts'

/** A new announcement, or all that an existing one is to become. */
export interface Draft extends WhenOptions {
  /** The announcement being edited. */
  jobId?: string
  target: CheckedTarget
  /** Empty keeps the time of the one being edited. */
  when: string
  text: string
  title: string
}

export function summary({ channelId, ping, title, text }: AnnouncementData): string {
  return `${quote(title || text, 80)} — in ${channelMention(channelId)}${ping ? `, pinging ${pingText(ping)}` : ''}`
}

export function advice({ status }: JobInfo): string[] {
  return ['failed', 'paused', 'stopped'].includes(status)
    ? [`It is ${status}, and posts nothing until \`/schedule resume\`.`]
    : []
}

function dataOf({ target: { mayEmbed, ...target }, text, title }: Draft): AnnouncementData {
  const embed = target.embed || title.trim() !== ''
  if (embed && !target.embed && !mayEmbed) {
    throw new UserError(
      `A title makes it an embed, for which you and the bot need Embed Links in ${channelMention(target.channelId)}.`,
    )
  }
  return { ...target, embed, text: text.trim(), title: title.trim() }
}

const silentMentions = ({ text, title, ping }: AnnouncementData): string[] =>
  mentionNote(`${title} ${text}`, 'Use `role` to ping one.', ping?.role)

async function create(ctx: BaseContext, data: AnnouncementData, when: When): Promise<string[]> {
  const limits = limitsOf(ctx.config)
  const quota = { perOwner: limits.perMember, perScope: limits.perServer }
  await ctx.jobs
    .createAndRegister(Announcement, data, { schedule: when.schedule, quota })
    .catch((error) => explainQuota(error, limits, 'announcements', 'Make room with `/schedule remove`.'))
  return [`Scheduled: ${summary(data)}`, ...confirmWhen(when), ...silentMentions(data)]
}

/** Stores a draft as a job, and gives the confirmation. */
export async function save(ctx: BaseContext, draft: Draft): Promise<string> {
  const data = dataOf(draft)
  if (!draft.jobId) return (await create(ctx, data, await readWhen(ctx, draft.when, draft))).join('\n')
  const old = await pick(ctx, draft.jobId)
  const when = draft.when.trim() ? await readWhen(ctx, draft.when, { replaces: old.schedule }) : undefined
  if (isSameData(old.data, data) && (!when || isSameSchedule(old.schedule, when.schedule)))
    return [`That is how it is already: ${summary(data)}, ${stateOf(old)}`, ...advice(old)].join('\n')
  const timing = when && { schedule: when.schedule, count: null, until: null }
  const job = await ctx.jobs.modify<AnnouncementData>(old.id, { ...timing, data })
  const times = when ? confirmWhen(when) : [stateOf(job)]
  return [`Changed: ${summary(data)}`, ...times, ...advice(job), ...silentMentions(data)].join('\n')
}
