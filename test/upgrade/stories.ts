// Jobs of each kind. The clock starts at 00:10 UTC, and the upgrade comes at about 01:50.
import { ids } from 'cogwork/testing'
import { expect } from 'vitest'
import type { Stage, Story } from './stage.ts'
import { triedWithOneKey, waitingStories } from './waiting-stories.ts'

const DAY = 24 * 60
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index)
const items = (from, to) => range(from, to).map((number) => `item ${number}`)

const builtIn: Story[] = [
  {
    name: 'reminder',
    about: 'a reminder',
    early: ({ command }) => command('/remind add when:1d text:«reminder tea»'),
    resume: async ({ command }) => expect((await command('/remind list')).text).toContain('reminder tea'),
    before: [],
    after: ['tea'],
    endsAfter: DAY,
    check: ({ post }) => expect(post('tea').pinged.users).toEqual([ids.member]),
  },
  {
    name: 'repeat',
    about: 'a repeating reminder',
    early: ({ command }) => command('/remind add when:every 1h text:«repeat stretch» count:3'),
    before: ['stretch'],
    after: ['stretch', 'stretch'],
    endsAfter: 180,
  },
  {
    name: 'zoned',
    about: "a reminder by DM, and its owner's time zone",
    async early({ command }) {
      await command('/timezone set zone:Asia/Tokyo', 'member2')
      await command('/remind add when:17:10 text:«zoned old» dm:true', 'member2')
    },
    resume: ({ command }) => command('/remind add when:18:10 text:«zoned new»', 'member2'),
    before: [],
    after: ['old', 'new'],
    check({ bot, posts }) {
      const hours = posts().map(({ message }) => new Date(message.sentAt).toISOString().slice(11, 15))
      expect(hours).toEqual(['08:1', '09:1'])
      expect(bot.posts({ dm: 'member2', text: 'zoned old' })).toHaveLength(1)
    },
  },
  {
    name: 'announcement',
    about: 'a repeating announcement',
    early: ({ command }) =>
      command('/schedule add when:every 1h text:«announcement news» title:Today count:2', 'admin'),
    before: ['news'],
    after: ['news'],
    endsAfter: 120,
  },
  {
    name: 'feed',
    about: 'a feed with items posted, items stored and items to come',
    async early({ site, command }) {
      site.items = [1, 2]
      await command(`/feed add url:http://${site.host}/feed.xml every:95m`, 'admin')
      site.items = range(1, 14)
    },
    // 13 and 14 are left only in the job's store.
    last: ({ site }) => (site.items = [...range(1, 12), 15]),
    before: items(3, 12),
    after: items(13, 15),
  },
]

const counter = (name, about, timing, endsAfter = undefined): Story => ({
  name,
  about,
  early: ({ make }) => make('counter', { story: name, runs: 0 }, { ...timing, count: 3 }),
  before: ['init', 'run 1 of number 1'],
  after: ['run 2 of number 2', 'run 3 of number 3', 'stop'],
  endsAfter,
})

/** A job that posts one line, a day after it was made. */
const tomorrow = (name, about, type, data, line = 'done'): Story => ({
  name,
  about,
  early: ({ make }) => make(type, data, { delay: '1d' }),
  before: [],
  after: [line],
  endsAfter: DAY,
})

const note = (story) => ({ story, text: 'done' })

const authors: Story[] = [
  tomorrow('oneoff', 'a one-off', 'note', note('oneoff')),
  tomorrow('ready', 'a SendMessageJob', 'cogwork.send', { channelId: ids.general, message: '«ready done»' }),
  tomorrow('delayed', 'a RegisterDelayedJob', 'delayed', note('delayed')),
  tomorrow('method', 'a MethodCallJob', 'cogwork.method-call', { method: 'say', args: ['method'] }, 'called'),
  counter('interval', 'an interval job', { interval: '1h' }, 180),
  {
    ...counter('cron', 'a cron job', { cron: '0 10,16,22 * * *', zone: 'Asia/Tokyo' }),
    check: ({ post }) => expect(new Date(post('stop').sentAt).toISOString()).toContain('T13:00'),
  },
  { name: 'declared', about: 'a scheduled function', before: ['ran'], after: ['ran', 'ran'] },
  { name: 'main', about: 'a Main job that has run', before: ['ran'], after: [] },
  {
    name: 'napper',
    about: 'an interval job in mid-run',
    early: ({ make }) => make('napper'),
    before: ['down 1'],
    after: ['up 1', 'down 2', 'up 2'],
    endsAfter: 170,
  },
  {
    name: 'starter',
    about: 'a job that waits in onStart',
    early: ({ make }) => make('slow-starter'),
    before: ['starting'],
    after: ['ran'],
    endsAfter: DAY,
  },
  {
    ...tomorrow('key', 'a job with a key', 'note', {}),
    early: ({ make }) => make('note', note('key'), { delay: '1d', key: 'only' }),
    resume: async ({ id, make }) =>
      expect(await make('note', note('key'), { key: 'only' })).toEqual({ id, existed: true }),
  },
  {
    name: 'created',
    about: 'a job that is not yet registered',
    late: ({ make }) => make('note', note('created'), {}, false),
    resume: ({ id, command }) => command(`/register id:${id}`),
    before: [],
    after: ['done'],
  },
  ...[
    ['held', 'a paused job whose time has passed', 'pause', 'resume'],
    ['stopped', 'a stopped job', 'stop', 'start'],
    ['killed', 'a killed job', 'kill'],
  ].map(
    ([name, about, verb, undo]): Story => ({
      name,
      about,
      async early({ make, control }) {
        await make('note', note(name), { delay: verb === 'pause' ? '1h' : '5h' })
        await control(verb)
      },
      async resume({ lines, control }) {
        expect(lines()).toEqual([])
        if (undo) await control(undo)
      },
      before: [],
      after: undo ? ['done'] : [],
    }),
  ),
]

