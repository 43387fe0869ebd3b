import { once } from 'node:events'
import { GatewayIntentBits as Intent } from 'discord-api-types/v10'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { attachGateway } from '../../../../src/tools/simulator/gateway/index.ts'
import { ids, Simulator, serveSimulator } from '../../../../src/tools/simulator/index.ts'

const CHAT = Intent.GuildMessages | Intent.MessageContent
let sim
let served
let gateway
let offsetMs

beforeEach(async () => {
  offsetMs = 0
  sim = new Simulator({ now: () => Date.now() + offsetMs })
  served = await serveSimulator(sim)
  gateway = attachGateway(served.server, sim)
})

afterEach(async () => {
  await gateway.close()
  await served.close()
})

async function open(query = 'v=10&encoding=json') {
  const socket = new WebSocket(`${sim.gateway.url}?${query}`)
  const frames = []
  socket.on('message', (data) => frames.push(JSON.parse(String(data))))
  const closed = once(socket, 'close').then(([code]) => code)
  await once(socket, 'open')
  const send = (op, d) => socket.send(JSON.stringify({ op, d }))
  const token = sim.settings.DISCORD_TOKEN
  return {
    socket,
    closed,
    send,
    identify: (changes = {}) => send(2, { token, intents: CHAT, properties: {}, ...changes }),
    resume: (ready, seq) => send(6, { token, session_id: ready.d.session_id, seq }),
    next: (kind) =>
      vi.waitUntil(() => frames.find(({ op, t }) => op === kind || t === kind), {
        interval: 5,
        timeout: 10_000,
      }),
    texts: () => frames.filter(({ t }) => t === 'MESSAGE_CREATE').map(({ d }) => d.content),
    names: () => frames.flatMap(({ t }) => t ?? []),
  }
}

async function identified(changes = {}) {
  const client = await open()
  client.identify(changes)
  return { ...client, ready: await client.next('READY') }
}

test.each([
  ['a wrong token', { token: 'wrong' }, 4004],
  ['a shard past the count', { shard: [2, 2] }, 4010],
  ['an unknown intent', { intents: 1 << 30 }, 4013],
  ['a privileged intent that is not granted', { intents: Intent.GuildPresences }, 4014],
  ['no properties', { properties: undefined }, 4002],
  ['over 4096 bytes', { properties: { os: 'x'.repeat(4096) } }, 4002],
])('an Identify with %s is closed with its code', async (_, changes, code) => {
  const client = await open()
  client.identify(changes)
  expect(await client.closed).toBe(code)
})

test('other broken rules have their own codes', async () => {
  expect(await (await open('v=9')).closed).toBe(4012)
  const [early, unknown, chatty, twice] = [await open(), await open(), await open(), await identified()]
  early.send(3, {})
  unknown.send(99, {})
  for (let beat = 0; beat < 121; beat++) chatty.send(1, null)
  twice.identify()
  expect(await Promise.all([early, unknown, chatty, twice].map(({ closed }) => closed))).toEqual([
    4003, 4001, 4008, 4005,
  ])
})

test('a second Identify within 5 s gets Invalid Session, and one past the daily limit resets the token', async () => {
  await identified()
  const hasty = await open()
  hasty.identify()
  expect((await hasty.next(9)).d).toBe(false)
  expect(sim.gateway.session_start_limit.remaining).toBe(998)

  const token = sim.settings.DISCORD_TOKEN
  sim.gateway.session_start_limit.remaining = 0
  hasty.identify()
  expect(await hasty.closed).toBe(4004)
  expect(sim.settings.DISCORD_TOKEN).not.toBe(token)
})

test('intents decide what is sent, and whether a message has its text', async () => {
  const client = await identified({ intents: Intent.GuildMessages | Intent.DirectMessages })
  sim.world.join('newcomer')
  sim.react(sim.say('hidden'), '👍')
  sim.say(`<@${ids.bot}> shown`)
  sim.say('in a DM', { channel: 'dm' })
  await vi.waitFor(() => expect(client.texts()).toEqual(['', `<@${ids.bot}> shown`, 'in a DM']))
  expect(new Set(client.names())).toEqual(new Set(['READY', 'MESSAGE_CREATE']))
})

test('each server goes to one shard, and DMs to shard 0', async () => {
  const first = await identified({ shard: [0, 2], intents: CHAT | Intent.DirectMessages })
  offsetMs += 5_000
  const second = await identified({ shard: [1, 2], intents: CHAT | Intent.DirectMessages })
  for (const guild of [2n << 22n, 3n << 22n])
    sim.dispatch('MESSAGE_CREATE', { guild_id: `${guild}`, content: `${guild >> 22n}` })
  sim.say('dm', { channel: 'dm' })
  await vi.waitFor(() => expect([first.texts(), second.texts()]).toEqual([['2', 'dm'], ['3']]))
})

test.each([
  [4900, 'RESUMED'],
  [1000, 9],
])('after the client closes with %i, a resume is answered with %s', async (code, answer) => {
  const client = await identified()
  client.socket.close(code)
  await client.closed
  await vi.waitUntil(() => gateway.shards.length === 0)
  sim.say('missed')
  const again = await open()
  again.resume(client.ready, 1)
  await again.next(answer)
  expect(again.texts()).toEqual(answer === 'RESUMED' ? ['missed'] : [])
})

test('what a heartbeat acknowledged cannot be replayed', async () => {
  const client = await identified()
  sim.say('acknowledged')
  client.send(1, (await client.next('MESSAGE_CREATE')).s)
  await client.next(11)
  const again = await open()
  again.resume(client.ready, 1)
  expect((await again.next(9)).d).toBe(false)
})

test('replayOverlap repeats events that the client already has', async () => {
  const client = await identified()
  for (const text of ['a', 'b', 'c']) sim.say(text)
  gateway.rules.replayOverlap = 1
  const again = await open()
  again.resume(client.ready, 3)
  await again.next('RESUMED')
  expect(again.texts()).toEqual(['b', 'c'])
})
