import { ids, startBot } from 'cogwork/testing'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { allowInvalidRequests } from '../../../support/openapi/expect.ts'
import { range } from './items.ts'
import { redirect, rss, SAMPLES, SAVED_AS, sample, startSite, status, tagged } from './site.ts'

const POST = 'POST /channels/:id/messages'

// `untrusted` is a second loopback server of this file's own, so a guard that failed would reach nothing else.
let bot
let site
let untrusted
let channel
let channels = 0

beforeAll(async () => {
  site = await startSite()
  untrusted = await startSite()
  bot = await startBot({
    cogs: ['src/cogs/modules/feed'],
    rules: { channelLimit: false },
    settings: {
      FEED_TRUSTED_HOSTS: site.host,
      FEED_POSTS_PER_POLL: '3',
      FEED_FAILURES_TO_PAUSE: '4',
      FEED_MAX_PER_MEMBER: '12',
      FEED_MAX_PER_SERVER: '14',
      FEED_MAX_KB: '1024',
      FEED_TIMEOUT_SECONDS: '4',
    },
  })
})
afterAll(() => Promise.all([bot?.close(), site.close(), untrusted.close()]))
afterEach(async () => {
  bot.clearFaults()
  channel = undefined
  await Promise.all((await liveJobs()).map(({ id }) => control(id, 'kill')))
})

const liveJobs = async () =>
  (await (await bot.request('/api/jobs?type=feed&live=true&limit=100')).json()).jobs
