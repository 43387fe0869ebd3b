// Discord counts its 5 s between Identifies from when they arrive, however long the connection took.
import { env, runInDurableObject } from 'cloudflare:test'
import { afterEach, expect, test, vi } from 'vitest'
import { GatewayObject } from '../../../src/framework/gateway/gateway-object.ts'
import { GATEWAY_LIMITS } from '../../../src/framework/gateway/limits.ts'

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 2 })
const TURN_MS = GATEWAY_LIMITS.identifyTurnMs
/** The start of shard 0's turn among three, in the future so that no alarm fires. */
const START = Math.ceil((Date.now() + 86_400_000) / (3 * TURN_MS)) * 3 * TURN_MS

afterEach(() => vi.restoreAllMocks())

/** Runs `body` with shard 0 of `shards`, a clock that only the test moves, and Discord's end of each socket. */
function withShard(shards, body) {
  const limit = { total: 1000, remaining: 1000, max_concurrency: 1 }
  const runtime = {
    env: {},
    settings: { token: 'token', apiUrl: '', gatewayIntents: ['GUILD_MESSAGES'] },
    rest: { request: async () => ({ url: 'wss://main.invalid', shards, session_start_limit: limit }) },
    telemetry: { record: async () => {} },
    cogs: { listeners: [], jobInterests: [] },
    publisher: { isWanted: () => false },
  }
  class Gateway extends GatewayObject {
    runtime = async () => runtime
  }
  return runInDurableObject(env.GATEWAY.getByName('shard:0'), async (_, state) => {
    const clock = { now: START }
    vi.spyOn(Date, 'now').mockImplementation(() => clock.now)
    const sockets = []
    vi.spyOn(globalThis, 'fetch').mockImplementation(async () => {
      const { 0: client, 1: socket } = new WebSocketPair()
      const end = { socket, ops: [], send: (frame) => socket.send(JSON.stringify(frame)) }
      socket.accept()
      socket.addEventListener('message', ({ data }) => void end.ops.push(JSON.parse(data).op))
      sockets.push(end)
      return new Response(null, { status: 101, webSocket: client })
    })
    const gateway = new Gateway(state, env)
    const start = () => gateway.start({ plan: { shards, concurrency: 1 }, restart: true })
    await start()
    try {
      await body({ gateway, start, clock, sockets })
    } finally {
      for (const { socket } of sockets) if (socket.readyState === WebSocket.OPEN) socket.close(4014)
      await eventually(async () => expect((await gateway.status()).state).toBe('halted'))
      await state.storage.deleteAlarm()
      await state.storage.deleteAll()
    }
  })
}

/** Says Hello and asks for a heartbeat, whose answer comes after any Identify. */
async function hello(discord) {
  discord.send({ op: 10, d: { heartbeat_interval: 2 ** 31 - 1 } })
  discord.send({ op: 1 })
  await eventually(() => expect(discord.ops).toContain(1))
}

test('a shard whose connection outlasts its turn identifies in its next turn, on the same socket', () =>
  withShard(3, async ({ start, clock, sockets }) => {
    clock.now += TURN_MS - 3_000
    await hello(sockets[0])
    expect(sockets[0].ops).toEqual([1])

    clock.now = START + 3 * TURN_MS
    await start()
    await start()
    sockets[0].send({ op: 1 })
    await eventually(() => expect(sockets.map(({ ops }) => ops)).toEqual([[1, 2, 1]]))
  }))

test('a shard that waits for its turn needs nobody to wake it', () =>
  withShard(3, async ({ clock, sockets }) => {
    clock.now = START + 3 * TURN_MS - 20
    await hello(sockets[0])
    expect(sockets[0].ops).toEqual([1])
    clock.now += 20
    await eventually(() => expect(sockets[0].ops).toEqual([1, 2]))
  }))

test("the 5 s before a shard's next Identify count from Discord's answer to its last", () =>
  withShard(1, async ({ gateway, start, clock, sockets }) => {
    await hello(sockets[0])
    clock.now += 4_000
    const ready = { session_id: 'one', resume_gateway_url: 'wss://resume.invalid', user: { id: '1' } }
    sockets[0].send({ op: 0, s: 1, t: 'READY', d: { ...ready, guilds: [] } })
    sockets[0].send({ op: 9, d: false })
    await eventually(async () => expect((await gateway.status()).reason).toContain('invalidated'))

    clock.now += 4_999
    await start()
    expect(sockets).toHaveLength(1)
    clock.now += 1_000
    await start()
    await hello(sockets[1])
    expect(sockets[1].ops).toEqual([2, 1])
  }))
