import { env } from 'cloudflare:workers'
import { button, command, component, group, option, row } from 'cogwork'
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { ids, rig } from './rig.ts'

const yes = (ctx) => ctx.reply('yes')
const simple = (name, more) => command({ name, description: name, run: yes, ...more })
const suggesting = {
  options: { text: option.string('Text', { optional: true, autocomplete: () => ['secret'] }) },
}
const subject = ({ id, role }) => ({ id, kind: role ? 'role' : 'user' })

const commands = [
  simple('level', { run: async (ctx) => ctx.reply(await ctx.level()) }),
  simple('grant', {
    options: { to: option.mentionable('To'), level: option.string('Level') },
    run: (ctx, { to, level }) => ctx.permissions.grant(subject(to), level),
  }),
  simple('revoke', {
    options: { to: option.mentionable('To') },
    run: async (ctx, { to }) => ctx.reply(String(await ctx.permissions.revoke(subject(to)))),
  }),
  simple('grants', { run: async (ctx) => ctx.reply(JSON.stringify(await ctx.permissions.list())) }),
  group({
    name: 'mod',
    description: 'Mod',
    level: 'HIGH',
    commands: [simple('low', { level: 'LOW', ...suggesting }), simple('top', { level: 'HIGHEST' })],
  }),
  group({
    name: 'checked',
    description: 'Checked',
    checks: [(ctx) => ctx.channelId === ids.general || 'Use #general.'],
    commands: [simple('it', { checks: [async (ctx) => ctx.user.id === ids.member], ...suggesting })],
  }),
  simple('twice', { aliases: ['again'], cooldown: { per: '1h', uses: 2 } }),
  simple('shared', { cooldown: { per: '1h', by: 'scope' }, checks: [(ctx) => ctx.user.id !== ids.member2] }),
  simple('buttons', {
    run: (ctx) => ctx.reply({ components: [row(button('high', 'High'), button('tucked', 'Tucked'))] }),
  }),
  simple('post', {
    installs: ['guild', 'user'],
    options: { to: option.channel('To', { optional: true }) },
    run: async (ctx, { to }) => ctx.reply(await ctx.checkPostable(to)),
  }),
]

let bot
let sim
beforeAll(async () => {
  bot = await rig([
    { name: 'main', commands, components: [component({ id: 'high', level: 'HIGH', run: yes })] },
    {
      name: 'tucked',
      hidden: true,
      commands: [simple('tucked', suggesting)],
      components: [component({ id: 'tucked', run: yes })],
    },
  ])
  sim = (await bot.register()).sim
})
beforeEach(async () => {
  await env.DB.exec('DELETE FROM grants; DELETE FROM audit_log')
  await grant(ids.moderatorRole, 'HIGH')
})

const said = async (line, user, more) => (await bot.run(line, { user, ...more })).text
const grant = (to, level, user = 'admin') => said('/grant', user, { options: { to, level } })
const revoke = (to, user = 'admin') => said('/revoke', user, { options: { to } })

describe('levels', () => {
  test('come from the owner list, Manage Server and grants, in their own server', async () => {
    const levels = (channel) =>
      Promise.all(['member', 'moderator', 'admin', 'owner'].map((user) => said('/level', user, { channel })))
    await grant(ids.member, 'LOW')
    expect(await levels('general')).toEqual(['LOW', 'HIGH', 'HIGHEST', 'SYSTEM'])
    expect(await levels('lobby')).toEqual(['MEDIUM', 'MEDIUM', 'HIGHEST', 'SYSTEM'])
  })

  test("follow the most specific grant, at once: the member's, their roles', then @everyone's", async () => {
    await grant(ids.guild, 'HIGH')
    expect(await said('/level', 'member2')).toBe('HIGH')
    await grant(ids.subscriberRole, 'LOW')
    expect(await said('/level', 'member2')).toBe('LOW')
    await grant(ids.member2, 'HIGH')
    expect(await said('/level', 'member2')).toBe('HIGH')
    expect([await revoke(ids.member2), await revoke(ids.member2)]).toEqual(['true', 'false'])
    expect(await said('/level', 'member2')).toBe('LOW')
  })

  test('are found for a member with more roles than D1 takes parameters', async () => {
    const interaction = sim.prepare('/level', { user: 'moderator' })
    interaction.payload.member.roles = [
      ...Array.from({ length: 250 }, (_, n) => String(n + 1)),
      ids.moderatorRole,
    ]
    expect((await sim.send(interaction)).text).toBe('HIGH')
  })

  test('are changed only by HIGHEST, only to LOW or HIGH, and each try is audited', async () => {
    expect(await grant(ids.member, 'HIGH', 'moderator')).toContain('needs level HIGHEST')
    expect(await revoke(ids.moderatorRole, 'member')).toContain('needs level HIGHEST')
    expect(await grant(ids.member, 'SYSTEM')).toBe('Only LOW and HIGH can be granted.')
    expect(JSON.parse(await said('/grants', 'moderator'))).toEqual([
      { kind: 'role', id: ids.moderatorRole, level: 'HIGH' },
    ])
    expect(await said('/grants', 'member')).toContain('needs level HIGH')
    const audit = await env.DB.prepare(
      'SELECT actor_id, operation, target, allowed FROM audit_log ORDER BY rowid',
    ).raw()
    expect(audit).toEqual([
      [ids.admin, 'grant', ids.moderatorRole, 1],
      [ids.moderator, 'grant', ids.member, 0],
      [ids.member, 'revoke', ids.moderatorRole, 0],
    ])
  })
})

