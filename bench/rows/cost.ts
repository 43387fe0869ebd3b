import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Tally } from '../../src/tools/runtime/tally.ts'
import { addListeners } from '../rig/listeners.ts'
import { type Day, freeRoom, METERS, monthlyBill, usage } from '../rig/prices.ts'
import { type Rig, type Row, tallyOf } from '../rig/rig.ts'
import { figure } from '../rig/stats.ts'

const MINUTE_MS = 60_000
const HOUR_MS = 60 * MINUTE_MS
const DAY_MINUTES = 1440
const LATENCY_MS = 50
const DEFAULT_FEED_MINUTES = 10
const SERVERS = [100, 10_000, 1_000_000]

const FEED_POLLS = DAY_MINUTES / DEFAULT_FEED_MINUTES
const TARGET = { reminders: 10_000, feeds: 450 }

/** A day of one feed at the default interval, which has five new items. */
const FEED_DAY = { poll: FEED_POLLS - 5, news: 5 }
/** A day of an ordinary server: ten reminders, three firings of repeats and two such feeds. */
const SERVER_DAY = { reminder: 10, repeat: 3, poll: 2 * FEED_DAY.poll, news: 2 * FEED_DAY.news }

const per = (tally: Tally, count: number): Tally =>
  Object.fromEntries(Object.entries(tally).map(([unit, value]) => [unit, value / count])) as Tally

/** A metered bot whose clock can be moved, with pacing on. */
async function start(rig: Rig, bundle = rig.bundles.production()) {
  let now = (): number => Date.now()
  const sim = await rig.discord({ now: () => now(), latencyMs: LATENCY_MS })
  const settings = { FEED_TRUSTED_HOSTS: '127.0.0.1' }
  const runtime = await rig.cogwork(sim, {
    bundle: await rig.bundles.metered(await bundle),
    settings,
    controlled: true,
  })
  now = () => runtime.now()
  await runtime.cron()

  /** The average use of `times` doings of `work`, after one that is not counted. Each must post `posts` messages. */
  const average = async (times: number, posts: number, work: () => Promise<unknown>): Promise<Tally> => {
    await work()
    await runtime.settle()
    const before = sim.posts().length
    const used = await tallyOf(runtime, async () => {
      for (let count = 0; count < times; count++) await work()
      await runtime.settle()
    })
    const posted = sim.posts().length - before
    if (posted !== times * posts) throw new Error(`Expected ${times * posts} messages, and got ${posted}.`)
    return per(used, times)
  }
  return { sim, runtime, average }
}

async function countReminders(
  rig: Rig,
  times: number,
): Promise<Record<'idle' | 'reminder' | 'repeat', Tally>> {
  const { sim, runtime, average } = await start(rig)
  const minutes = rig.size(DAY_MINUTES, 60)
  const minute = await average(minutes, 0, async () => {
    await runtime.advance(MINUTE_MS)
    await runtime.cron()
  })
  const rows = async (): Promise<number> => (await runtime.query('select id from jobs')).length
  const rowsBefore = await rows()
  const reminder = await average(times, 1, async () => {
    await sim.command('/remind add when:1h text:water the plants')
    await runtime.advance(48 * HOUR_MS)
  })
  if ((await rows()) !== rowsBefore) throw new Error("A reminder's row outlived the count.")
  await sim.command('/remind add when:every 2 hours text:stretch')
  await runtime.advance(MINUTE_MS)
  const repeat = await average(times, 1, () => runtime.advance(2 * HOUR_MS))
  return { idle: per(minute, 1 / DAY_MINUTES), reminder, repeat }
}

async function countFeed(rig: Rig, times: number): Promise<Record<'poll' | 'news', Tally>> {
  let [newest, polls] = [20, 0]
  const site = createServer((_, response) => {
    polls++
    const items = Array.from({ length: 20 }, (_, age) => newest - age).map(
      (n) => `<item><guid>${n}</guid><title>Item ${n}</title><link>https://example.com/${n}</link></item>`,
    )
    response.setHeader('content-type', 'application/rss+xml')
    response.end(`<rss version="2.0"><channel><title>News</title>${items.join('')}</channel></rss>`)
  })
  await once(site.listen(0, '127.0.0.1'), 'listening')
  try {
    const { sim, runtime, average } = await start(rig)
    const url = `http://127.0.0.1:${(site.address() as AddressInfo).port}/feed.xml`
    const { text } = await sim.command('/feed add', { user: 'admin', options: { url } })
    if (!text.includes(`every ${DEFAULT_FEED_MINUTES} minutes`)) throw new Error(`/feed add said: ${text}`)
    const poll = async (): Promise<void> => {
      const before = polls
      for (let step = 0; polls === before; step++) {
        if (step > 24) throw new Error(`The feed is not polled. /feed add said: ${text}`)
        await runtime.advance(2 * MINUTE_MS)
      }
    }
    return {
      // A whole day, since some of a feed's writes come only every so many polls.
      poll: await average(rig.size(FEED_POLLS, times), 0, poll),
      news: await average(times, 1, () => {
        newest++
        return poll()
      }),
    }
  } finally {
    site.close().closeAllConnections()
  }
}

