import type { IncomingMessage, Server } from 'node:http'
import type { Duplex } from 'node:stream'
import { type WebSocket, WebSocketServer } from 'ws'
import type { Simulator } from '../simulator.ts'
import { waitFor } from '../wait.ts'
import { onShard, viewOf } from './audience.ts'
import { checkToken, type Refusal, readIdentify } from './handshake.ts'
import { type ClientPayload, Link } from './link.ts'
import { Session } from './session.ts'

const INVALID_SESSION = 9
const IDENTIFY_WINDOW_MS = 5_000
/** Close codes after which Discord has forgotten the session, whichever side sent them. */
const SESSION_ENDERS = [1000, 1001, 4003, 4004, 4007, 4009, 4010, 4011, 4012, 4013, 4014]

/** How the simulator's Gateway behaves. All of it can be changed while it runs, through `rules`. */
export interface GatewayRules {
  /** What Hello gives. It applies from the next connection. */
  heartbeatIntervalMs: number
  /** How long, in real time, a session with no socket can still be resumed. */
  resumeWindowMs: number
  /** An Identify with a lower shard count is closed with 4011. */
  requiredShards: number
  /** Cuts the connection in place of every n-th dispatch, replays included. 0 never does. */
  dropEvery: number
  /** A resume sends again this many dispatches that the client says it has. */
  replayOverlap: number
  /** Answers every upgrade with this HTTP status. 0 accepts them. */
  refuseWith: number
}

const DEFAULT_RULES: GatewayRules = {
  heartbeatIntervalMs: 41_250,
  resumeWindowMs: 180_000,
  requiredShards: 1,
  dropEvery: 0,
  replayOverlap: 0,
  refuseWith: 0,
}

/** The simulator's Gateway: JSON over WebSocket, version 10, without compression. Faults hit every open socket. */
export class GatewayServer {
  readonly rules: GatewayRules
  /** `resumes` counts the accepted ones, and `drops` the connections that `drop` or `dropEvery` cut. */
  readonly counts = { connections: 0, identifies: 0, resumes: 0, heartbeats: 0, drops: 0 }
  /** Every time that a client was turned away for breaking a rule. Code 9 is the Invalid Session opcode. */
  readonly refusals: Refusal[] = []
  readonly #sim: Simulator
  readonly #sockets = new WebSocketServer({ noServer: true, clientTracking: false })
  readonly #links = new Map<Link, Session | undefined>()
  readonly #sessions = new Map<string, Session>()
  readonly #identifiedAt = new Map<number, number>()
  readonly #detach: () => void
  #sinceDrop = 0

  constructor(server: Server, sim: Simulator, rules: Partial<GatewayRules>) {
    this.rules = { ...DEFAULT_RULES, ...rules }
    this.#sim = sim
    const upgrade = this.#upgrade.bind(this)
    const stopListening = sim.onDispatch((name, data) => this.#broadcast(name, data))
    server.on('upgrade', upgrade)
    this.#detach = () => {
      stopListening()
      server.off('upgrade', upgrade)
    }
  }

