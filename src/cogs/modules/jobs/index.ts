import { type Bot, group } from 'cogwork'
import { audit, auditPage } from './audit.ts'
import { controlCommands } from './control.ts'
import { list, listPage } from './list.ts'
import { modify } from './modify.ts'
import { panelComponents, show } from './panel.ts'

export function setup(bot: Bot): void {
  const jobs = group({
    name: 'jobs',
    description: 'Look at and control jobs',
    help: 'Members see and control their own jobs. Moderators see all of the server and control those below their level.',
    installs: ['guild', 'user'],
    ephemeral: true,
    commands: [list, show, ...controlCommands, modify, audit],
  })
  bot.addCog({
    name: 'jobs',
    description: 'Shows and controls reminders, feeds and every other job',
    commands: [jobs],
    components: [listPage, auditPage, ...panelComponents],
  })
}
