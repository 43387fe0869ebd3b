import { describe, expect, test } from 'vitest'
import { permissionsIn, whyRefused } from '../../../src/framework/access/channel-rights.ts'
import { hasPermission, Permission as P } from '../../../src/framework/discord/permissions.ts'

const EVERYONE = P.ViewChannel | P.SendMessages | P.UseApplicationCommands
const role = (id, bits) => ({ id, permissions: String(bits) })
const guild = {
  id: '100',
  owner_id: 'owner',
  roles: [
    role('100', EVERYONE),
    role('mod', P.ManageGuild),
    role('muted', 0n),
    role('admin', P.Administrator),
  ],
}
const allow = (id, bits = P.SendMessages) => ({ id, allow: String(bits), deny: '0' })
const deny = (id) => ({ id, allow: '0', deny: String(P.SendMessages) })

describe('permissions in a channel', () => {
  test.each([
    ['@everyone gives the base', 'sam', [], [], true],
    ['an @everyone overwrite takes it away', 'sam', [], [deny('100')], false],
    ['a role overwrite beats that', 'sam', ['mod'], [allow('mod'), deny('100')], true],
    ["one role's allow beats another's deny", 'sam', ['mod', 'muted'], [allow('mod'), deny('muted')], true],
    ["the member's overwrite comes last", 'sam', ['mod'], [deny('sam'), allow('mod')], false],
    ["other people's overwrites do not count", 'sam', [], [deny('muted'), deny('kim')], true],
    ['an administrator passes every overwrite', 'sam', ['admin'], [deny('sam')], true],
    ['so does the owner', 'owner', [], [deny('owner')], true],
  ])('%s', (_, userId, roles, overwrites, maySend) => {
    expect(hasPermission(permissionsIn(guild, { userId, roles }, overwrites, 0), P.SendMessages)).toBe(
      maySend,
    )
  })

  test('an overwrite cannot make an administrator', () => {
    expect(permissionsIn(guild, { userId: 'sam', roles: [] }, [allow('sam', P.Administrator)], 0)).toBe(
      EVERYONE,
    )
  })

  test('a timeout leaves only reading, until it ends', () => {
    const member = { userId: 'sam', roles: ['mod'], communication_disabled_until: '1970-01-01T00:00:01Z' }
    expect(permissionsIn(guild, member, [], 999)).toBe(P.ViewChannel)
    expect(permissionsIn(guild, member, [], 1000)).toBe(EVERYONE | P.ManageGuild)
  })
})

describe('whether Discord would offer the command', () => {
  const MANAGE = String(P.ManageGuild)
  const entry = (type) => (id, permission) => ({ id, type, permission })
  const [forRole, forUser, forChannel] = [entry(1), entry(2), entry(3)]
  test.each([
    ['with no defaults', {}, true],
    ['without Use Application Commands', { permissions: P.SendMessages }, false],
    ['without the default permission', { defaults: MANAGE }, false],
    ['with it', { defaults: MANAGE, permissions: EVERYONE | P.ManageGuild }, true],
    ['"0" is for administrators only', { defaults: '0', permissions: EVERYONE | P.ManageGuild }, false],
    [
      'who pass everything',
      { defaults: '0', permissions: P.Administrator, appOverrides: [forChannel('99', false)] },
      true,
    ],
    [
      'a role allowed the command',
      { defaults: '0', commandOverrides: [forRole('100', false), forRole('dj', true)] },
      true,
    ],
    ['a role allowed only the app', { defaults: MANAGE, appOverrides: [forRole('dj', true)] }, false],
    [
      'a member denied despite their role',
      { commandOverrides: [forRole('dj', true), forUser('sam', false)] },
      false,
    ],
    ['everyone denied the app', { appOverrides: [forRole('100', false)] }, false],
    ['all channels off', { appOverrides: [forChannel('99', false)] }, false],
    ['all off but this one', { commandOverrides: [forChannel('99', false), forChannel('5', true)] }, true],
  ])('%s', (_, changes, offered) => {
    const attempt = {
      guildId: '100',
      channelId: '5',
      member: { userId: 'sam', roles: ['dj'] },
      permissions: EVERYONE,
      commandOverrides: [],
      appOverrides: [],
      ...changes,
    }
    expect(whyRefused(attempt) === undefined).toBe(offered)
  })
})