const control = (id, verb, body = {}) =>
  bot.request(`/api/jobs/${id}/${verb}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  })

/** Each test posts in a channel of its own. */
function here() {
  channel ??= bot.world.addChannel(`feeds-${++channels}`).name
  return channel
}
const feed = (verb, options = {}, actor = {}) =>
  bot.command(`/feed ${verb}`, { user: 'moderator', channel: 'general', options, ...actor })
const publish = (page) => site.put(`/${here()}`, page)
const add = (page, options) => feed('add', { url: publish(page), channel: here(), ...options })
const check = async (name = 'Gazette') => (await feed('check', { feed: name })).text
const list = async () => (await feed('list')).text
const embeds = () => bot.posts({ channel: here() }).map((post) => post.embeds[0])
const titles = () => embeds().map(({ title }) => title)
const titled = (...numbers) => numbers.map((n) => `Title ${n}`)
/** Without those of the kills after earlier tests, which may still be arriving. */
const notices = () =>
  bot
    .posts({ dm: 'moderator' })
    .map(({ content }) => content)
    .filter((text) => !text.includes('was ended by'))
const fetches = () => site.requests(`/${here()}`).length

describe('/feed add', () => {
  test('posts no backlog, then each new item once, oldest first, across a crash', async () => {
    const reply = await add(rss([2, 1]))
    expect(reply.ephemeral).toBe(true)
    expect(reply.text).toMatch(
      /not the 2 items there now.*Gazette.*every 10 minutes · next (<t:\d+:R>(, )?){3}/s,
    )
    await bot.advance('11m')
    expect([fetches(), titles()]).toEqual([2, []])

    await bot.crash()
    publish(rss([4, 3, 2, 1]))
    await bot.advance('30m')
    expect(titles()).toEqual(titled(3, 4))
    expect(embeds()[0]).toMatchObject({
      url: 'https://gazette.example/3',
      description: 'Text 3',
      footer: { text: 'Gazette' },
    })
  })

  test('a page leads to its feed, which posts in the channel where it was added', async () => {
    const url = site.put(
      '/blog',
      `<html><link rel="alternate" type="application/rss+xml" href="${publish(rss([]))}">`,
    )
    await feed('add', { url: `<${url}>` }, { channel: here() })
    publish(rss([1]))
    expect(await check()).toMatch(/^Posted 1 new item/)
    expect(titles()).toEqual(titled(1))
  })

  test('shows the latest item that passes the filter, to nobody else', async () => {
    const reply = await add(rss([1, 3, 2, 4]), { filter: '-4', role: 'Subscribers' })
    expect([reply.ephemeral, reply.message.embeds[0].title, titles()]).toEqual([true, 'Title 3', []])
    expect(reply.message.mention_roles).toEqual([])
  })

  test('reads the feed in a job that is soon gone, and not in the request', async () => {
    const lookups = () => bot.query("select status from jobs where type = 'feed-lookup'")
    await bot.advance('2m')
    let during
    await add(async (_request, response) => {
      during = await lookups()
      response.end(rss([1]))
    })
    await bot.advance('2m')
    expect([during.length, await lookups()]).toEqual([1, []])
  })

  test('posts in a thread', async () => {
    await add(rss([]), { channel: 'thread' })
    publish(rss([1]))
    await check()
    expect(bot.posts({ channel: 'thread' })).toHaveLength(1)
  })

  test('a slow server gets a deferred reply, which is then edited', async () => {
    const reply = await add((_request, response) => setTimeout(() => response.end(rss([1])), 2500))
    expect([reply.deferred, reply.ephemeral]).toEqual([true, true])
    expect(reply.text).toMatch(/^Added/)
  })

  test('a filter keeps only the items that match', async () => {
    await add(rss([]), { filter: 'Release, -beta' })
    publish(rss(['Gossip', 'Beta release', 'v2 released'].map((title) => `<title>${title}</title>`)))
    await check()
    expect(titles()).toEqual(['v2 released'])
  })

  test.each([
    ['a missing page', status(404), {}, /HTTP 404/],
    ['a plain page', '<html>Hello', {}, /not an RSS, Atom or JSON feed/],
    ['half a feed', rss([1]).slice(0, -30), {}, /cut short/],
    ['a feed that is too large', rss([1]).padEnd(1024 * 1024 + 1), {}, /limit of 1024 KB/],
    [
      'a server that never finishes',
      (_request, response) => response.write('<rss>'),
      {},
      /too long to answer/,
    ],
    ['words for an address', rss([]), { url: 'my favourite blog' }, /not a web address/],
    ['too short an interval', rss([]), { every: '59s' }, /from 1 minute to 30 days/],
    ['an unreadable interval', rss([]), { every: 'often' }, /not a length of time/],
    ['an empty filter', rss([]), { filter: ', -' }, /no keyword/],
    ['a channel closed to the bot', rss([]), { channel: 'locked' }, /bot cannot post.*Send Messages/],
  ])('refuses %s, and stores nothing', async (_name, page, options, reason) => {
    const reply = await add(page, options)
    expect(reply.text).toMatch(reason)
    expect(reply.ephemeral).toBe(true)
    expect(await liveJobs()).toEqual([])
  })

  test('refuses a channel where the requester cannot post, before reading anything', async () => {
    bot.world.overwrite(here(), 'moderator', { deny: ['SendMessages'] })
    expect((await add(rss([]))).text).toMatch(/You cannot post.*Send Messages/)
    expect([fetches(), await liveJobs()]).toEqual([0, []])
  })

  test('sends nothing to a host that is not trusted, even by redirect', async () => {
    const url = untrusted.put('/feed', rss([1]))
    expect((await feed('add', { url })).text).toMatch(/^.{0,3}Only public hosts/)
    expect((await add(redirect(url))).text).toMatch(/redirects to an address that is refused/)
    await add(rss([]))
    publish(redirect(url))
    expect(await check()).toMatch(/redirects to an address that is refused/)
    expect(untrusted.requests()).toEqual([])
  })

  test('one feed is added to a channel once, even by concurrent requests, and again after removal', async () => {
    const replies = await Promise.all(range(1, 4).map(() => add(rss([1]))))
    expect(replies.map(({ text }) => /Added|already followed/.exec(text)?.[0]).sort()).toEqual([
      'Added',
      ...Array(3).fill('already followed'),
    ])
    await feed('remove', { feed: 'Gazette' })
    expect((await add(rss([2, 1]))).text).toMatch(/^Added/)
    publish(rss([3, 2, 1]))
    await check()
    expect(titles()).toEqual(titled(3))
  })
})

test('the limits hold under concurrent requests, and all that was accepted can be listed', async () => {
  const addMany = async (user, numbers) => {
    const url = (n) => `${site.put(`/many/${n}`, rss([], `No. ${n} ${'*'.repeat(200)}`))}?${'x'.repeat(900)}`
    const filter = '_'.repeat(200)
    const replies = await Promise.all(numbers.map((n) => feed('add', { url: url(n), filter }, { user })))
    return replies.map(({ text }) => text).filter((text) => !text.startsWith('Added'))
  }
  expect(await addMany('moderator', range(1, 15))).toEqual(
    Array(3).fill(expect.stringMatching(/One member.*12 feeds/)),
  )
  expect(await addMany('admin', range(16, 20))).toEqual(
    Array(3).fill(expect.stringMatching(/A server.*14 feeds/)),
  )

  const reply = await feed('list')
  const pages = [reply.text]
  const count = Number(/14 of 14.*Page 1 of (\d+)/s.exec(reply.text)[1])
  while (pages.length < count) pages.push((await bot.click(reply, 'Next', { user: 'moderator' })).text)
  expect(count).toBeGreaterThan(1)
  expect(new Set(pages.join().match(/No\. \d+/g)).size).toBe(14)
  expect((await bot.autocomplete('/feed check feed:no', { user: 'moderator' })).length).toBe(14)
})

describe('polling', () => {
  test('the cap delays and never drops, though the items leave the feed and the interval is long', async () => {
    await add(rss([]), { every: 'daily' })
    publish(rss(range(8, 1)))
    await bot.advance('1d 1m')
    expect(titles()).toEqual(titled(1, 2, 3))
    expect(await list()).toMatch(/every day.*3 posted · 5 waiting/)
    publish(rss([9]))
    await bot.advance('25m')
    expect(titles()).toEqual(titled(...range(1, 9)))

    const caughtUp = fetches()
    await bot.advance('23h')
    expect(fetches()).toBe(caughtUp)
    await bot.advance('40m')
    expect(fetches()).toBe(caughtUp + 1)
  })

  test('a schedule that is set while a feed catches up is kept', async () => {
    await add(rss([]), { every: 'daily' })
    publish(rss(range(4, 1)))
    await check()
    await control((await liveJobs())[0].id, 'modify', { when: 'every 2 hours' })
    expect(await check()).toMatch(/every 2 hours.*4 posted/)
  })

  test('an unchanged feed answers 304, and what waits is still posted', async () => {
    await add(tagged('"1"', rss([])))
    publish(tagged('"2"', rss(range(4, 1))))
    await bot.advance('21m')
    expect(site.requests(`/${here()}`).map(({ headers }) => headers['if-none-match'])).toEqual([
      undefined,
      '"1"',
      '"2"',
    ])
    expect(titles()).toEqual(titled(1, 2, 3, 4))
  })

  test('a poll that finds nothing new changes no data, though the bytes and the ETag differ', async () => {
    let n = 0
    await add((request, response) => tagged(`"${++n}"`, rss([1], `Gazette ${n}`))(request, response))
    const [before] = await liveJobs()
    await bot.advance('31m')
    const [after] = await liveJobs()
    expect(before.data.backlog.memory.seen).toHaveLength(23)
    expect([fetches(), after.data]).toEqual([4, before.data])
  })

  test('a picture for adults shows only in an age-restricted channel', async () => {
    const picture = (n, rating) =>
      `<title>${n}</title><media:content url="https://gazette.example/${n}.jpg"><media:rating>${rating}</media:rating></media:content>`
    const restricted = bot.world.addChannel('late', { nsfw: true }).name
    const preview = await add(rss([picture(0, 'adult')]))
    expect(preview.message.embeds[0]).not.toHaveProperty('image')
    await feed('add', { url: publish(rss([])), channel: restricted })
    publish(rss([picture(2, 'adult'), picture(1, 'nonadult')]))
    await bot.advance('11m')
    const shown = (name) => bot.posts({ channel: name }).map(({ embeds }) => embeds[0].image?.url.slice(-5))
    expect([shown(here()), shown(restricted)]).toEqual([
      ['1.jpg', undefined],
      ['1.jpg', '2.jpg'],
    ])
  })

  test('an empty feed whose own date changes posts nothing', async () => {
    let day = 0
    await add((_request, response) =>
      response.end(`<feed><updated>2026-12-0${++day}T00:00:00Z</updated></feed>`),
    )
    await bot.advance('21m')
    expect([day, titles()]).toEqual([3, []])
  })

  test('a long article is cut to fit, and pings nobody', async () => {
    await add(rss([]))
    publish(
      rss([`<title>${'t'.repeat(300)}</title><description>@everyone ${'b '.repeat(5000)}</description>`]),
    )
    await check()
    const [post, ...others] = bot.posts({ channel: here() })
    expect([post.embeds[0].title.length, post.mention_everyone, others]).toEqual([256, false, []])
    expect(post.embeds[0].description).toMatch(/^@everyone b.{400,500}…$/)
  })

  test('the largest memory and a burst fit in a job', async () => {
    const items = (first) => rss(range(first, 1).map((n) => `<title>Title ${n}</title><link>/${n}</link>`))
    expect((await add(items(5200))).text).toMatch(/not the 5200 items/)
    publish(items(6000))
    expect(await check()).toMatch(/3 posted · 797 waiting/)
    expect(await check()).toMatch(/6 posted · 794 waiting/)
    expect(titles()).toEqual(titled(...range(5201, 5206)))
  })

  test('a crash between two posts repeats neither, nor the download', async () => {
    await add(rss([]))
    publish(rss([3, 2, 1]))
    const undo = bot.onAccept((message) => {
      if (message.embeds[0]?.title !== 'Title 2') return
      undo()
      publish(rss([]))
      return bot.crash()
    })
    await bot.advance('15m')
    await bot.waitForPost({ channel: here(), text: 'Title 3' })
    expect([fetches(), titles()]).toEqual([2, titled(1, 2, 3)])
  })

  test.each(SAMPLES)('%s gives the same posts however it is saved', async (name) => {
    const forms = Object.entries(SAVED_AS)
    for (const [place, [, save]] of forms.entries()) {
      const url = site.put(`/saved-${place}`, rss([]))
      await feed('add', { url, channel: here() })
      site.put(`/saved-${place}`, save(sample(name)))
      await check(url)
    }
    const first = embeds().slice(0, 2)
    expect(first.map(({ title }) => title)).toEqual([
      'Vec\\<T> and the \\<dialog> element',
      'Crème brûlée for €5 & less',
    ])
    expect(embeds()).toEqual(forms.flatMap(() => first))
  })
})

describe('a failing feed', () => {
  test('backs off to a try a day, tells its owner once, and goes on by itself', async () => {
    await add(rss([1]), { every: '1m' })
    const told = notices().length
    publish(status(503))
    await bot.advance('330s')
    expect(fetches()).toBe(2)
    expect(await list()).toMatch(/Failing \(1 check in a row\): The server answered HTTP 503/)
    // Tries at minutes 1, 6, 16 and 36.
    await bot.advance('29m')
    expect(fetches()).toBe(4)
    expect(notices()).toHaveLength(told)
    await bot.advance('2m')
    expect(await list()).toMatch(/Failing \(4 checks in a row\).*HTTP 503.*once a day/)
    await feed('edit', { feed: 'Gazette', every: '6h' })
    await bot.advance('23h')
    expect(fetches()).toBe(5)
    await bot.advance('2h')
    expect(fetches()).toBe(6)
    expect(notices().slice(told)).toEqual([expect.stringMatching(/Gazette.*keeps failing.*having trouble/s)])
    expect(notices().at(-1)).not.toMatch(/503/)

    publish(rss([2, 1]))
    await bot.advance('1d')
    expect(await list()).not.toMatch(/Paused|Failing/)
    publish(rss([3, 2, 1]))
    await bot.advance('6h')
    expect(titles()).toEqual(titled(2, 3))
  })

  test('is still tried when its owner takes no DMs', async () => {
    bot.world.closeDms('admin')
    await feed('add', { url: publish(rss([])), channel: here(), every: 'daily' }, { user: 'admin' })
    publish(status(404))
    await bot.advance('2d 1m')
    expect(await list()).toMatch(/once a day/)
    publish(rss([1]))
    await bot.advance('1d')
    expect(titles()).toEqual(titled(1))
  })

  test('is left alone for as long as its server asks', async () => {
    await add(rss([]))
    publish(status(429, { 'retry-after': '3500' }))
    await bot.advance('65m')
    expect(fetches()).toBe(2)
    publish(rss([1]))
    await bot.advance('10m')
    expect(titles()).toEqual(titled(1))
  })

  test('is not put off by checks that a person asks for', async () => {
    await add(rss([]))
    publish(status(500))
    for (const _ of range(1, 5)) expect(await check()).toMatch(/Failing \(1 check in a row\)/)
  })

  test('keeps its items while the bot may not post', async () => {
    await add(rss([]))
    publish(rss([2, 1]))
    bot.world.closeChannel(here())
    expect(await check()).toMatch(/2 waiting.*may no longer post/s)
    publish(rss([]))
    bot.world.closeChannel(here(), false)
    await bot.advance('11m')
    expect(titles()).toEqual(titled(1, 2))
  })

  test('pauses at once when its channel is deleted, tells its owner, and goes on in another', async () => {
    await add(rss([]))
    publish(rss([1]))
    const before = bot.posts().map(({ id }) => id)
    bot.world.deleteChannel(here())
    await bot.advance('11m')
    expect(await list()).toMatch(/Paused: Its channel no longer exists/)
    expect(bot.posts().filter(({ id }) => !before.includes(id))).toMatchObject([
      { content: expect.stringMatching(/is paused. Its channel no longer exists.*\/feed edit/s) },
    ])
    expect(notices().at(-1)).toMatch(/is paused/)

    channel = undefined
    const { text } = await feed('edit', { feed: 'Gazette', channel: here() })
    expect(text).not.toMatch(/Paused|Failing/)
    await bot.advance('11m')
    expect(titles()).toEqual(titled(1))
  })

  test("loses nothing to Discord's outage", async () => {
    await add(rss([]))
    publish(rss([2, 1]))
    const fault = bot.fault({ kind: 'server-error', route: POST, times: 4 })
    await bot.advance('30m')
    expect([fault.hits, titles()]).toEqual([4, titled(1, 2)])
  })

  test('is not held up by an item that Discord will not take', async () => {
    allowInvalidRequests()
    await add(rss([]))
    publish(rss([3, 2, 1]))
    const about = (n) => (request) =>
      request.method === 'POST' && JSON.stringify(request.body).includes(`Title ${n}`)
    bot.fault({ kind: 'error', status: 400, code: 200000, route: about(1) })
    bot.fault({ kind: 'error', status: 400, code: 50035, route: about(2) })
    expect(await check()).toMatch(/2 posted · 1 refused by Discord/)
    expect(titles()).toEqual(titled(2, 3))
    expect(embeds()[0].description).toBe('Text 2\nhttps://gazette.example/2')
  })
})

describe('a feed that moves for good', () => {
  const elsewhere = (page) => site.put(`/${here()}-new`, page)

  test('goes on at its new address, which the channel cannot follow twice', async () => {
    await add(rss([1]))
    publish(redirect(elsewhere(rss([1])), 301))
    await check()
    publish(status(404))
    const url = elsewhere(rss([2, 1]))
    expect(await check()).toContain(url)
    expect((await feed('add', { url, channel: here() })).text).toMatch(/already followed/)
    expect([fetches(), titles()]).toEqual([2, titled(2)])
  })

  test('goes back when the redirect was a mistake', async () => {
    await add(redirect(elsewhere(rss([1])), 308))
    elsewhere(status(404))
    publish(rss([2, 1]))
    expect(await check()).toMatch(/^Posted 1/)
    expect(await list()).not.toContain('-new')
  })

  test('does not move to something that is no feed', async () => {
    await add(rss([1]))
    publish(redirect(elsewhere('<html>For sale'), 301))
    expect(await check()).not.toContain('-new')
  })

  test('gives way if the channel follows that address already', async () => {
    await add(rss([1]))
    await feed('add', { url: elsewhere(rss([1], 'Moved')), channel: here() })
    publish(redirect(elsewhere(rss([2, 1])), 301))
    await bot.advance('21m')
    expect(titles()).toEqual(titled(2))
    expect(notices().at(-1)).toMatch(/Gazette.*already follows/s)
  })
})

describe('/feed edit', () => {
  const edit = async (options, actor) => (await feed('edit', { feed: 'Gazette', ...options }, actor)).text

  test('changes everything in place, for what waits too, and posts nothing twice', async () => {
    const url = publish(rss([1]))
    await add(rss([1]))
    publish(rss(range(7, 1)))
    await check()
    const [first, second] = [here(), bot.world.addChannel('second').name]
    const changes = { channel: second, every: '2h', filter: '-6', role: 'Subscribers', format: 'link' }
    expect(await edit(changes, { user: 'admin' })).toMatch(
      /^Changed.*every 2 hours.*-6.*Pings <@&\d+> · Posts bare/s,
    )
    await bot.advance('121m')
    const role = bot.posts({ channel: second })[0].mention_roles[0]
    expect(
      bot.posts({ channel: second }).map(({ content, mention_roles }) => [content, mention_roles]),
    ).toEqual([5, 7].map((n) => [`<@&${role}> https://gazette.example/${n}`, [role]]))
    expect(titles()).toEqual(titled(2, 3, 4))

    await edit({ filter: 'none', ping: false, format: 'embed' })
    publish(rss(range(8, 1)))
    await check()
    expect(bot.posts({ channel: second }).slice(2)).toMatchObject([
      { content: '', embeds: [{ title: 'Title 8' }] },
    ])

    expect((await feed('add', { url, channel: second })).text).toMatch(/already followed/)
    expect((await feed('add', { url, channel: first })).text).toMatch(/^Added/)
    const [{ id }] = await liveJobs()
    expect(await edit({ feed: id, channel: first })).toMatch(/already followed/)
  })

  test('says so when nothing changes, and keeps the next check', async () => {
    await add(rss([]), { every: 'daily', filter: 'tea' })
    const [{ nextRunAt }] = await liveJobs()
    expect(await edit({})).toMatch(/Say what to change/)
    expect(await edit({ channel: here(), every: '24h', filter: 'tea', format: 'embed' })).toMatch(
      /like that already/,
    )
    expect(await liveJobs()).toMatchObject([{ nextRunAt }])
  })

  test('gives no ping or channel that the person could not use', async () => {
    bot.world.overwrite(here(), 'moderator', { deny: ['MentionEveryone'] })
    expect((await add(rss([]), { role: '@everyone' })).text).toMatch(/You cannot ping @everyone/)
    bot.world.overwrite('random', 'bot', { allow: ['MentionEveryone'] })
    await feed('add', { url: publish(rss([])), channel: 'random', role: '@everyone' }, { user: 'admin' })
    expect(await edit({ channel: here() })).toMatch(/You cannot ping @everyone/)
    expect(await edit({ channel: 'locked', ping: false })).toMatch(/bot cannot post/)
    expect(await edit({ channel: here(), ping: false })).toMatch(/^Changed/)
    expect(await edit({ role: '@everyone' })).toMatch(/needs a check of your rights/)
    expect(await edit({ role: '@everyone' }, { channel: here() })).toMatch(/You cannot ping/)
  })
})