const emits =
  (name, ...values) =>
  async ({ emit }: Stage) => {
    for (const value of values) await emit(name, value)
  }

const batch = (name, about, more = {}): Story => ({
  name,
  about,
  early: emits(name, 'a', 'b'),
  resume: emits(name, 'c'),
  before: [],
  after: ['a b c'],
  ...more,
})

const events: Story[] = [
  {
    name: 'tally',
    about: 'an event job',
    early: ({ make }) => make('tally', { story: 'tally', sum: 0 }),
    late: emits('tally.tally', 1),
    resume: emits('tally.tally', 2, 4),
    before: ['sum 1'],
    after: ['sum 3', 'sum 7'],
  },
  {
    name: 'queued',
    about: 'a paused event job with a queue',
    async early({ make, control }) {
      await make('tally', { story: 'queued', sum: 0 })
      await control('pause')
    },
    late: emits('tally.queued', 1, 2),
    async resume({ emit, control }) {
      await emit('tally.queued', 4)
      await control('resume')
    },
    before: [],
    after: ['sum 1', 'sum 3', 'sum 7'],
  },
  {
    name: 'interview',
    about: 'an event job in mid-wait, with another event behind it',
    early: ({ make }) => make('interview'),
    late: emits('question', 1, 2),
    async resume({ emit }) {
      await emit('reply.1', 'one')
      await emit('reply.2', 'two')
    },
    before: ['question 1'],
    after: ['reply one', 'question 2', 'reply two'],
  },
  {
    name: 'once',
    about: 'an event that is sent again with its key',
    late: ({ emit }) => emit('once', 'first', 'key-1'),
    async resume({ emit }) {
      expect(await emit('once', 'first', 'key-1')).toMatchObject({ fresh: false })
      await emit('once', 'second', 'key-2')
    },
    before: ['first'],
    after: ['second'],
  },
  {
    name: 'patient',
    about: 'a listener that waits for a job',
    early: emits('patient', 'got'),
    before: ['heard'],
    after: ['got result'],
    endsAfter: DAY,
  },
  {
    name: 'retrying',
    about: 'a listener in mid-retry',
    late: emits('retrying', null),
    before: ['heard'],
    after: ['visit 1'],
    check: (stage) => triedWithOneKey(stage, '/flaky/retrying'),
  },
  {
    name: 'broken',
    about: 'a listener that failed, and is run again',
    early: emits('broken', null),
    async resume({ api, control }) {
      const { jobs } = await api('/jobs?status=failed&text=broken')
      expect(jobs).toHaveLength(1)
      await control('run', jobs[0].id)
    },
    before: ['heard'],
    after: ['visit 1'],
  },
  batch('window', 'a batch that waits for its window', { endsAfter: 300 }),
  batch('table', 'a batch that waits in D1', { endsAfter: 300 }),
  batch('count', 'a batch that waits for its count', {
    resume: emits('count', 'c', 'd'),
    after: ['a b c', 'd'],
  }),
  batch('keyed', 'batches with keys', {
    resume: emits('keyed', 'a2'),
    after: ['a a2', 'b'],
    unordered: true,
  }),
  {
    name: 'behind',
    about: 'a batch in mid-retry, with another behind it',
    late: emits('behind', 'a', 'b', 'c'),
    resume: emits('behind', 'd'),
    before: [],
    after: ['a b', 'c d'],
  },
]

const troubled = (name) => (request) => request.body?.content === `«${name} troubled»`

const sends: Story[] = [
  {
    name: 'outage',
    about: 'a send in mid-retry',
    late({ bot, make }) {
      bot.fault({ kind: 'server-error', route: troubled('outage'), times: 1000 })
      return make('sender', { story: 'outage', channelId: ids.random })
    },
    before: ['before'],
    after: ['troubled', 'after'],
    check: ({ bot }) => expect(bot.requests.filter(troubled('outage')).length).toBeGreaterThan(2),
  },
  {
    name: 'late',
    about: 'a reminder in mid-retry',
    late({ bot, command }) {
      const route = ({ body }) => JSON.stringify(body ?? '').includes('«late ')
      bot.fault({
        kind: 'server-error',
        route: (request) => request.path.startsWith('/channels') && route(request),
        times: 1000,
      })
      return command('/remind add when:5m text:«late tea»')
    },
    before: [],
    after: ['tea'],
  },
  {
    name: 'unheard',
    about: 'a send that Discord took as the release was stopped',
    async last({ bot, make }) {
      await make('sender', { story: 'unheard', channelId: ids.random }, { delay: '5s' })
      await new Promise((resolve) => {
        const undo = bot.onAccept((message) => {
          if (message.content !== '«unheard troubled»') return
          undo()
          const killed = bot.kill()
          resolve(killed)
          return killed
        })
      })
    },
    before: ['before', 'troubled'],
    after: ['after'],
  },
]

/** `unheard` stays last, because it stops the release. */
export const stories = [...builtIn, ...authors, ...events, ...waitingStories, ...sends]
