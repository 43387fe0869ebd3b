// It uses no Workers API, so the command line and the pages share it.

/** One effect or wait of a run. Its result is never shown. Times are epoch milliseconds. */
export interface RunStep {
  /** A `read` changes nothing, and a `step` is the job's own code. */
  kind: 'effect' | 'read' | 'step' | 'wait'
  /** Such as `discord.send` or `step charge`. Below HIGH, only its first word. */
  name: string
  /** What it was done to, such as a route. For SYSTEM only. */
  target?: string
  /** How it stands. */
  state: 'done' | 'failed' | 'running' | 'retrying' | 'waiting'
  /** Null if version 0.1.0 began it. */
  startedAt: number | null
  /** Null until it has ended. */
  endedAt: number | null
  /** When it is tried again, or when its wait times out. */
  nextAt: number | null
  /** The tries so far. */
  tries: number
  /** Its latest error. For HIGH and above. */
  error?: string
}