async function countEvent(rig: Rig, times: number): Promise<Tally> {
  const { sim, runtime, average } = await start(rig, rig.bundles.withCog('listeners'))
  const dispatch = await addListeners(sim, runtime, 1)
  // The wait takes in the clean-up that follows an event.
  return average(times, 1, () => dispatch().then(() => runtime.advance(3 * HOUR_MS)))
}

export const cost: Row = async (rig) => {
  const times = rig.size(10, 2)
  const used = {
    ...(await countReminders(rig, times)),
    ...(await countFeed(rig, times)),
    event: await countEvent(rig, times),
  }
  const labels: Record<keyof typeof used, string> = {
    reminder: "A reminder's whole life",
    repeat: 'One firing of a repeat',
    poll: 'A feed poll, nothing new',
    news: 'A feed poll, one new item',
    event: 'An event to one job that posts',
    idle: 'An idle day',
  }
  const kinds = Object.keys(labels) as (keyof typeof used)[]
  const idle: Day = [[used.idle, 1]]
  const days = (day: Partial<Record<keyof typeof used, number>>, count: number): Day =>
    Object.entries(day).map(([kind, each]) => [used[kind as keyof typeof used], each * count])
  const servers = (count: number): Day => days(SERVER_DAY, count)
  const feeds = freeRoom(idle, days(FEED_DAY, 1))
  const share = (day: Day): { percent: number; name: string } =>
    METERS.map((meter) => ({
      percent: (100 * usage(meter, day)) / meter.freePerDay,
      name: meter.name,
    })).reduce((most, next) => (next.percent > most.percent ? next : most))
  const [reminders, idleShare] = [freeRoom(idle, [[used.reminder, 1]]), share(idle)]
  const freeServers = freeRoom(idle, servers(1))
  const amount = (value: number): string =>
    figure(value, Number.isInteger(Math.round(value * 1e6) / 1e6) ? 0 : value < 1 ? 3 : 1)

  return {
    tables: [
      {
        title: `Billed units: the mean of ${times}. Object requests include the alarms`,
        rows: [
          ['', ...METERS.map(({ name }) => name), 'Alarms'],
          ...kinds.map((kind) => [
            labels[kind],
            ...METERS.map(({ of }) => amount(of(used[kind]))),
            amount(used[kind].alarms),
          ]),
        ],
      },
      {
        title: `A month, on paper. The free plan holds ${figure(freeServers.times)} such servers, limited by ${freeServers.meter}`,
        rows: [
          ['Servers', 'Fullest free quota', 'Paid plan, $', 'Largest part', 'Messages/s, mean'],
          ...SERVERS.map((count) => {
            const day = [...idle, ...servers(count)]
            const [{ percent, name }, { total, largest }] = [share(day), monthlyBill(day)]
            const messages = (count * (SERVER_DAY.reminder + SERVER_DAY.repeat + SERVER_DAY.news)) / 86_400
            return [
              figure(count),
              `${figure(percent)}% of ${name}`,
              figure(total, 2),
              largest,
              figure(messages, 2),
            ]
          }),
        ],
      },
    ],
    verdicts: [
      {
        target: `At least ${figure(TARGET.reminders)} reminders a day on the free plan`,
        measured: `${figure(reminders.times)}, limited by ${reminders.meter}`,
        met: reminders.times >= TARGET.reminders,
      },
      {
        target: `At least ${TARGET.feeds} feeds at the default interval on the free plan`,
        measured: `${figure(feeds.times)}, limited by ${feeds.meter}`,
        met: feeds.times >= TARGET.feeds,
      },
      {
        target: 'An idle bot uses under 5% of any quota',
        measured: `${figure(idleShare.percent, 2)}% of ${idleShare.name}`,
        met: idleShare.percent < 5,
      },
    ],
  }
}
