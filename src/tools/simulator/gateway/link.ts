import type { WebSocket } from 'ws'

const LIMITS = { payloadBytes: 4096, payloadsPerWindow: 120, windowMs: 60_000, heartbeatGraceMs: 5_000 }
const CLIENT_OPS = [1, 2, 3, 4, 6, 8, 31]

export interface ClientPayload {
  op: number
  d?: unknown
}

export interface LinkOwner {
  receive(payload: ClientPayload): void
  /** The client broke a rule, and the socket is being closed for it. */
  refused(code: number, reason: string): void
  closed(code: number): void
  /** Asked before each dispatch: whether to cut the connection in its place. */
  cuts(): boolean
}

/** One client socket, with the rules that hold whatever its session. */
export class Link {
  readonly #socket: WebSocket
  readonly #owner: LinkOwner
  #received: number[] = []
  #overdue: NodeJS.Timeout | undefined
  /** It stays open, but nothing goes either way. */
  silent = false
  #ending = false
  #pings = 0

  constructor(socket: WebSocket, owner: LinkOwner) {
    this.#socket = socket
    this.#owner = owner
    socket.on('message', (data: Buffer) => this.#read(data))
    socket.on('error', () => socket.terminate())
    socket.on('close', (code) => {
      clearTimeout(this.#overdue)
      // A close code that the client only echoes, or that never arrived, says nothing about the session.
      owner.closed(this.live ? code : 1006)
      this.#ending = true
    })
  }

  get live(): boolean {
    return !this.silent && !this.#ending
  }

  hello(intervalMs: number): void {
    this.send({ op: 10, d: { heartbeat_interval: intervalMs } })
    this.#overdue = setTimeout(() => {
      if (this.live) this.refuse(4009, 'No heartbeat came in time.')
    }, intervalMs + LIMITS.heartbeatGraceMs).unref()
  }

  send(payload: ClientPayload): void {
    this.sendText(JSON.stringify({ t: null, s: null, d: null, ...payload }))
  }

  sendText(text: string): void {
    if (this.live) this.#socket.send(text)
  }

  dispatch(frame: string): void {
    if (!this.live) return
    if (this.#owner.cuts()) this.drop()
    else this.#socket.send(frame)
  }

  /** Resolves once the client has read all that was sent, or with false if the socket closes first. */
  flush(): Promise<boolean> {
    const mark = String(++this.#pings)
    return new Promise((resolve) => {
      const pong = (data: Buffer): void => {
        if (String(data) === mark) end(true)
      }
      const closed = (): void => end(false)
      const end = (read: boolean): void => {
        this.#socket.off('pong', pong).off('close', closed)
        resolve(read)
      }
      this.#socket.on('pong', pong).on('close', closed).ping(mark)
    })
  }

  refuse(code: number, reason: string): void {
    this.#owner.refused(code, reason)
    this.close(code, reason)
  }

  close(code: number, reason?: string): void {
    this.#ending = true
    this.#socket.close(code, reason)
  }

  /** Ends the TCP connection with no close frame. Whatever had not left yet is lost. */
  drop(): void {
    this.#ending = true
    this.#socket.terminate()
  }

  #read(data: Buffer): void {
    if (!this.live) return
    const now = Date.now()
    this.#received = [...this.#received.filter((at) => at > now - LIMITS.windowMs), now]
    const payload = data.length > LIMITS.payloadBytes ? undefined : parse(data)
    if (this.#received.length > LIMITS.payloadsPerWindow)
      this.refuse(4008, 'More than 120 payloads in a minute.')
    else if (!payload) this.refuse(4002, 'A payload must be a JSON object of at most 4096 bytes.')
    else if (!CLIENT_OPS.includes(payload.op)) this.refuse(4001, 'Unknown opcode.')
    else {
      if (payload.op === 1) this.#overdue?.refresh()
      this.#owner.receive(payload)
    }
  }
}

function parse(data: Buffer): ClientPayload | undefined {
  try {
    const payload: unknown = JSON.parse(data.toString())
    return typeof payload === 'object' && payload !== null ? (payload as ClientPayload) : undefined
  } catch {
    return undefined
  }
}
