// Feeds and announcements in forums and announcement channels, and an announcement's picture.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { bytesOf, ids, startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot, world, site
let made = 0
const feeds = {}

beforeAll(async () => {
  site = createServer(({ url }, response) => {
    const items = feeds[url].map((title) => `<item><guid>${title}</guid><title>${title}</title></item>`)
    response.end(
      `<rss version="2.0"><channel><title>Site</title>${items.toReversed().join('')}</channel></rss>`,
    )
  })
  await once(site.listen(0, '127.0.0.1'), 'listening')
  bot = await startBot({ strict: true, settings: { FEED_TRUSTED_HOSTS: '127.0.0.1' } })
  world = bot.world
})
afterAll(async () => {
  await bot.close()
  site.close().closeAllConnections()
})

const room = (options) => world.addChannel(`room${++made}`, options).id
const run = async (line, options, user = 'admin') => (await bot.command(line, { user, options })).text
const postsIn = (forum) => world.threads(forum).map(({ name }) => name)
const published = (channel) => bot.posts({ channel }).filter(({ flags }) => flags & 1).length

async function follow(rest) {
  const path = `/${++made}`
  feeds[path] = ['old']
  const url = `http://127.0.0.1:${site.address().port}${path}`
  expect(await run(`/feed add url:${url} every:30d ${rest}`)).toContain('Added')
  const post = (...titles) => {
    feeds[path].push(...titles)
    return run(`/feed check feed:${url}`)
  }
  return { url, post }
}

test('each item of a feed opens a forum post, with the tag that the forum needs', async () => {
  const forum = room({ type: 15, tags: ['News', 'Help'], requireTag: true })
  expect(await run(`/schedule add when:1h text:x channel:${forum}`)).toContain('anyone may use in')
  expect(await run('/schedule add when:1h text:x tag:News')).toContain('is no forum')
  const feed = await follow(`channel:${forum} tag:news`)
  await feed.post('first', 'x'.repeat(150))
  expect(postsIn(forum)).toEqual(['first', `${'x'.repeat(99)}…`])
  expect(world.threads(forum)[0].thread.tags).toHaveLength(1)

  const channel = room()
  await run(`/feed edit feed:${feed.url} channel:${channel}`)
  await feed.post('third')
  expect([postsIn(forum).length, bot.posts({ channel }).map(textOf)]).toEqual([
    2,
    [expect.stringContaining('third')],
  ])
})

test.each([
  ['a crash', () => bot.crash()],
  [
    'a crash and a day of outage',
    () => bot.fault({ kind: 'server-error', forMs: 86_400_000 }) && bot.crash(),
  ],
])('%s just after Discord opened a post does not double it, or its twin', async (_, strike) => {
  const forum = room({ type: 15 })
  for (const when of ['60m', '3601s'])
    await run(`/schedule add when:${when} text:Game night channel:${forum}`)
  const undo = bot.onAccept(() => {
    undo()
    return strike()
  })
  await bot.advance('26h')
  expect(postsIn(forum)).toEqual(['Game night', 'Game night'])
})

test('a post whose request never landed is opened after all, once', async () => {
  const forum = room({ type: 15 })
  await run(`/schedule add when:1m text:Quiz channel:${forum}`)
  bot.fault({ kind: 'server-error', route: 'POST /channels/:id/threads' })
  bot.fault({ kind: 'drop', route: 'POST /channels/:id/threads' })
  await bot.advance('5m')
  expect(postsIn(forum)).toEqual(['Quiz'])
})

test('publishing waits for its own limit, and no post waits for it', async () => {
  expect(await run('/schedule add when:1h text:x publish:true')).toContain('no announcement channel')
  const channel = room({ type: 5 })
  const feed = await follow(`channel:${channel} publish:true`)
  for (const batch of ['a', 'b']) {
    await feed.post(...[1, 2, 3, 4, 5, 6].map((n) => batch + n))
    await bot.advance('1m')
  }
  await run(`/schedule add when:1m text:Hear ye channel:${channel} publish:true`)
  await run(`/schedule add when:1m text:Only here channel:${channel}`)
  await bot.advance('2m')
  expect([bot.posts({ channel }).length, published(channel)]).toEqual([14, 10])
  await bot.advance('2h')
  expect(published(channel)).toBe(13)
})

const png = (size) => ({ name: 'my cat.png', content: randomBytes(size) })
const stored = async () => (await bot.query('SELECT DISTINCT id FROM schedule_pictures')).length

test('a picture is posted months after its link has expired, and is deleted with its announcement', async () => {
  const [channel, forum, picture] = [room(), room({ type: 15 }), png(2_000_000)]
  await run(`/schedule add when:every 60 days text:Cats title:Monthly channel:${channel}`, { picture })
  await run(`/schedule add when:61d text:Once channel:${forum}`, { picture })
  await bot.advance('62d')
  const posts = [...bot.posts({ channel }), ...bot.posts({ channel: world.threads(forum)[0].id })]
  expect(posts.map(({ files }) => picture.content.equals(bytesOf(Object.values(files)[0])))).toEqual([
    true,
    true,
  ])
  expect([posts[0].embeds[0].image.url, await stored()]).toEqual([expect.stringContaining('picture.png'), 1])

  await run(`/schedule edit announcement:Monthly channel:${channel}`, { picture: png(10) })
  await run('/schedule edit announcement:Monthly text:Dogs')
  world.overwrite(channel, 'bot', { deny: ['AttachFiles'] })
  await bot.advance('60d')
  expect(bot.posts({ channel }).map(({ attachments }) => attachments.length)).toEqual([1, 0])
  expect(bot.posts({ dm: ids.admin, text: 'without its picture' })).toHaveLength(1)
  expect(await stored()).toBe(1)
  await run('/schedule remove announcement:Monthly')
  expect(await stored()).toBe(0)
})

test('a picture needs the right to attach it and a known kind, and can be taken away or erased', async () => {
  const [channel, closed] = [room(), room()]
  world.overwrite(closed, 'moderator', { deny: ['AttachFiles'] })
  const add = (rest, picture) => run(`/schedule add text:Look ${rest}`, { picture }, 'moderator')
  expect(await add(`when:1h channel:${closed}`, png(10))).toContain('Attach Files')
  expect(await add('when:1h', { name: 'a.txt', content: 'text' })).toContain('must be a PNG')
  expect(await add('when:nonsense', png(10))).not.toContain('Scheduled')
  expect(await stored()).toBe(0)
  expect(await add(`when:1h channel:${channel}`, png(10))).toContain('with a picture')
  expect(await run('/schedule edit announcement:Look no-picture:true', {}, 'moderator')).not.toContain(
    'with a picture',
  )
  await add('when:2h', png(10))
  expect(await stored()).toBe(1)
  await run('/data delete confirm:true', {}, 'moderator')
  expect(await stored()).toBe(0)
})