test.each([
  ['/mod low', 'member', 'moderator'],
  ['/mod top', 'moderator', 'admin'],
  ['/tucked', 'member', 'moderator'],
])('%s refuses %s and admits %s', async (line, below, enough) => {
  expect(await bot.run(line, { user: below })).toMatchObject({
    text: expect.stringContaining('That needs level'),
    ephemeral: true,
  })
  expect(await said(line, enough)).toBe('yes')
})

test.each([
  ['/mod low', 'member', 'moderator'],
  ['/tucked', 'member', 'moderator'],
  ['/checked it', 'member2', 'member'],
])('%s suggests nothing to %s, and something to %s', async (line, refused, admitted) => {
  expect(await sim.autocomplete(`${line} text:s`, { user: refused })).toEqual([])
  expect(await sim.autocomplete(`${line} text:s`, { user: admitted })).toHaveLength(1)
})

test.each(['High', 'Tucked'])('the button %s checks the level on each press', async (label) => {
  const reply = await bot.run('/buttons', { user: 'moderator' })
  expect((await sim.click(reply, label)).text).toBe('yes')
  await revoke(ids.moderatorRole)
  expect((await sim.click(reply, label)).text).toContain('That needs level HIGH')
})

test('a command refuses a place where Discord should not have offered it', async () => {
  expect(await said('/mod low', 'owner', { channel: 'dm', force: true })).toBe(
    'That command works only in a server.',
  )
})

test("a group's checks run before its command's, and a string is the reason", async () => {
  expect(await said('/checked it', 'member2', { channel: 'random' })).toBe('Use #general.')
  expect(await said('/checked it', 'member2')).toBe('You cannot use that here.')
  expect(await said('/checked it', 'member')).toBe('yes')
})

describe('a cooldown', () => {
  test("holds under concurrent uses and aliases, is each person's own, and ends", async () => {
    const answers = await Promise.all(
      ['/twice', '/again', '/twice', '/again'].map((line) => sim.command(line)),
    )
    expect(answers.map(({ text }) => text.replace(/\d+/, 'N')).sort()).toEqual([
      'That is cooling down. Try again <t:N:R>.',
      'That is cooling down. Try again <t:N:R>.',
      'yes',
      'yes',
    ])
    expect(await said('/twice', 'member2')).toBe('yes')
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_001 })
    onTestFinished(() => vi.useRealTimers())
    expect(await said('/twice', 'member')).toBe('yes')
  })

  test('by scope is shared in a server, and a refused try uses none', async () => {
    expect(await said('/shared', 'member2')).toBe('You cannot use that here.')
    expect(await said('/shared', 'member')).toBe('yes')
    expect(await said('/shared', 'admin')).toContain('cooling down')
    expect(await said('/shared', 'admin', { channel: 'lobby' })).toBe('yes')
  })
})

describe('checkPostable', () => {
  test.each([
    ['member', 'general', undefined, ids.general],
    ['member', 'dm', undefined, /^\d+$/],
    ['member', 'general', 'thread', ids.thread],
    ['moderator', 'general', 'news', ids.news],
    ['member', 'general', 'news', /^You cannot post in .*Send Messages/],
    ['member', 'general', 'locked', /^The bot cannot post in .*Send Messages/],
    ['admin', 'locked', undefined, /^The bot cannot post in/],
    ['member', 'away', undefined, /has not been added here/],
    ['member', 'group', undefined, /has not been added here/],
  ])('%s in %s, for %s', async (user, channel, to, expected) => {
    sim.world.install('member')
    expect(await said('/post', user, { channel, options: { to } })).toMatch(expected)
  })

  test('refuses a channel in which the person may not use the command', async () => {
    sim.world.overrideCommand('post', [{ id: ids.random, type: 3, permission: false }])
    expect(await said('/post to:random', 'member')).toMatch(/switched that command off/)
    expect(await said('/post to:random', 'admin')).toBe(ids.random)

    const quiet = sim.world.addChannel('quiet')
    sim.world.overwrite(quiet.id, 'everyone', { deny: ['UseApplicationCommands'] })
    expect(await said('/post to:quiet', 'member')).toMatch(/Use Application Commands/)
  })
})
