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
import type { APIAttachment } from 'discord-api-types/v10'
import { explainQuota, isSameData, isSameSchedule, mentionNote, stateOf } from '../_message-jobs.ts'
import { quote } from '../_pages.ts'
import { pingText } from '../_ping.ts'
import { Announcement } from './announcement.ts'
import { pick } from './find.ts'
import { limitsOf } from './limits.ts'
import { dropPicture, keepPicture } from './pictures.ts'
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
  /** Null takes the picture away. */
  picture?: null
}

export function summary({ channelId, ping, title, text, picture, publish }: AnnouncementData): string {
  const more = `${picture ? ', with a picture' : ''}${publish ? ', published' : ''}`
  return `${quote(title || text, 80)} — in ${channelMention(channelId)}${ping ? `, pinging ${pingText(ping)}` : ''}${more}`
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

/** Stores a draft as a job, with the upload as its picture, and gives the confirmation. */
export async function save(ctx: BaseContext, draft: Draft, upload?: APIAttachment): Promise<string> {
  const data = dataOf(draft)
  const picture = upload ? await keepPicture(ctx, upload) : draft.picture
  try {
    return await store(ctx, draft, picture === undefined ? data : { ...data, picture })
  } catch (error) {
    if (error instanceof UserError) await dropPicture(ctx, picture)
    throw error
  }
}

async function store(ctx: BaseContext, draft: Draft, data: AnnouncementData): Promise<string> {
  if (!draft.jobId) return (await create(ctx, data, await readWhen(ctx, draft.when, draft))).join('\n')
  const old = await pick(ctx, draft.jobId)
  const when = draft.when.trim() ? await readWhen(ctx, draft.when, { replaces: old.schedule }) : undefined
  if (isSameData(old.data, data) && (!when || isSameSchedule(old.schedule, when.schedule)))
    return [`That is how it is already: ${summary(data)}, ${stateOf(old)}`, ...advice(old)].join('\n')
  const timing = when && { schedule: when.schedule, count: null, until: null }
  const job = await ctx.jobs.modify<AnnouncementData>(old.id, { ...timing, data })
  if (data.picture !== undefined) await dropPicture(ctx, old.data.picture)
  const times = when ? confirmWhen(when) : [stateOf(job)]
  return [`Changed: ${summary(data)}`, ...times, ...advice(job), ...silentMentions(data)].join('\n')
}
