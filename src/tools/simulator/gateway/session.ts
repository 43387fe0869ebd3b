import { randomUUID } from 'node:crypto'
import type { Audience } from './audience.ts'
import type { Link } from './link.ts'

/** Dispatches that may wait for a heartbeat or a resume. One more, and the session cannot be resumed. */
const REPLAY_EVENTS = 50_000
const OVERLAP_EVENTS = 1_000

/** One Identify's stream of dispatches. It outlives its sockets, and keeps what has not been acknowledged. */
export class Session {
  readonly id = randomUUID().replaceAll('-', '')
  readonly audience: Audience
  link: Link | undefined
  /** When its last socket closed, in real time. */
  detachedAt = 0
  #seq = 0
  /** The frames after `#forgotten`, in order. */
  readonly #kept: string[] = []
  #forgotten = 0
  /** The last of the forgotten frames, for a resume that is asked to repeat some. */
  #recent: string[] = []

  constructor(audience: Audience) {
    this.audience = audience
  }

  get seq(): number {
    return this.#seq
  }

  dispatch(name: string, data: object): void {
    const frame = JSON.stringify({ t: name, s: ++this.#seq, op: 0, d: data })
    this.#kept.push(frame)
    if (this.#kept.length > REPLAY_EVENTS) this.acknowledge(this.#forgotten + REPLAY_EVENTS / 10)
    this.link?.dispatch(frame)
  }

  /** Forgets what the client says it has. A client that says so too early cannot get it back. */
  acknowledge(seq: number): void {
    if (seq <= this.#forgotten) return
    this.#recent = this.#recent.concat(this.#kept.splice(0, seq - this.#forgotten)).slice(-OVERLAP_EVENTS)
    this.#forgotten = seq
  }

  /** The frames after `seq` and `overlap` before them, or undefined when some of them are forgotten. */
  after(seq: number, overlap: number): string[] | undefined {
    if (seq < this.#forgotten) return undefined
    this.acknowledge(seq)
    // An earlier resume's RESUMED would announce the end of this replay too soon.
    const frames = (overlap > 0 ? this.#recent.slice(-overlap) : []).concat(this.#kept)
    return frames.filter((frame) => !/^\{"t":"(RESUMED|READY)"/.test(frame))
  }
}
