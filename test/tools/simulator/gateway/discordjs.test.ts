// The simulator against a client that we did not write.
import { REST } from '@discordjs/rest'
import { WebSocketManager, WebSocketShardEvents } from '@discordjs/ws'
import { GatewayIntentBits as Intent, Routes } from 'discord-api-types/v10'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { attachGateway } from '../../../../src/tools/simulator/gateway/index.ts'
import { ids, Simulator, serveSimulator } from '../../../../src/tools/simulator/index.ts'

const sim = new Simulator()
const heard: string[] = []
const guilds: string[] = []
const errors: unknown[] = []
let acks = 0
let served
let gateway
let rest
let client

const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 })

beforeAll(async () => {
  served = await serveSimulator(sim)
  gateway = attachGateway(served.server, sim, { heartbeatIntervalMs: 2_000 })
  const token = sim.settings.DISCORD_TOKEN
  rest = new REST({ api: `${sim.url}/api`, version: '10' }).setToken(token)
  client = new WebSocketManager({
    token,
    rest,
    intents: Intent.Guilds | Intent.GuildMessages | Intent.MessageContent,
  })
  client.on(WebSocketShardEvents.Dispatch, ({ t, d }) => {
    if (t === 'MESSAGE_CREATE') heard.push(d.content)
    if (t === 'GUILD_CREATE') guilds.push(d.name)
  })
  client.on(WebSocketShardEvents.HeartbeatComplete, () => acks++)
  client.on(WebSocketShardEvents.Error, (error) => errors.push(error))
  await client.connect()
})

afterAll(async () => {
  await client.destroy()
  await gateway.close()
  await served.close()
})

test('@discordjs/ws identifies, receives its servers and has its heartbeats answered', async () => {
  await until(() => expect(guilds).toEqual(['Workshop', 'Annex']))
  await until(() => expect(acks).toBeGreaterThan(0))
})

test('what @discordjs/rest posts comes back over the Gateway', async () => {
  const posted = await rest.post(Routes.channelMessages(ids.general), {
    body: { content: 'from discord.js' },
  })
  expect(sim.posts().map(({ id }) => id)).toEqual([posted.id])
  await until(() => expect(heard).toEqual(['from discord.js']))
})

test('@discordjs/rest reads a refusal as a DiscordAPIError', async () => {
  await expect(
    rest.post(Routes.channelMessages(ids.locked), { body: { content: 'no' } }),
  ).rejects.toMatchObject({
    code: 50013,
    status: 403,
  })
})

test.each([
  ['a cut connection', () => gateway.drop()],
  ['Reconnect', () => gateway.reconnect()],
  ['close code 4000', () => gateway.disconnect(4000)],
  ['a dead connection', () => gateway.silence()],
])('@discordjs/ws resumes after %s, and gets what it missed in order', async (_, fault) => {
  heard.length = 0
  const { resumes } = gateway.counts
  fault()
  for (const text of ['one', 'two', 'three']) sim.say(text)
  await until(() => expect(heard).toEqual(['one', 'two', 'three']))
  await gateway.connected()
  expect(gateway.counts).toMatchObject({ identifies: 1, resumes: resumes + 1 })
  expect([gateway.refusals, errors]).toEqual([[], []])
})
