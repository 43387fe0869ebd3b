// What build-time discovery hands to the Worker. It uses no Workers API, so the tools share it.

/** One cog file. */
export interface CogSource {
  /** Its path under the cog folder, without the extension, such as `modules/remind`. */
  path: string
  /** Imports the file. Left out when discovery found a `problem`. */
  load?: () => Promise<unknown>
  /** Why the file cannot be loaded, with file and line. */
  problem?: string
}

export interface CogReport {
  path: string
  /** The cog's name, or the file's when no cog was added. */
  name: string
  description: string
  status: 'loaded' | 'skipped' | 'failed' | 'ignored'
  /** Why it is not loaded. */
  reason?: string
  /** The error's code: `config`, `invalid-command`, `conflict`, `setup-timeout`, `discovery` or `setup`. */
  code?: string
  /** Where its code threw. */
  stack?: string
  warnings: string[]
  priority: number
  startedAt: number
  durationMs: number
}

export interface LoadReport {
  cogs: CogReport[]
  /** In the order loaded. */
  groups: { priority: number; cogs: number; startedAt: number; durationMs: number }[]
  startedAt: number
  durationMs: number
}
