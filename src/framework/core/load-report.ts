// How loading the cogs went. It uses no Workers API, so the tools share it.

/** How one cog fared when it was loaded. */
export interface CogReport {
  path: string
  /** The cog's name, or the file's when no cog was added. */
  name: string
  description: string
  status: 'loaded' | 'skipped' | 'failed' | 'ignored'
  /** Why it is not loaded. */
  reason?: string
  /** The error's code: `config`, `invalid-command`, `conflict`, `setup-timeout`, `discovery` or `setup`. Or `replaced`. */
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
