import { ids, startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot
let rooms = 0
beforeAll(async () => {
  const cogs = ['src/cogs/services/timezone', 'src/cogs/modules/schedule']
  bot = await startBot({ cogs, settings: { SCHEDULE_MAX_PER_SERVER: '6' }, rules: { channelLimit: false } })
})
afterAll(() => bot.close())

const run = (line, more = {}) => bot.command(`/schedule ${line}`, { user: 'moderator', ...more })
const say = async (line, more = {}) => (await run(line, more)).text
const room = () => bot.world.addChannel(`room${++rooms}`).id
const live = async () => (await bot.query('select id from jobs where finished_at is null')).length

test('posts to a channel or thread, and pings the chosen role and nobody else', async () => {
  const text = `Game night @everyone <@${ids.member}>`
  const reply = await run('add when:1h channel:news role:Subscribers', { options: { text } })
  expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringMatching(/^Scheduled.*<t:\d+:f>.*UTC/s)])
  await run('add when:1h channel:thread text:threaded')
  await bot.advance('61m')
  const [post, ...others] = bot.posts({ channel: 'news' })
  expect([post.content, others]).toEqual([`<@&${ids.subscriberRole}>\n${text}`, []])
  expect(post.pinged).toMatchObject({ users: [], roles: [ids.subscriberRole], everyone: false })
  expect(bot.posts({ channel: 'thread' }).map(textOf)).toEqual(['threaded'])
})

test('a form takes several lines and a title, and keeps them when something is refused', async () => {
  const channel = room()
  const text = `line one\n${'long '.repeat(790)}end`
  const refused = await bot.submit(await run('add when:1h', { channel }), { Text: text })
  expect(refused.text).toContain('An embed holds 4000')
  const again = await bot.click(refused, 'Back to the form')
  expect((await bot.submit(again, { title: 'Rules' })).text).toContain('Scheduled: Rules')
  await bot.advance('61m')
  expect(bot.posts({ channel }).map((post) => post.embeds)).toMatchObject([
    [{ title: 'Rules', description: text }],
  ])
})

test('a form left open for an hour stores nothing, and gives the text back', async () => {
  const form = await run('add when:5h')
  await bot.advance('61m')
  expect((await bot.submit(form, { Text: 'slowly written' })).text).toMatch(/expired.*slowly written/s)
  expect(await live()).toBe(0)
})

test('needs HIGH for every subcommand', async () => {
  const lines = [
    'add when:1h text:x',
    'list',
    ...['edit', 'pause', 'resume', 'preview', 'remove'].map((verb) => `${verb} announcement:x`),
  ]
  for (const line of lines) expect(await say(line, { user: 'member' })).toContain('HIGH')
})

test("the requester's and the bot's rights are checked at creation", async () => {
  const [mute, plain] = [room(), room()]
  bot.world.overwrite(mute, 'moderator', { deny: ['SendMessages'] })
  bot.world.overwrite(plain, 'bot', { deny: ['EmbedLinks'] })
  expect(await say(`add when:1h text:x channel:${mute}`)).toMatch(/You cannot post.*Send Messages/)
  expect(await say('add when:1h text:x channel:locked')).toMatch(/The bot cannot post.*Send Messages/)
  expect(await say(`add when:1h text:x embed:true channel:${plain}`)).toContain('Embed Links')
  expect(
    (await bot.submit(await run(`add when:1h channel:${plain}`), { title: 't', Text: 'x' })).text,
  ).toContain('Embed Links')
  expect(await say('add when:1h text:x role:Admins')).toContain('You cannot ping')
  expect(await say(`add when:1h text:x role:${ids.guild}`, { user: 'admin' })).toContain(
    'The bot cannot ping @everyone',
  )
  expect(await say('add when:whenever')).toContain('whenever')
  expect(await say('add when:every 10s text:x')).toContain('too often')
  expect(await live()).toBe(0)
})

test('@everyone is pinged when both may do so', async () => {
  const channel = room()
  bot.world.overwrite(channel, 'bot', { allow: ['MentionEveryone'] })
  await run(`add when:1m text:all role:${ids.guild}`, { user: 'admin', channel })
  await bot.advance('2m')
  expect(bot.posts({ channel })[0].pinged.everyone).toBe(true)
})

