import { type Bot, command, Job } from 'cogwork'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'hello',
    description: 'Says hello, and asks after you',
    commands: [hello],
    jobs: [CheckIn],
  })
}

const hello = command({
  name: 'hello',
  description: 'Say hello now, and again in a minute',
  contexts: ['guild'],
  async run(ctx) {
    const channelId = await ctx.checkPostable(undefined)
    await ctx.jobs.createAndRegister(CheckIn, { channelId, userId: ctx.user.id }, { delay: '1m' })
    await ctx.reply('Hello! I will be back in a minute.')
  },
})

// A job is stored, so it outlasts restarts and deploys.
class CheckIn extends Job<{ channelId: string; userId: string }> {
  static type = 'check-in'

  async onRun(): Promise<void> {
    await this.discord.send(this.data.channelId, `Hello again, <@${this.data.userId}>.`)
  }
}
