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

/** The run deploys two releases in turn. The second calls `setupChanged`, which gives its jobs other code. */
let changed = false
const OUTAGE = '2d'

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
  static outage = OUTAGE

  async onRun(): Promise<void> {
    // Counting in `data` shows up a run whose changes were lost or applied twice.
    const mark = `{{${this.data.name}.${++this.data.done}}}`
    await this.discord.send(this.data.channelId, changed ? `${mark}, reworded` : mark)
  }
}

class Note extends SingleRunJob<Marked & { text: string }> {
  static type = 'chaos.note'
  static outage = OUTAGE

  async onRun(): Promise<void> {
    await this.discord.send(this.data.channelId, `{{${this.data.name}}} ${this.data.text}`)
  }
}

class Wait extends SingleRunJob<Marked & { byButton: boolean; pauseMs: number }> {
  static type = 'chaos.wait'
  static outage = OUTAGE

  async onRun(): Promise<void> {
    const { channelId, name, byButton, pauseMs } = this.data
    const components = byButton ? [row(button(this.componentId('go'), 'Go'))] : []
    const ask = async (): Promise<void> => {
      for (const step of changed ? ['added', 'second', 'first'] : ['first', 'second']) {
        if ((await this.step(step, () => step)) !== step)
          throw new Error("A step was given another's result.")
      }
      const question = await this.discord.send(channelId, { content: `{{${name}.asked}}`, components })
      if (changed) await this.discord.edit(channelId, question.id, { content: `${question.content} Please?` })
    }
    // The wait begins beside the question, so that it hears an answer while the question's own is lost for hours.
    await Promise.all([
      byButton ? this.waitForComponent('go') : this.manager.waitForEvent(Answer, { key: { name } }),
      ask(),
    ])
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

const note = command({
  name: 'note',
  description: 'Post once',
  options: { name: option.string('Mark'), ms: option.integer('Delay') },
  async run(ctx, { name, ms }) {
    const data = { channelId: ctx.channelId, name, text: 'draft' }
    await ctx.reply(`Stored ${(await ctx.jobs.createAndRegister(Note, data, { delay: ms })).id}`)
  },
})

const edit = command({
  name: 'edit',
  description: "Change a note's text",
  options: { id: option.string('The note') },
  async run(ctx, { id }) {
    await ctx.jobs.modify(id, { data: { text: 'edited' } })
    await ctx.reply('Changed.')
  },
})

const marks = (names: string[]): string => names.map((name) => `{{${name}}}`).join(' ')
const BATCH = { count: 5, window: '2s', idle: '1s', outage: OUTAGE } as const

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'chaos',
    description: 'Work for the chaos run',
    jobs: [Repeat, Wait, Note],
    events: [Answer],
    commands: [
      group({
        name: 'chaos',
        description: 'Order work',
        ephemeral: true,
        commands: [repeat, wait, note, edit],
      }),
    ],
    listeners: [
      on(Single, (ctx, { data }) => ctx.discord.send(data.channelId, marks([data.name])), { outage: OUTAGE }),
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

export function setupChanged(bot: Bot): void {
  changed = true
  setup(bot)
}
