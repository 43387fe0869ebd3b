import { type BaseContext, type JobInfo, option } from 'cogwork'
import { findAll, inListOrder, pickJob, suggestJobs } from '../_message-jobs.ts'
import { Announcement, type AnnouncementData } from './announcement.ts'

export type FoundAnnouncement = JobInfo<AnnouncementData>

export const announcements = async (ctx: BaseContext): Promise<FoundAnnouncement[]> =>
  inListOrder(await findAll(ctx.jobs, Announcement))

export const pick = async (ctx: BaseContext, typed: string): Promise<FoundAnnouncement> =>
  pickJob(await announcements(ctx), typed, 'announcement')

export const announcementOption = option.string('Which one: type part of its text', {
  autocomplete: async (ctx, typed) => suggestJobs(await announcements(ctx), typed),
})
