import { messageOf } from '../core/errors.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import { afterClose, type Ending, type Frame, Op, parseFrame, upgradeUrl } from './protocol.ts'

export interface Dispatch {
  type: string
  seq: number
  data: unknown
}

export interface ConnectionOwner {
  /** How long the greeting has to wait, from now. */
  greetingDelayMs(): number
  /** The Identify or Resume that answers Hello. */
  greeting(): Frame
  /** The sequence number for a heartbeat. Discord may forget everything up to it. */
  acknowledge(): number | null
  receive(dispatch: Dispatch): void
  /** Called at most once, and not after `close`. */
  ended(ending: Ending): void
}

/** Closing with 1000 destroys the session, and any other code keeps it. */
const CLOSE_CODE = { keep: 4900, destroy: 1000 } as const

type Timer = ReturnType<typeof setTimeout> | undefined

/** One socket, from opening to close: the handshake, heartbeats, and noticing that it has died. */
export class Connection {
  readonly #owner: ConnectionOwner
  readonly #opening = new AbortController()
  #socket: WebSocket | undefined
  #closed = false
  #established = false
  #greeting: 'before-hello' | 'due' | 'sent' = 'before-hello'
  /** When the heartbeat that is still unanswered went out. */
  #beatAt: number | undefined
  #dispatchedSinceBeat = false
  #heartbeat: Timer
  #deadline: Timer
  latencyMs: number | undefined

  constructor(url: string, owner: ConnectionOwner) {
    this.#owner = owner
    this.#expectProgress()
    this.#open(url).catch((error) => this.#drop(`could not connect: ${messageOf(error)}`))
  }

  /** Whether READY or RESUMED has arrived. */
  get established(): boolean {
    return this.#established
  }

  /** Answers Hello as soon as the owner allows it. Until then, heartbeats keep the socket open. */
  greet(): void {
    if (this.#greeting !== 'due') return
    this.#guard(() => {
      const delayMs = this.#owner.greetingDelayMs()
      if (delayMs > 0) {
        clearTimeout(this.#deadline)
        this.#deadline = setTimeout(() => this.greet(), delayMs)
        return
      }
      this.#greeting = 'sent'
      this.#expectProgress()
      this.#send(this.#owner.greeting())
    })
  }

  close(session: keyof typeof CLOSE_CODE): void {
    if (this.#closed) return
    this.#closed = true
    clearTimeout(this.#heartbeat)
    clearTimeout(this.#deadline)
    try {
      if (this.#socket) this.#socket.close(CLOSE_CODE[session])
      else this.#opening.abort()
    } catch {
      // The other side closed it first.
    }
  }

  async #open(url: string): Promise<void> {
    const { signal } = this.#opening
    const response = await fetch(upgradeUrl(url), { headers: { Upgrade: 'websocket' }, signal })
    const socket = response.webSocket
    if (!socket) {
      await response.body?.cancel()
      throw new Error(`the upgrade was answered with HTTP ${response.status}`)
    }
    socket.accept()
    if (this.#closed) return socket.close(CLOSE_CODE.keep)
    this.#socket = socket
    socket.addEventListener('message', ({ data }) => this.#guard(() => this.#read(parseFrame(data))))
    socket.addEventListener('close', ({ code }) => this.#end(afterClose(code)))
    socket.addEventListener('error', () => this.#drop('the connection broke'))
  }

  #read(frame: Frame | undefined): void {
    // A frame that cannot be read may have been an event, which a resume brings again.
    if (!frame) this.#drop('a frame could not be read')
    else if (frame.op === Op.Dispatch) this.#dispatch(frame)
    else if (frame.op === Op.Hello) this.#hello(frame.d as { heartbeat_interval?: number } | null)
    else if (frame.op === Op.Heartbeat) this.#beat()
    else if (frame.op === Op.Reconnect) this.#drop('Discord asked for a reconnect')
    else if (frame.op === Op.InvalidSession) {
      this.#end({ next: frame.d === true ? 'resume' : 'identify', reason: 'Discord invalidated the session' })
    } else if (frame.op === Op.HeartbeatAck && this.#beatAt !== undefined) {
      this.latencyMs = Date.now() - this.#beatAt
      this.#beatAt = undefined
    }
  }

  #hello(hello: { heartbeat_interval?: number } | null): void {
    const intervalMs = hello?.heartbeat_interval ?? 0
    if (!(intervalMs > 0)) throw new Error('Hello gave no heartbeat interval')
    if (this.#greeting !== 'before-hello') return
    this.#greeting = 'due'
    const pulse = (): void => {
      this.#heartbeat = setTimeout(() => this.#guard(pulse), intervalMs)
      // An ack can be queued behind a flood of events, and those show life just as well.
      if (this.#beatAt !== undefined && !this.#dispatchedSinceBeat) {
        this.#drop('a heartbeat went unanswered')
        return
      }
      this.#beatAt = Date.now()
      this.#dispatchedSinceBeat = false
      this.#beat()
    }
    this.#heartbeat = setTimeout(() => this.#guard(pulse), intervalMs * Math.random())
    this.greet()
  }

  #dispatch({ t: type, s: seq, d: data }: Frame): void {
    if (typeof type !== 'string') return
    this.#dispatchedSinceBeat = true
    if (type === 'READY' || type === 'RESUMED') {
      this.#established = true
      clearTimeout(this.#deadline)
    } else if (!this.#established) this.#expectProgress()
    this.#owner.receive({ type, seq: seq ?? 0, data })
  }

  #beat(): void {
    this.#send({ op: Op.Heartbeat, d: this.#owner.acknowledge() })
  }

  #send(frame: Frame): void {
    this.#socket?.send(JSON.stringify(frame))
  }

  #expectProgress(): void {
    clearTimeout(this.#deadline)
    this.#deadline = setTimeout(() => this.#drop('the handshake timed out'), LIMITS.handshakeMs)
  }

  #guard(action: () => void): void {
    try {
      if (!this.#closed) action()
    } catch (error) {
      this.#drop(messageOf(error))
    }
  }

  #drop(reason: string): void {
    this.#end({ next: 'resume', reason })
  }

  #end(ending: Ending): void {
    if (this.#closed) return
    this.close(ending.next === 'resume' ? 'keep' : 'destroy')
    this.#owner.ended(ending)
  }
}
