import { type BaseContext, type JobInfo, jobChooser } from 'cogwork'
import { findAll, inListOrder, withText } from '../_message-jobs.ts'
import { Announcement } from './announcement.ts'
import type { AnnouncementData } from './post.ts'

export type FoundAnnouncement = JobInfo<AnnouncementData>

export const announcements = async (ctx: BaseContext): Promise<FoundAnnouncement[]> =>
  inListOrder(await findAll(ctx.jobs, Announcement))

const chooser = jobChooser(
  { search: async (ctx, text) => withText(await announcements(ctx), text) },
  { noun: 'announcement' },
)

export const pick = chooser.choose
export const announcementOption = chooser.option('Which one: type part of its text')