describe('managing feeds', () => {
  test('a feed is chosen by suggestion, address or name, and a removed one is read no more', async () => {
    const names = ['Daily News', 'Daily Mail', 'Weekly']
    const urls = names.map((name, place) => site.put(`/named/${place}`, rss([], name)))
    for (const url of urls) await feed('add', { url })
    expect(await check('daily')).toMatch(/Several feeds match/)
    expect(await check('WEEK')).toMatch(/^Nothing new.*Weekly/s)
    const [choice, ...others] = await bot.autocomplete('/feed remove feed:MAIL', { user: 'admin' })
    expect([choice.name, others]).toEqual([`Daily Mail (${site.host}) in #general`, []])

    for (const [place, typed] of [urls[0], choice.value, ' weekly '].entries()) {
      const reply = await feed('remove', { feed: typed }, { user: place ? 'admin' : 'moderator' })
      expect([reply.text, reply.ephemeral]).toEqual([
        `Removed **${names[place]}** in <#${ids.general}>.`,
        true,
      ])
    }
    expect((await feed('remove', { feed: 'weekly' })).text).toMatch(/No feed here matches/)
    expect(await list()).toMatch(/follows no feeds/)
    const before = site.requests().length
    await bot.advance('1h')
    expect(site.requests()).toHaveLength(before)
  })

  test('members, and other servers, can neither see nor touch a feed', async () => {
    await add(rss([]))
    const [{ id }] = await liveJobs()
    const verbs = [
      ['add', { url: publish(rss([])) }],
      ['list'],
      ['check', { feed: id }],
      ['edit', { feed: id, every: '1h' }],
      ['remove', { feed: id }],
    ]
    for (const [verb, options] of verbs)
      expect((await feed(verb, options, { user: 'member' })).text).toMatch(/HIGH/)
    const abroad = { user: 'admin', channel: 'lobby' }
    for (const [verb, options] of verbs.slice(1))
      expect((await feed(verb, options, abroad)).text).toMatch(/no feed/i)
    for (const actor of [{ user: 'member' }, abroad]) {
      expect(await bot.autocomplete('/feed check feed:Gaz', actor)).toEqual([])
    }
    expect([fetches(), (await liveJobs()).length]).toEqual([1, 1])
  })

  test.each(['stop', 'pause'])("/feed check does not lift the operator's %s", async (verb) => {
    await add(rss([]))
    await control((await liveJobs())[0].id, verb)
    expect(await list()).toMatch(/Stopped|Paused/)
    publish(rss([1]))
    expect(await check()).toContain("by the bot's operator")
    await control((await liveJobs())[0].id, verb === 'stop' ? 'start' : 'resume')
    expect(await check()).toMatch(/^Posted 1 new item.*next <t:/s)
  })

  test('the limits bind a change made to the job itself', async () => {
    await add(rss([]))
    const [{ id }] = await liveJobs()
    const modify = async (change) => (await control(id, 'modify', change)).text()
    expect(await modify({ when: 'every 5 seconds' })).toMatch(/from 1 minute/)
    expect(await modify({ when: 'in 1 hour' })).toMatch(/schedule that repeats/)
    expect(await modify({ data: { keywords: 'rust' } })).toMatch(/list of keywords/)
    await modify({ when: 'every 2 hours' })
    expect(await list()).toMatch(/every 2 hours/)
  })
})
