// The jobs and listeners of the chaos run. They use only the public entry, as any cog does.
import {
  type Bot,
  button,
  CustomEvent,
  command,
  group,
  IntervalJob,
  OnMessage,
  on,
  onBatch,
  option,
  row,
  SingleRunJob,
} from 'cogwork'

interface Marked {
  channelId: string
  name: string
}

class Answer extends CustomEvent<Marked> {
  static type = 'chaos.answer'
}

class Single extends CustomEvent<Marked> {
  static type = 'chaos.single'
}

class Item extends CustomEvent<Marked> {
  static type = 'chaos.item'
}

class Repeat extends IntervalJob<Marked & { done: number }> {
  static type = 'chaos.repeat'
  static missed = 'all' as const

  async onRun(): Promise<void> {
    // Counting in `data` shows up a run whose changes were lost or applied twice.
    await this.discord.send(this.data.channelId, `{{${this.data.name}.${++this.data.done}}}`)
  }
}

class Wait extends SingleRunJob<Marked & { byButton: boolean; pauseMs: number }> {
  static type = 'chaos.wait'

  async onRun(): Promise<void> {
    const { channelId, name, byButton, pauseMs } = this.data
    const components = byButton ? [row(button(this.componentId('go'), 'Go'))] : []
    await this.discord.send(channelId, { content: `{{${name}.asked}}`, components })
    if (byButton) await this.waitForComponent('go')
    else await this.manager.waitForEvent(Answer, { check: ({ data }) => data.name === name })
    await this.sleep(pauseMs)
    await this.discord.send(channelId, `{{${name}.answered}}`)
  }
}

const repeat = command({
  name: 'repeat',
  description: 'Post so many times',
  options: { name: option.string('Mark'), ms: option.integer('Interval'), count: option.integer('Runs') },
  async run(ctx, { name, ms, count }) {
    await ctx.jobs.createAndRegister(
      Repeat,
      { channelId: ctx.channelId, name, done: 0 },
      { interval: ms, count },
    )
    await ctx.reply('Stored.')
  },
})

const wait = command({
  name: 'wait',
  description: 'Ask, wait for the answer, pause and post',
  options: {
    name: option.string('Mark'),
    ms: option.integer('Pause'),
    button: option.boolean('Ask by button'),
  },
  async run(ctx, { name, ms, button }) {
    await ctx.jobs.createAndRegister(Wait, { channelId: ctx.channelId, name, byButton: button, pauseMs: ms })
    await ctx.reply('Stored.')
  },
})

const marks = (names: string[]): string => names.map((name) => `{{${name}}}`).join(' ')
const BATCH = { count: 5, window: '2s', idle: '1s' } as const

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'chaos',
    description: 'Work for the chaos run',
    jobs: [Repeat, Wait],
    events: [Answer],
    commands: [
      group({ name: 'chaos', description: 'Order work', ephemeral: true, commands: [repeat, wait] }),
    ],
    listeners: [
      on(Single, (ctx, { data }) => ctx.discord.send(data.channelId, marks([data.name]))),
      onBatch(
        Item,
        (ctx, items) =>
          ctx.discord.send(items[0]?.data.channelId ?? '', marks(items.map(({ data }) => data.name))),
        { ...BATCH, key: ({ data }) => data.channelId },
      ),
      onBatch(
        OnMessage,
        (ctx, lines) =>
          ctx.discord.send(lines[0]?.channelId ?? '', marks(lines.map(({ message }) => message.content))),
        { ...BATCH, key: ({ channelId }) => channelId },
      ),
    ],
  })
}
