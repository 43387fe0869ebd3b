import { type Bot, group } from 'cogwork'
import { aboutMessageForm, add, remindMe } from './add.ts'
import { joiningButtons, reminderButtons } from './buttons.ts'
import { joinerStorage } from './joiners.ts'
import { limitsOf } from './limits.ts'
import { cancel, edit, editForm, list, turnPage } from './manage.ts'
import { Reminder } from './reminder.ts'

export function setup(bot: Bot): void {
  // A malformed limit is reported now, and not when someone first sets a reminder.
  limitsOf(bot.config)
  bot.addCog({
    name: 'remind',
    description: 'Reminders, once or repeating, in a channel or by DM',
    jobs: [Reminder],
    commands: [remind, remindMe],
    components: [reminderButtons, joiningButtons, aboutMessageForm, editForm, turnPage],
    ...joinerStorage,
  })
}

const remind = group({
  name: 'remind',
  description: 'Set and manage your reminders',
  ephemeral: true,
  installs: ['guild', 'user'],
  contexts: ['guild', 'bot-dm', 'private'],
  commands: [add, list, edit, cancel],
})
