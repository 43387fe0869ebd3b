import { ids, startBot, type TestBot, textOf } from 'cogwork/testing'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { eventually, gatewayDrained } from '../../gateway/helpers.ts'

let bot: TestBot

const isDm = (message) => !message.guild_id

/** Types a line, and gives what the bot posted for it that is still there. */
async function type(line, actor = {}) {
  const before = bot.posts().length
  bot.say(line, actor)
  await gatewayDrained(bot)
  const posts = bot
    .posts()
    .slice(before)
    .filter(({ deleted }) => !deleted)
  return { posts, here: posts.filter((post) => !isDm(post)).map(textOf), dm: posts.filter(isDm).map(textOf) }
}

const privately = (text) => ({ here: [], dm: [expect.stringContaining(text)] })

beforeAll(async () => {
  bot = await startBot({
    cogs: [new URL('./fixtures/typed.ts', import.meta.url)],
    settings: { GATEWAY_INTENTS: 'GUILD_MESSAGES,DIRECT_MESSAGES,MESSAGE_CONTENT', COMMAND_PREFIX: '!' },
    rules: { channelLimit: false },
  })
  await bot.gatewayServer.connected()
})
afterAll(() => bot.close())
afterEach(() => {
  expect(bot.posts({ text: 'the secret', where: (message) => !isDm(message) })).toEqual([])
})

test.each(['!ping', '!PING', '  ! ping ', '!p', `<@${ids.bot}> ping`])(
  '%j runs the command',
  async (line) => {
    const { posts } = await type(line)
    expect(posts).toMatchObject([{ content: 'ran ping', channel_id: ids.general, pinged: { users: [] } }])
    expect(posts[0].message_reference.message_id).toBe(bot.messages({ via: 'chat' }).at(-1).id)
  },
)

test.each(['ping', '!', '!!!', '!unknown', 'say !ping', '!constructor'])(
  '%j gets no answer',
  async (line) => {
    expect((await type(line)).posts).toEqual([])
  },
)

test('bots and webhooks cannot type commands, and nor can the bot by echoing one', async () => {
  const message = { id: '1', type: 0, guild_id: ids.guild, channel_id: ids.general, content: '!ping' }
  bot.dispatch('MESSAGE_CREATE', { ...message, author: { id: '5', bot: true } })
  bot.dispatch('MESSAGE_CREATE', { ...message, author: { id: '5' }, webhook_id: '5' })
  expect((await type('!echo !ping')).here).toEqual(['!ping'])
  expect((await type('nothing')).posts).toEqual([])
})

test.each([
  ['member', 'general'],
  ['moderator', 'thread'],
])('%s in #%s: a handler sees what the slash command would', async (user, channel) => {
  const options = { count: 3, who: 'member2', role: 'Subscribers', where: 'news' }
  const slash = await bot.command('/show all', { user, channel, options })
  const typed = await type(`!show a 3 <@${ids.member2}> <@&${ids.subscriberRole}> <#${ids.news}>`, {
    user,
    channel,
  })
  expect(slash.text).toContain('Subscribers news')
  expect(typed.here).toEqual([slash.text])
})

test('a bad value is answered with the cause and the usage', async () => {
  expect((await type('!show all many')).here).toEqual([
    '`count` must be a whole number, not "many".\nUsage: `!show all <count> <who> <role> <where>`',
  ])
})

test.each([
  ['hidden from the member', ids.staff],
  ['in another server', ids.lobby],
  ['that does not exist', '123'],
])('a channel %s cannot be named', async (_, id) => {
  expect((await type(`!show postable ${id}`)).here).toEqual([
    expect.stringContaining('a channel of this server'),
  ])
})

test.each([
  ['!mods', 'HIGH'],
  ['!kick', 'do not have permission'],
  ['!checked', 'Not today.'],
  ['!adult', 'age-restricted'],
  [`!show postable <#${ids.news}>`, 'You cannot post'],
  ['!broken', 'Reference'],
])('%s is refused to a member, privately', async (line, reason) => {
  expect(await type(line)).toMatchObject(privately(reason))
})

test('those who may use them do', async () => {
  expect((await type('!mods', { user: 'admin' })).here).toEqual(['ran mods'])
  expect((await type('!kick', { user: 'moderator' })).here).toEqual(['ran kick'])
})

test('a cooldown is shared with the slash command', async () => {
  expect((await bot.command('/cool')).text).toBe('ran cool')
  expect(await type('!cool')).toMatchObject(privately('cooling down'))
})

test("a change to a channel's permissions counts from the very next message", async () => {
  expect((await type('!ping', { channel: 'random' })).here).toEqual(['ran ping'])
  bot.world.overwrite('random', 'member', { deny: ['UseApplicationCommands'] })
  expect(await type('!ping', { channel: 'random' })).toMatchObject(privately('Use Application Commands'))
})

