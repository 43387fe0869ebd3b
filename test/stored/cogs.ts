// The program that the stored state belongs to. It stands for a user's: add to it, but change nothing that is here.
import {
  button,
  d1Queue,
  EventJob,
  IntervalJob,
  Job,
  jobMethods,
  Main,
  on,
  onBatch,
  row,
  schedule,
} from 'cogwork'
import { ids } from '../support/engine.ts'

export const world = { listenerWorks: false, feedItems: ['old'] }

const post = (from, text) => from.discord.send(ids.general, text)

export class Thrice extends IntervalJob {
  static type = 'thrice'
  static interval = '1h'
  static count = 3
  onRun() {
    return post(this, `${this.data.name} ${++this.data.runs}`)
  }
}

export class Sleeper extends Job {
  static type = 'sleeper'
  async onRun() {
    const word = await this.step('word', () => this.data.word)
    await post(this, 'sleeping')
    await this.setOutput('word', word)
    await this.sleep('1d')
    await post(this, `woke with ${word}`)
  }
}

export class Watcher extends Job {
  static type = 'watcher'
  async onRun() {
    const other = await this.manager.get(this.data.other)
    await post(this, `watched: ${(await other.waitUntilDone()).status}, ${await other.output('word')}`)
  }
}

export class Asker extends Job {
  static type = 'asker'
  async onRun() {
    await post(this, { content: 'asking', components: [row(button(this.componentId('yes'), 'Yes'))] })
    await post(this, `pressed ${(await this.waitForComponent('yes')).name}`)
  }
}

export class Talker extends EventJob {
  static type = 'talker'
  static events = ['question']
  async onRun({ data }) {
    await post(this, `question ${data}`)
    await post(this, `answer ${(await this.manager.waitForEvent('answer')).data}`)
    if (data === 2) this.complete()
  }
}

class Entry extends Main {
  static type = 'entry'
  onRun() {
    return post(this, 'main')
  }
}

const batch = (name, queue) =>
  onBatch('item', (ctx, events) => post(ctx, `${name} ${events.map(({ data }) => data)}`), {
    name,
    window: '2h',
    queue,
  })

export const cogs = [
  { path: 'services/timezone', load: () => import('../../src/cogs/services/timezone/index.ts') },
  { path: 'modules/remind', load: () => import('../../src/cogs/modules/remind/index.ts') },
  { path: 'modules/schedule', load: () => import('../../src/cogs/modules/schedule/index.ts') },
  { path: 'modules/feed', load: () => import('../../src/cogs/modules/feed/index.ts') },
  {
    name: 'stored',
    jobs: [Thrice, Sleeper, Watcher, Asker, Talker, Entry],
    provides: [jobMethods.entry('say', (ctx, text) => post(ctx, text))],
    listeners: [
      on(
        'fragile',
        (ctx, { data }) =>
          world.listenerWorks ? post(ctx, `mended ${data}`) : Promise.reject(new Error('no')),
        {
          attempts: 1,
        },
      ),
      on('fresh', (ctx, { data }) => post(ctx, `fresh ${data}`)),
      batch('batch', undefined),
      batch('d1-batch', d1Queue),
      schedule('twice', { interval: '1h', count: 2 }, (ctx) => post(ctx, 'scheduled')),
    ],
  },
]
