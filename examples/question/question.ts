// A job that asks a question by button and waits up to a day for the answer, across crashes and deploys.
// Try it with `npm start -- --cogs examples/question`: type `/ask question:Pizza?`, then `.crash`, then `.press Yes`.
import {
  type Bot,
  button,
  command,
  escapeMarkdown,
  option,
  row,
  SingleRunJob,
  WaitTimeoutError,
} from 'cogwork'

class Question extends SingleRunJob<{ channelId: string; userId: string; question: string }> {
  static type = 'question'

  async onRun(): Promise<void> {
    const { channelId, userId, question } = this.data
    const choices = ['Yes', 'No']
    // After a crash the run starts again from the top, and this gives the message that it already sent.
    const asked = await this.discord.send(channelId, {
      content: `<@${userId}>, ${escapeMarkdown(question)}`,
      components: [row(...choices.map((name) => button(this.componentId(name, { user: userId }), name)))],
    })
    let outcome: string
    try {
      const answer = await this.waitForComponent(choices, { timeout: '1d' })
      outcome = `<@${userId}> answered: ${answer.name}.`
    } catch (error) {
      if (!(error instanceof WaitTimeoutError)) throw error
      outcome = `<@${userId}> did not answer.`
    }
    await this.discord.edit(channelId, asked.id, { components: [] })
    await this.discord.send(channelId, outcome)
  }
}

const ask = command({
  name: 'ask',
  description: 'Have the bot ask you a yes-or-no question',
  ephemeral: true,
  options: { question: option.string('What to ask', { maxLength: 500 }) },
  async run(ctx, { question }) {
    const { channelId, user } = ctx
    await ctx.checkPostable()
    await ctx.jobs.createAndRegister(
      Question,
      { channelId, userId: user.id, question },
      { quota: { perOwner: 10 } },
    )
    await ctx.reply('Asking.')
  },
})

export function setup(bot: Bot): void {
  bot.addCog({ name: 'question', description: 'Asks by button', jobs: [Question], commands: [ask] })
}
