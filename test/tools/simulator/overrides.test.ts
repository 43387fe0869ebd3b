import { expect, it } from 'vitest'
import { ids } from '../../../src/tools/simulator/index.ts'
import { COMMANDS, setUp } from './helpers.ts'

const rule = (type) => (id, permission) => ({ id, type, permission })
const [role, member, channel] = [1, 2, 3].map(rule)
const ALL_CHANNELS = String(BigInt(ids.guild) - 1n)

it.each([
  ['a denial to everyone', { ping: [role(ids.guild, false)] }, 'ping', {}, false],
  [
    'a role over everyone',
    { ping: [role(ids.guild, false), role(ids.moderatorRole, true)] },
    'ping',
    { user: 'moderator' },
    true,
  ],
  [
    'a member over their role',
    { ping: [role(ids.moderatorRole, true), member(ids.moderator, false)] },
    'ping',
    { user: 'moderator' },
    false,
  ],
  ['an admin over everything', { app: [member(ids.admin, false)] }, 'ping', { user: 'admin' }, true],
  ['a thread’s parent', { app: [channel(ids.general, false)] }, 'ping', { channel: 'thread' }, false],
  [
    'a command over the app',
    { app: [channel(ALL_CHANNELS, false)], ping: [channel(ids.general, true)] },
    'ping',
    {},
    true,
  ],
  [
    'a command’s grant over its default permissions',
    { setup: [member(ids.member, true)] },
    'setup',
    {},
    true,
  ],
  ['default permissions over the app’s grant', { app: [member(ids.member, true)] }, 'setup', {}, false],
])('Integrations settings follow %s', (_, overrides, name, actor, offered) => {
  const { sim } = setUp()
  sim.register(COMMANDS)
  for (const [command, rules] of Object.entries(overrides)) sim.world.overrideCommand(command, rules)
  expect(sim.commands(actor).some((command) => command.name === name)).toBe(offered)
})

it('lists them for the bot', async () => {
  const { sim, call } = setUp()
  const list = async () =>
    (await call('GET', `/applications/${ids.bot}/guilds/${ids.guild}/commands/permissions`)).body
  expect(await list()).toEqual([])
  const permissions = [role(ids.guild, false)]
  sim.world.overrideCommand('app', permissions)
  expect(await list()).toEqual([{ id: ids.bot, application_id: ids.bot, guild_id: ids.guild, permissions }])
})
