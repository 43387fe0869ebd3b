import { ids, startBot, type TestBot } from 'cogwork/testing'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { gatewayDrained } from '../../../framework/gateway/helpers.ts'

const cogs = [new URL('../../../../src/cogs/modules/welcome', import.meta.url)]
let bot: TestBot
let seen = 0
let people = 0

const admin = (line, input = {}) => bot.command(line, { user: 'admin', ...input })
const join = (count, guild?) =>
  Array.from({ length: count }, () => bot.world.join(`newcomer${people++}`, { guild }).id)
const posts = () => bot.posts().slice(seen)

async function pass(duration) {
  await gatewayDrained(bot)
  await bot.advance(duration)
}

beforeAll(async () => {
  bot = await startBot({ cogs, settings: { GATEWAY_INTENTS: 'guild_members' } })
  await bot.gatewayServer.connected()
})
afterAll(() => bot.close())
beforeEach(() => {
  seen = bot.posts().length
})

test('nobody is greeted until it is set', async () => {
  join(1)
  await pass('2m')
  expect(posts()).toEqual([])
  expect((await admin('/welcome show')).text).toContain('not greeted')
})

test.each(['set', 'show', 'off'])('a member may not use /welcome %s', async (verb) => {
  const reply = await bot.command(`/welcome ${verb}`)
  expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringContaining('HIGH')])
})

test.each([
  [{ text: 'Hello {user}' }, 'no placeholder {user}'],
  [{ text: 'Hello everyone' }, 'Put {members}'],
  [{ text: '{members} {members}' }, 'only once'],
  [{ text: `{members}${'x'.repeat(600)}` }, 'the limit is 600'],
  [{ channel: 'locked' }, 'The bot cannot post'],
])('bad input %# is refused with the cause, and nothing is stored', async (options, cause) => {
  expect((await admin('/welcome set', { options })).text).toContain(cause)
  expect((await admin('/welcome show')).text).toContain('not greeted')
})

test('a wave is greeted in one message, which pings only the newcomers', async () => {
  const text = `{ Members }, welcome to {server}!\\n@everyone <@&${ids.subscriberRole}> <@${ids.member}>`
  const reply = await admin('/welcome set', { options: { channel: 'random', text } })
  expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringContaining('welcome to Workshop!')])
  const [a, b] = join(2)
  await pass('5s')
  const [c] = join(1)
  join(1, 'Annex')
  bot.dispatch('GUILD_MEMBER_ADD', { guild_id: ids.guild, roles: [], user: { id: '99', bot: true } })
  await pass('11s')
  expect(posts()).toMatchObject([
    { channel_id: ids.random, pinged: { users: [a, b, c], roles: [], everyone: false } },
  ])
  expect(posts()[0].content).toMatch(`<@${a}>, <@${b}> and <@${c}>, welcome to Workshop!\n@everyone`)
})

test('from another channel, a change has to name the channel', async () => {
  expect((await admin('/welcome set ping:false')).text).toContain('give `channel`')
  expect((await admin('/welcome show')).text).toContain('with a ping')
})

test('a raid is greeted 50 at a time under the longest text, everyone once, across a crash', async () => {
  await admin('/welcome set', { options: { channel: 'random', text: '{server}{members}'.padEnd(600, '!') } })
  const raid = join(70)
  await gatewayDrained(bot)
  await bot.settle()
  await bot.crash()
  await bot.cron()
  raid.push(...join(50))
  await pass('2m')
  expect(posts().map(({ pinged }) => pinged.users.length)).toEqual([50, 50, 20])
  expect(posts().flatMap(({ pinged }) => pinged.users)).toEqual(raid)
})

test('someone who joins twice in a wave is named once, and `ping` turns the ping off', async () => {
  await admin('/welcome set', { channel: 'random', options: { ping: false, text: 'Hi {members}' } })
  const [id] = join(1)
  bot.world.leave(id)
  bot.world.join(id)
  await pass('11s')
  expect(posts()).toMatchObject([{ content: `Hi <@${id}>`, pinged: { users: [] } }])
})

test('a closed channel shows in /welcome show, until a greeting is posted again', async () => {
  bot.world.closeChannel('random')
  join(1)
  await pass('11s')
  expect((await admin('/welcome show')).text).toContain('the bot may not post there')
  bot.world.closeChannel('random', false)
  const [id] = join(1)
  await pass('11s')
  expect(posts().map(({ content }) => content)).toEqual([`Hi <@${id}>`])
  expect((await admin('/welcome show')).text).not.toContain('failed')
})

test('/welcome off stops it, and keeps the text', async () => {
  await admin('/welcome off')
  join(1)
  await pass('11s')
  expect(posts()).toEqual([])
  expect((await admin('/welcome set channel:#general ping:True')).text).toContain(`Hi <@${ids.admin}>`)
})

test.each([
  ['in the same wave', '1s'],
  ['a day later', '1d'],
])('someone who passes the screening %s is greeted then, once', async (when, wait) => {
  await admin('/welcome set channel:#general ping:True')
  const { id } = bot.world.join(`screened ${when}`, { pending: true })
  await pass(wait)
  expect(posts()).toEqual([])
  bot.world.passScreening(id)
  await pass('2m')
  await bot.advance('2d')
  bot.world.setRoles(id, ['Subscribers'])
  await pass('2m')
  expect(posts().map(({ content }) => content)).toEqual([expect.stringContaining(id)])
})

test('someone who comes and goes is greeted once a day at most, and not when already gone', async () => {
  await admin('/welcome set channel:#general ping:True')
  const [id] = join(1)
  bot.world.leave(id)
  await pass('2m')
  const greetings = [posts().length]
  for (const wait of ['2m', '1d', '2m']) {
    bot.world.join(id)
    await pass('2m')
    greetings.push(posts().length)
    bot.world.leave(id)
    await pass(wait)
  }
  expect(greetings).toEqual([0, 1, 1, 2])
})

test('a greeting that an outage has delayed leaves out those who went meanwhile', async () => {
  await admin('/welcome set channel:#general ping:True')
  bot.fault({ kind: 'server-error', forMs: 3_600_000, route: /\/(guilds|channels)\// })
  const [stays, goes] = join(2)
  await pass('10m')
  bot.world.leave(goes)
  await pass('2h')
  expect(posts().map(({ mentions }) => mentions.map(({ id }) => id))).toEqual([[stays]])
})

test.each([undefined, 'GUILD_MESSAGES'])(
  'with GATEWAY_INTENTS=%s the cog is skipped, and says why',
  async (intents) => {
    await bot.restart({ settings: { GATEWAY_INTENTS: intents } })
    expect(bot.commands()).toEqual([])
    expect(await (await bot.request('/api/cogs')).json()).toMatchObject({
      cogs: [{ status: 'skipped', reason: expect.stringContaining('GUILD_MEMBERS') }],
    })
  },
)
