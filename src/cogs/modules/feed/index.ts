import { type Bot, group } from 'cogwork'
import { add } from './commands/add.ts'
import { check } from './commands/check.ts'
import { edit } from './commands/edit.ts'
import { list, turnPage } from './commands/list.ts'
import { remove } from './commands/remove.ts'
import { FeedJob, FeedPublish } from './feed-job.ts'
import { readLimits } from './limits.ts'
import { FeedLookup } from './lookup-job.ts'

const feed = group({
  name: 'feed',
  description: 'Post the new items of RSS, Atom and JSON feeds',
  level: 'HIGH',
  ephemeral: true,
  contexts: ['guild'],
  commands: [add, edit, list, check, remove],
})

export function setup(bot: Bot): void {
  // A malformed limit skips the cog with a warning now, instead of failing each feed later.
  readLimits(bot.config)
  bot.addCog({
    name: 'feed',
    description: 'Follows RSS, Atom and JSON feeds',
    jobs: [FeedJob, FeedLookup, FeedPublish],
    commands: [feed],
    components: [turnPage],
  })
}