  /** The shards that have a session on a working socket, in order. */
  get shards(): number[] {
    const live = [...this.#sessions.values()].filter(({ link }) => link?.live)
    return live.map(({ audience }) => audience.shard[0]).sort((a, b) => a - b)
  }

  /** Waits until as many shards are connected as `sim.gateway.shards` recommends. */
  async connected(timeoutMs?: number): Promise<void> {
    await waitFor(
      () => new Set(this.shards).size >= this.#sim.gateway.shards,
      () =>
        `the bot to connect to the Gateway. Is GATEWAY_INTENTS set? Refusals: ${JSON.stringify(this.refusals)}`,
      timeoutMs,
    )
  }

  /** Waits until each shard that has a session is connected, and has read every dispatch made so far. */
  async received(timeoutMs?: number): Promise<void> {
    const attached = (): boolean => {
      this.#expire()
      const { shards } = this
      const sessions = [...this.#sessions.values()]
      return shards.length > 0 && sessions.every(({ audience }) => shards.includes(audience.shard[0]))
    }
    for (;;) {
      await waitFor(attached, () => 'the bot to be connected to the Gateway', timeoutMs)
      const links = [...this.#sessions.values()].flatMap(({ link }) => (link?.live ? link : []))
      if ((await Promise.all(links.map((link) => link.flush()))).every(Boolean)) return
    }
  }

  /** Cuts the connection with no close frame. */
  drop(): void {
    this.counts.drops += this.#links.size
    for (const link of this.#links.keys()) link.drop()
  }

  /** Closes with this code, and forgets the session where Discord would. */
  disconnect(code: number): void {
    for (const [link, session] of this.#links) {
      if (SESSION_ENDERS.includes(code)) this.#forget(session)
      link.close(code)
    }
  }

  /** Sends Reconnect (op 7), and nothing more on that socket. */
  reconnect(): void {
    for (const link of this.#links.keys()) {
      link.send({ op: 7 })
      this.#release(link)
    }
  }

  /** Sends Invalid Session (op 9). */
  invalidate({ resumable = false }: { resumable?: boolean } = {}): void {
    for (const [link, session] of this.#links) {
      link.send({ op: INVALID_SESSION, d: resumable })
      this.#release(link)
      if (!resumable) this.#forget(session)
    }
  }

  /** Leaves the socket open, and lets nothing through either way. */
  silence(): void {
    for (const link of this.#links.keys()) link.silent = true
  }

  /** Sends a frame that is not JSON. */
  garble(): void {
    for (const link of this.#links.keys()) link.sendText('{"op":0,"d":')
  }

  /** Asks for a heartbeat now (op 1). */
  requestHeartbeat(): void {
    for (const link of this.#links.keys()) link.send({ op: 1 })
  }

  async close(): Promise<void> {
    this.#detach()
    for (const link of this.#links.keys()) link.drop()
    await new Promise((resolve) => this.#sockets.close(resolve))
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.rules.refuseWith) {
      socket.on('error', () => socket.destroy())
      socket.end(
        `HTTP/1.1 ${this.rules.refuseWith} Refused\r\nContent-Length: 0\r\nConnection: close\r\n\r\n`,
      )
      return
    }
    const query = new URLSearchParams(request.url?.split('?')[1])
    this.#sockets.handleUpgrade(request, socket, head, (accepted) => this.#accept(accepted, query))
  }

  #accept(socket: WebSocket, query: URLSearchParams): void {
    const link = new Link(socket, {
      receive: (payload) => this.#receive(link, payload),
      refused: (code, reason) => {
        this.refusals.push({ code, reason })
        if (SESSION_ENDERS.includes(code)) this.#forget(this.#links.get(link))
      },
      closed: (code) => {
        if (code === 1000 || code === 1001) this.#forget(this.#links.get(link))
        this.#release(link)
        this.#links.delete(link)
      },
      cuts: () => this.#cuts(),
    })
    this.counts.connections++
    this.#links.set(link, undefined)
    if (query.get('v') !== '10') link.refuse(4012, 'The simulator serves only version 10.')
    else if (query.has('compress') || (query.get('encoding') ?? 'json') !== 'json') {
      link.refuse(4002, 'The simulator speaks only JSON, without compression.')
    } else link.hello(this.rules.heartbeatIntervalMs)
  }

  #receive(link: Link, payload: ClientPayload): void {
    const refusal = this.#answer(link, payload)
    if (refusal?.code === INVALID_SESSION) {
      this.refusals.push(refusal)
      link.send({ op: INVALID_SESSION, d: false })
    } else if (refusal) link.refuse(refusal.code, refusal.reason)
  }

  #answer(link: Link, { op, d: data }: ClientPayload): Refusal | undefined {
    const session = this.#links.get(link)
    if (op === 1) return this.#heartbeat(link, session, data)
    if (op !== 2 && op !== 6) return session ? undefined : { code: 4003, reason: 'Not authenticated.' }
    if (session) return { code: 4005, reason: 'Already authenticated.' }
    return op === 2 ? this.#identify(link, data) : this.#resume(link, data)
  }

  #heartbeat(link: Link, session: Session | undefined, seq: unknown): Refusal | undefined {
    this.counts.heartbeats++
    if (session && typeof seq === 'number') {
      if (seq > session.seq) return { code: 4007, reason: 'Invalid seq.' }
      session.acknowledge(seq)
    }
    link.send({ op: 11 })
    return undefined
  }

  #identify(link: Link, data: unknown): Refusal | undefined {
    const sim = this.#sim
    const audience = readIdentify(sim, data, this.rules.requiredShards)
    if ('code' in audience) return audience
    const limit = sim.gateway.session_start_limit
    if (limit.remaining <= 0) {
      sim.resetToken()
      return { code: 4004, reason: 'Too many identifies: the token has been reset.' }
    }
    limit.remaining--
    this.counts.identifies++
    const bucket = audience.shard[0] % limit.max_concurrency
    if (sim.now() - (this.#identifiedAt.get(bucket) ?? -Infinity) < IDENTIFY_WINDOW_MS) {
      return { code: INVALID_SESSION, reason: 'Two identifies within 5 s.' }
    }
    this.#identifiedAt.set(bucket, sim.now())

    const session = new Session(audience)
    this.#sessions.set(session.id, session)
    this.#bind(link, session)
    const guilds = sim.botGuilds().filter(({ id }) => onShard(String(id), audience.shard))
    session.dispatch('READY', {
      v: 10,
      user: sim.botUser,
      guilds: guilds.map(({ id }) => ({ id, unavailable: true })),
      session_id: session.id,
      resume_gateway_url: `${sim.gateway.url}/resume`,
      shard: audience.shard,
      application: { id: sim.ids.bot, flags: sim.application.flags },
    })
    for (const guild of guilds) this.#offer(session, 'GUILD_CREATE', guild)
    return undefined
  }

  #resume(link: Link, data: unknown): Refusal | undefined {
    const { token, session_id: id, seq } = (data ?? {}) as Record<string, unknown>
    const badToken = checkToken(this.#sim, token)
    if (badToken) return badToken
    this.#expire()
    const session = this.#sessions.get(String(id))
    if (!session) return { code: INVALID_SESSION, reason: 'There is no such session.' }
    if (typeof seq !== 'number' || seq > session.seq) {
      this.#forget(session)
      return { code: 4007, reason: 'Invalid seq.' }
    }
    const missed = session.after(seq, this.rules.replayOverlap)
    if (!missed) {
      this.#forget(session)
      return { code: INVALID_SESSION, reason: 'The events after that seq are forgotten.' }
    }
    const earlier = session.link
    if (earlier) this.#release(earlier)
    earlier?.drop()
    this.counts.resumes++
    this.#bind(link, session)
    for (const frame of missed) link.dispatch(frame)
    session.dispatch('RESUMED', {})
    return undefined
  }

  #broadcast(name: string, data: object): void {
    this.#expire()
    for (const session of this.#sessions.values()) this.#offer(session, name, data)
  }

  #offer(session: Session, name: string, data: object): void {
    const view = viewOf(name, data, session.audience)
    if (view) session.dispatch(name, view)
  }

  #cuts(): boolean {
    if (!this.rules.dropEvery || ++this.#sinceDrop < this.rules.dropEvery) return false
    this.#sinceDrop = 0
    this.counts.drops++
    return true
  }

  #bind(link: Link, session: Session): void {
    this.#links.set(link, session)
    session.link = link
  }

  /** Parts a socket from its session, which goes on collecting events. */
  #release(link: Link): void {
    const session = this.#links.get(link)
    if (!session) return
    this.#links.set(link, undefined)
    session.link = undefined
    session.detachedAt = Date.now()
  }

  #forget(session: Session | undefined): void {
    if (session) this.#sessions.delete(session.id)
  }

  #expire(): void {
    for (const session of this.#sessions.values()) {
      if (!session.link && Date.now() - session.detachedAt > this.rules.resumeWindowMs) this.#forget(session)
    }
  }
}
