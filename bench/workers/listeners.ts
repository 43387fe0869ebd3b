// A cog for the event rows: `/listen` makes jobs that each post a message when they hear an event.
import { type Bot, CustomEvent, command, EventJob, option } from 'cogwork'

class Tick extends CustomEvent<{ first: number }> {
  static type = 'bench.tick'
}

class Listener extends EventJob<{ channelId: string; number: number }, Tick> {
  static type = 'bench-listener'
  static events = [Tick]

  async onRun({ data }: Tick): Promise<void> {
    await this.discord.send(this.data.channelId, `bench${data.first + this.data.number}x`)
  }
}

const listen = command({
  name: 'listen',
  description: 'Add a job that listens for ticks',
  options: { channel: option.channel('Where it posts'), number: option.integer('Its number') },
  async run(ctx, { channel, number }) {
    await ctx.jobs.createAndRegister(Listener, { channelId: channel.id, number })
    await ctx.reply('Listening.')
  },
})

export function setup(bot: Bot): void {
  bot.addCog({ name: 'bench', description: 'Listens for ticks', jobs: [Listener], commands: [listen] })
}
