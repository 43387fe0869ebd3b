// A shard on real storage and sockets, with the test playing Discord frame by frame.
import { env, runInDurableObject } from 'cloudflare:test'
import { afterEach, expect, test, vi } from 'vitest'
import { GatewayObject } from '../../../src/framework/gateway/gateway-object.ts'
import { isWanted, publish } from '../../../src/framework/listeners/publish.ts'

const EVENTS = 1_000
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 2 })

afterEach(() => vi.restoreAllMocks())

/** Runs `body` with shard 0's storage, a way to make instances on it, and Discord's end of each socket they open. */
function withShard(jobInterests, body) {
  const published = []
  const bus = {
    async publish(postings) {
      published.push(...postings)
      return { value: [] }
    },
  }
  const limit = { total: 1000, remaining: 1000, max_concurrency: 1 }
  const runtime = {
    env: { EVENT_BUS: { getByName: () => bus } },
    settings: { token: 'token', apiUrl: '', gatewayIntents: ['GUILD_MESSAGES'] },
    rest: { request: async () => ({ url: 'wss://main.invalid', shards: 1, session_start_limit: limit }) },
    telemetry: { record: async () => {} },
    cogs: { listeners: [], jobInterests },
    publisher: { publish: (all) => publish(runtime, all), isWanted: (one) => isWanted(runtime, one) },
  }
  class Gateway extends GatewayObject {
    runtime = async () => runtime
  }
  return runInDurableObject(env.GATEWAY.getByName('shard:0'), async (_, state) => {
    const sockets = []
    vi.spyOn(globalThis, 'fetch').mockImplementation(async (url) => {
      const { 0: client, 1: socket } = new WebSocketPair()
      const end = { url, socket, got: [], send: (frame) => socket.send(JSON.stringify(frame)) }
      socket.accept()
      socket.addEventListener('message', ({ data }) => void end.got.push(JSON.parse(data)))
      end.send({ op: 10, d: { heartbeat_interval: 2 ** 31 - 1 } })
      sockets.push(end)
      return new Response(null, { status: 101, webSocket: client })
    })
    const instance = () => new Gateway(state, env)
    const gateway = instance()
    await gateway.start()
    const ready = {
      session_id: 'one',
      resume_gateway_url: 'wss://resume.invalid',
      user: { id: '1' },
      guilds: [],
    }
    sockets[0].send({ op: 0, s: 1, t: 'READY', d: ready })
    await eventually(async () => expect((await gateway.status()).state).toBe('connected'))
    try {
      await body({ gateway, instance, sockets, published, storage: state.storage })
    } finally {
      for (const { socket } of sockets) if (socket.readyState === WebSocket.OPEN) socket.close(4014)
      await eventually(async () => expect((await gateway.status()).state).toBe('halted'))
      await state.storage.deleteAll()
    }
  })
}

test.each([
  ['nothing listens to', [], 0],
  ['a job listens to', [{ selectors: ['discord.message.*'] }], EVENTS],
])('events that %s write no row, and a heartbeat after them writes one', (_, interests, wanted) =>
  withShard(interests, async ({ gateway, sockets: [discord], published, storage }) => {
    const rows = () => storage.sql.exec('SELECT total_changes() AS rows').one().rows
    const before = rows()
    for (let seq = 2; seq < EVENTS + 2; seq++) {
      discord.send({ op: 0, s: seq, t: 'MESSAGE_CREATE', d: { guild_id: '5', author: { id: '2' } } })
    }
    await eventually(async () =>
      expect([published.length, (await gateway.status()).waiting]).toEqual([wanted, 0]),
    )
    discord.send({ op: 1 })
    await eventually(() => expect(discord.got.at(-1)).toEqual({ op: 1, d: EVENTS + 1 }))
    expect(rows()).toBe(before + 1)
  }),
)

test('after an eviction, the watchdog alone resumes from the last heartbeat, and sets itself again', () =>
  withShard([], async ({ instance, sockets, storage }) => {
    sockets[0].send({ op: 0, s: 7, t: 'TYPING_START', d: {} })
    sockets[0].send({ op: 1 })
    await eventually(() => expect(sockets[0].got.at(-1)).toEqual({ op: 1, d: 7 }))
    await storage.deleteAlarm()
    await instance().alarm()
    await eventually(() =>
      expect(sockets[1].got).toEqual([{ op: 6, d: { token: 'token', session_id: 'one', seq: 7 } }]),
    )
    expect(sockets[1].url).toBe('https://resume.invalid/?v=10&encoding=json')
    expect(await storage.getAlarm()).toBeGreaterThan(Date.now())
  }))

test('an alarm that is days overdue counts as dead, and is replaced', () =>
  withShard([], async ({ gateway, storage }) => {
    const later = Date.now() + 2 * 86_400_000
    vi.spyOn(Date, 'now').mockReturnValue(later)
    await gateway.start()
    expect(await storage.getAlarm()).toBeGreaterThan(later)
  }))

test('a halted shard drops its watchdog, so that it costs nothing', () =>
  withShard([], async ({ gateway, sockets, storage }) => {
    sockets[0].socket.close(4004)
    await eventually(async () => expect((await gateway.status()).reason).toContain('DISCORD_TOKEN'))
    await gateway.alarm()
    expect([await storage.getAlarm(), sockets.length]).toEqual([null, 1])
  }))
