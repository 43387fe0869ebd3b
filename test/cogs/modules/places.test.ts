// Where a job may post, and how soon it learns from the Gateway that it no longer may.
import { startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot
let people = 0

beforeAll(async () => {
  bot = await startBot({ settings: { GATEWAY_INTENTS: 'GUILDS,GUILD_MEMBERS,GUILD_MESSAGES' } })
})
afterAll(() => bot.close())

const newcomer = (roles = []) => bot.world.join(`person${++people}`, { roles }).id
const statuses = async (user) =>
  (await bot.query('SELECT status FROM jobs WHERE owner_id = ?', user)).map(({ status }) => status)

test.each([
  ['leaves', ({ user }) => bot.world.leave(user)],
  ['is banned', ({ user }) => bot.world.ban(user)],
  ['is timed out past its next run', ({ user }) => bot.world.timeout(user, 8 * 86_400_000)],
  ['loses their level', ({ user }) => bot.world.setRoles(user, [])],
  [
    'is muted in the channel',
    ({ user, channel }) => bot.world.overwrite(channel, user, { deny: ['SendMessages'] }),
  ],
])("on the Gateway's word, an announcement pauses at once when its owner %s", async (_, change) => {
  const where = { user: newcomer(['Moderators']), channel: bot.world.addChannel(`room${people}`).id }
  const other = newcomer(['Moderators'])
  for (const user of [where.user, other])
    await bot.command('/schedule add when:every 7 days text:news', { ...where, user })
  await bot.advance('1m')
  change(where)
  await bot.advance('1m')
  expect([await statuses(where.user), await statuses(other)]).toEqual([['paused'], ['idle']])
})

test('a private thread needs the bot as a member', async () => {
  const user = newcomer()
  const channel = bot.world.addChannel('secret', { parent: 'general', private: true, members: [user] }).id
  const refused = await bot.command('/remind add when:1h text:tea', { user, channel })
  expect(refused.text).toMatch(/private thread/)
  expect(await statuses(user)).toEqual([])

  bot.world.joinThread(channel, 'bot')
  await bot.command('/remind add when:1h text:tea', { user, channel })
  await bot.advance('61m')
  expect(bot.posts({ channel, text: 'tea' })).toHaveLength(1)
})

test('a repeat stops when its owner is taken out of the private thread', async () => {
  const user = newcomer()
  const members = [user, 'bot']
  const channel = bot.world.addChannel('inner', { parent: 'general', private: true, members }).id
  await bot.command('/remind add when:every 7 days text:tea', { user, channel })
  bot.world.leaveThread(channel, user)
  await bot.advance('1m')
  expect(await statuses(user)).toEqual(['paused'])
  expect(bot.posts({ dm: user }).map(textOf)).toEqual([expect.stringContaining('is paused')])
})

test('voice chat needs Connect', async () => {
  const [locked, free] = [newcomer(), newcomer()]
  const voice = bot.world.addChannel('stage', { type: 2 }).id
  bot.world.overwrite(voice, locked, { deny: ['Connect'] })
  const ask = (user) => bot.command(`/remind add when:1h text:tea channel:<#${voice}>`, { user })
  expect((await ask(locked)).text).toMatch(/Connect|cannot post|may not post/)
  await ask(free)
  expect([await statuses(locked), await statuses(free)]).toEqual([[], ['idle']])
})

test('a server that added the app without its bot is told to add the bot', async () => {
  const guild = bot.world.addGuild('commands only', { bot: false })
  const channel = bot.world.addChannel('hall', { guild: guild.id }).id
  bot.world.addApp(guild.id)
  const reply = await bot.command('/schedule add when:1h text:news', { user: 'admin', channel })
  expect(reply.text).toContain('added the app without its bot')
  expect(await bot.query('SELECT id FROM jobs WHERE scope = ?', `guild:${guild.id}`)).toEqual([])
})
