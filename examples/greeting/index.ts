import {
  type Bot,
  ClientEventJob,
  command,
  escapeMarkdown,
  Main,
  OnMessage,
  option,
  truncate,
  WaitTimeoutError,
} from 'cogwork'

export function setup(bot: Bot): void {
  bot.config.require('GATEWAY_INTENTS', 'the greeting needs GUILD_MESSAGES and MESSAGE_CONTENT')
  bot.config.require('GREETING_CHANNEL_ID', 'the channel to greet people in')
  bot.addCog({
    name: 'greeting',
    description: 'Asks newcomers their name',
    jobs: [Greeting, StartGreeting],
    commands: [greet],
  })
}

class Greeting extends ClientEventJob<{ channelId: string }, OnMessage> {
  static type = 'greeting'
  static events = [OnMessage]

  checkEvent({ message }: OnMessage): boolean {
    return message.channel_id === this.data.channelId && /^hi\b/i.test(message.content)
  }

  async onRun({ message }: OnMessage): Promise<void> {
    const { channelId } = this.data
    await this.blockQueue(async () => {
      await this.discord.send(channelId, 'Hello! What should I call you?')
      try {
        const answer = await this.manager.waitForEvent(OnMessage, {
          check: (next) => next.channelId === channelId && next.message.author.id === message.author.id,
          timeout: '1d',
        })
        await this.discord.send(
          channelId,
          `Welcome, ${escapeMarkdown(truncate(answer.message.content, 100))}`,
        )
      } catch (error) {
        // Someone who never answers must not end the job.
        if (!(error instanceof WaitTimeoutError)) throw error
      }
    })
  }
}

/** Runs once, after the first deploy. A job hears only its own server, so the greeting is created there. */
class StartGreeting extends Main {
  static type = 'greeting.main'

  async onRun(): Promise<void> {
    const channelId = this.config.require('GREETING_CHANNEL_ID')
    const channel = await this.discord.request<{ guild_id: string }>('GET', `/channels/${channelId}`)
    await this.manager.createAndRegister(
      Greeting,
      { channelId },
      { scope: `guild:${channel.guild_id}`, key: channelId },
    )
  }
}

const greet = command({
  name: 'greet',
  description: 'Greet people in another channel too',
  level: 'HIGH',
  options: { channel: option.channel('Where to listen') },
  async run(ctx, { channel }) {
    const channelId = await ctx.checkPostable(channel)
    await ctx.jobs.createAndRegister(Greeting, { channelId }, { key: channelId })
    await ctx.reply('Listening.')
  },
})
