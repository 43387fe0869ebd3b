import { type Bot, group } from 'cogwork'
import { Announcement, AnnouncementPublish } from './announcement.ts'
import { add, edit } from './compose.ts'
import { form, reopen } from './form.ts'
import { limitsOf } from './limits.ts'
import { list, pause, preview, remove, resume, turnPage } from './manage.ts'
import { KeepPicture, pictureStorage } from './pictures.ts'

export function setup(bot: Bot): void {
  // A malformed limit is reported now, and not when someone first schedules something.
  limitsOf(bot.config)
  bot.addCog({
    name: 'schedule',
    description: 'Announcements, once or repeating, in a channel or thread',
    jobs: [Announcement, AnnouncementPublish, KeepPicture],
    commands: [schedule],
    components: [form, reopen, turnPage],
    ...pictureStorage,
  })
}

const schedule = group({
  name: 'schedule',
  description: 'Schedule and manage announcements',
  level: 'HIGH',
  ephemeral: true,
  contexts: ['guild'],
  commands: [add, list, edit, pause, resume, preview, remove],
})
