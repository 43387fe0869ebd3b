import { GatewayDispatchEvents } from 'discord-api-types/v10'
import { expect, test } from 'vitest'
import { seal, unseal } from '../../../src/framework/events/event.ts'
import { isEventName } from '../../../src/framework/events/match.ts'
import { gatewayEvents } from '../../../src/framework/gateway/catalog.ts'
import * as on from '../../../src/framework/gateway/events.ts'
import { DISPATCH_CLASSES, translate } from '../../../src/framework/gateway/translate.ts'

const view = { botId: '1', isMember: (id) => id === '10' }
const known = new Map(gatewayEvents.map((eventClass) => [eventClass.type, eventClass]))

test('every class has its own type, and every mapped dispatch is one that Discord has', () => {
  expect(known.size).toBe(gatewayEvents.length)
  expect(Object.values(GatewayDispatchEvents)).toEqual(expect.arrayContaining(Object.keys(DISPATCH_CLASSES)))
})

test("every dispatch in a server becomes a ClientEvent in that server's scope, but for those with tokens", () => {
  const withheld = []
  for (const type of Object.values(GatewayDispatchEvents)) {
    const translated = translate(type, { id: '10', guild_id: '10' }, view)
    if (!translated) {
      withheld.push(type)
      continue
    }
    expect(translated.route).toEqual({ scope: 'guild:10' })
    const event = unseal(seal(translated.event, { id: 'e', scope: 'guild:10' }), known)
    expect(event).toBeInstanceOf(translated.event.constructor)
    expect(event).toBeInstanceOf(on.ClientEvent)
    expect(event.guildId).toBe('10')
    expect(isEventName(event.name)).toBe(true)
  }
  expect(withheld).toEqual(['INTERACTION_CREATE', 'VOICE_SERVER_UPDATE'])
})

test('the four message events share a base class', () => {
  for (const type of ['MESSAGE_CREATE', 'MESSAGE_UPDATE', 'MESSAGE_DELETE', 'MESSAGE_DELETE_BULK']) {
    expect(translate(type, { channel_id: '5' }, view).event).toBeInstanceOf(on.OnMessageBase)
  }
})

test('a dispatch with no class is raw, under its own name', () => {
  const { event } = translate('TYPING_START', { guild_id: '10' }, view)
  expect(event).toMatchObject({ name: 'discord.raw.typing_start', data: { type: 'TYPING_START' } })
})

test.each([
  ['GUILD_CREATE', { id: '11' }, on.OnGuildJoin],
  ['GUILD_CREATE', { id: '10' }, on.OnGuildAvailable],
  ['GUILD_CREATE', { id: '10', unavailable: true }, on.OnGuildUnavailable],
  ['GUILD_DELETE', { id: '10', unavailable: true }, on.OnGuildUnavailable],
  ['GUILD_DELETE', { id: '10' }, on.OnGuildRemove],
])('%s %j tells joining and leaving from an outage', (type, data, eventClass) => {
  expect(translate(type, data, view).event).toBeInstanceOf(eventClass)
})

test("a server's long lists are left out", () => {
  const { event } = translate('GUILD_CREATE', { id: '11', name: 'Big', members: [{}], channels: [{}] }, view)
  expect(event.data).toEqual({ id: '11', name: 'Big' })
})

test("a DM belongs to the person, never to the bot, and the bot's own messages and reactions are marked", () => {
  expect(translate('MESSAGE_CREATE', { channel_id: '5', author: { id: '7' } }, view)).toMatchObject({
    route: { dmChannelId: '5', userId: '7' },
    self: false,
  })
  expect(translate('MESSAGE_CREATE', { channel_id: '5', author: { id: '1' } }, view)).toMatchObject({
    route: { dmChannelId: '5', userId: undefined },
    self: true,
  })
  expect(translate('MESSAGE_REACTION_ADD', { guild_id: '10', user_id: '1' }, view).self).toBe(true)
  expect(translate('USER_UPDATE', { id: '1' }, view).route).toEqual({ scope: 'app' })
})