test('list, preview, pause, resume and remove a repeat', async () => {
  const channel = room()
  await run('add when:every 1h text:standup role:Subscribers', { channel })
  expect(await say('list')).toMatch(/standup.*every hour/)
  expect(await say('list', { user: 'admin', channel: 'lobby' })).toContain('no announcements')
  const [{ value: id }] = await bot.autocomplete('/schedule preview announcement:STAND', {
    user: 'moderator',
  })
  expect(await say(`remove announcement:${id}`, { user: 'admin', channel: 'lobby' })).toContain(
    'no such announcement',
  )

  const preview = await run(`preview announcement:${id}`)
  expect(preview.text.match(/<t:\d+:f>/g)).toHaveLength(3)
  await bot.waitForPost({ where: (message) => preview.followUps.includes(message), via: undefined })
  expect(preview.followUps).toMatchObject([
    { visibleTo: ids.moderator, content: `<@&${ids.subscriberRole}>\nstandup`, pinged: { roles: [] } },
  ])

  expect(await say(`resume announcement:${id}`)).toContain('not paused')
  await run(`pause announcement:${id}`)
  await bot.advance('150m')
  expect(await say('list')).toContain('paused')
  await run(`resume announcement:${id}`)
  await bot.advance('10m')
  expect(bot.posts({ channel })).toHaveLength(0)
  await bot.advance('30m')
  await run(`remove announcement:${id}`)
  await bot.advance('2h')
  expect(bot.posts({ channel })).toHaveLength(1)
})

test('edit changes the time, text, channel, look and ping', async () => {
  const [from, to] = [room(), room()]
  await run('add when:1h text:draft role:Subscribers', { channel: from })
  await bot.submit(await run('edit announcement:draft'), { Text: 'final\ntext' })
  expect(await say(`edit announcement:final text when:3h channel:${to} title:News ping:false`)).toContain(
    'Changed',
  )
  expect(await say('edit announcement:news ping:true')).toContain('Give the `role`')
  expect(await say('edit announcement:news channel:locked')).toContain('The bot cannot post')
  await bot.advance('2h')
  expect(bot.posts({ channel: to })).toEqual([])
  await bot.advance('61m')
  expect(bot.posts({ channel: from })).toEqual([])
  expect(bot.posts({ channel: to })).toMatchObject([
    { content: '', embeds: [{ title: 'News', description: 'final\ntext' }] },
  ])
})

test("nobody can put words into another's announcement in a channel closed to them", async () => {
  const channel = room()
  bot.world.overwrite(channel, 'moderator', { deny: ['SendMessages'] })
  await run('add when:1h text:official', { user: 'admin', channel })
  expect(await say('edit announcement:official text:forged')).toContain('check of your rights')
  expect(await say('edit announcement:official')).toContain('check of your rights')
  expect(await say(`edit announcement:official text:forged channel:${channel}`)).toContain('You cannot post')
  await bot.advance('61m')
  expect(bot.posts({ channel }).map(textOf)).toEqual(['official'])
})

test('one that cannot be posted shows as failed, and can be moved and resumed', async () => {
  const [gone, next] = [room(), room()]
  await run(`add when:1m text:homeless channel:${gone}`)
  bot.world.deleteChannel(gone)
  await bot.advance('2m')
  expect(await say('list')).toMatch(/homeless.*failed.*channel is gone/)
  expect(await say(`edit announcement:homeless channel:${next}`)).toContain('/schedule resume')
  await run('resume announcement:homeless')
  await bot.settle()
  expect(bot.posts({ channel: next }).map(textOf)).toEqual(['homeless'])
})

test("the server's limit holds under concurrent requests", async () => {
  const texts = await Promise.all(
    Array.from({ length: 10 }, (_, at) =>
      say(`add when:1y text:n${at}`, { user: at % 2 ? 'admin' : 'moderator' }),
    ),
  )
  expect(texts.filter((text) => text.includes('limit of 6 announcements'))).toHaveLength(4)
  expect(await live()).toBe(6)
})