test("a server's Integrations settings apply", async () => {
  bot.world.overrideCommand('echo', [{ id: ids.general, type: 3, permission: false }])
  expect(await type('!echo hi')).toMatchObject(privately('switched that command off'))
  expect((await type('!ping')).here).toEqual(['ran ping'])
  bot.world.overrideCommand('echo', [])
})

test('a member cannot ping everyone through the bot', async () => {
  bot.world.overwrite('general', 'bot', { allow: ['MentionEveryone'] })
  expect((await type('!echo @everyone')).posts[0].pinged.everyone).toBe(false)
  expect((await type('!echo @everyone', { user: 'admin' })).posts[0].pinged.everyone).toBe(true)
})

test('a private reply goes by DM, without the buttons that would act in the wrong scope', async () => {
  const answer = await type('!secret')
  expect(answer).toMatchObject(privately('the secret\n-# Use /secret'))
  expect(answer.posts[0]).toMatchObject({
    channel_id: bot.world.dm('member').id,
    components: [{ components: [{ label: 'Read' }] }],
  })
  expect(bot.messages({ via: 'chat' }).at(-1).reactors).toEqual({ '📬': [ids.bot] })
})

test('so do a private file, and a private reply after a public deferral', async () => {
  expect((await type('!file')).posts).toMatchObject([
    { channel_id: bot.world.dm('member').id, attachments: [{ filename: 'a.txt' }] },
  ])
  expect(await type('!late')).toMatchObject(privately('the secret'))
})

test('with DMs closed, the channel is told only that', async () => {
  bot.world.closeDms('member2')
  expect(await type('!secret', { user: 'member2' })).toMatchObject({
    here: [expect.stringContaining('DMs are closed')],
    dm: [],
  })
})

test('where the bot cannot post, it answers by DM', async () => {
  expect(await type('!ping', { channel: 'locked' })).toMatchObject(privately('ran ping'))
})

describe('a private thread', () => {
  let thread
  beforeAll(() => {
    thread = bot.world.addChannel('huddle', { parent: 'general', type: 12 })
  })

  test('gets the answers to what is typed in it, and can be named there', async () => {
    const { posts } = await type(`!show postable <#${thread.id}>`, { channel: thread.id })
    expect(posts).toMatchObject([{ content: thread.id, channel_id: thread.id }])
  })

  test('can be named from outside with Manage Threads, and not by someone who is not in it', async () => {
    const line = `!show postable <#${thread.id}>`
    expect((await type(line, { user: 'moderator' })).here).toEqual([thread.id])
    bot.fault({
      kind: 'error',
      code: 10007,
      route: `GET /channels/${thread.id}/thread-members/${ids.member}`,
    })
    expect((await type(line)).here).toEqual([expect.stringContaining('a channel of this server')])
  })

  test('that is locked against the bot has its answers sent by DM', async () => {
    bot.world.closeChannel(thread.id)
    expect(await type('!ping', { user: 'moderator', channel: thread.id })).toMatchObject(
      privately('ran ping'),
    )
  })
})

test("in a DM it answers there, buttons included, and refuses a server's command", async () => {
  expect((await type('!secret', { channel: 'dm' })).posts[0].components[0].components).toHaveLength(2)
  expect(await type('!mods', { channel: 'dm' })).toMatchObject(privately('only in a server'))
})

test('a command that opens a form points to the slash command', async () => {
  expect((await type('!form')).here).toEqual([expect.stringContaining('Use /form')])
})

test("a person's commands run in order, and once, across a dropped connection", async () => {
  const before = bot.posts().length
  bot.gatewayServer.rules.replayOverlap = 5
  for (const text of ['a', 'b', 'c', 'd']) {
    bot.say(`!echo ${text}`)
    if (text === 'b') bot.gatewayServer.drop()
  }
  await gatewayDrained(bot)
  expect(bot.posts().slice(before).map(textOf)).toEqual(['a', 'b', 'c', 'd'])
})

test('a command waits out an outage of Discord', async () => {
  bot.fault({ kind: 'server-error', route: 'GET /guilds/:id', times: 2 })
  expect((await type('!ping', { channel: 'lobby' })).here).toEqual(['ran ping'])
})

test('a command cut short by a SIGKILL runs again, and stores and answers once', async () => {
  let killed
  const stop = bot.onAccept(() => (killed = bot.kill()))
  bot.say('!store')
  await eventually(() => expect(killed).toBeDefined())
  await killed
  stop()
  const attempts = () => bot.requests.filter(({ body }) => body?.content === 'stored').length
  await bot.restart()
  await bot.cron()
  await eventually(() => expect(attempts()).toBe(2))
  await gatewayDrained(bot)
  expect(bot.posts({ text: 'stored' })).toHaveLength(1)
  expect(await bot.query("SELECT id FROM jobs WHERE type = 'later'")).toHaveLength(1)
})
