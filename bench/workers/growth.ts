// A run of many steps, and an event job with a long queue.
import { type Bot, command, EventJob, Job, option } from 'cogwork'

interface Sized {
  channelId: string
  size: number
  mark: string
}

class Steps extends Job<Sized> {
  static type = 'bench.steps'

  async onRun(): Promise<void> {
    for (let step = 0; step < this.data.size; step++) await this.step('step', () => 'x'.repeat(300))
    await this.discord.send(this.data.channelId, this.data.mark)
  }
}

class Queue extends EventJob<Sized> {
  static type = 'bench.queue'
  static events = ['bench.item']

  async onRun(): Promise<void> {
    if (--this.data.size > 0) return
    await this.discord.send(this.data.channelId, this.data.mark)
    this.complete()
  }
}

const grow = command({
  name: 'grow',
  description: 'Start a job. A queue is left paused, to fill',
  options: {
    queue: option.boolean('Queue'),
    size: option.integer('Size'),
    mark: option.string('Last words'),
  },
  async run(ctx, { queue, size, mark }) {
    const job = await ctx.jobs.createAndRegister(queue ? Queue : Steps, {
      channelId: ctx.channelId,
      size,
      mark,
    })
    if (queue) await ctx.jobs.pause(job)
    await ctx.reply(job.id)
  },
})

const item = command({
  name: 'item',
  description: 'Emit one event',
  async run(ctx) {
    await ctx.emit('bench.item', 'x'.repeat(300))
    await ctx.reply('Emitted.')
  },
})

export function setup(bot: Bot): void {
  bot.addCog({ name: 'growth', description: 'Work that grows', jobs: [Steps, Queue], commands: [grow, item] })
}
