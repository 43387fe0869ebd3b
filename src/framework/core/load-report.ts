// How loading the cogs went. It uses no Workers API, so the tools share it.

/** How one cog fared when it was loaded. */
export interface CogReport {
  /** Its file below the cogs' folder, without the extension, such as `modules/ping`. */
  path: string
  /** The cog's name, or the file's when no cog was added. */
  name: string
  /** One line on what the cog does. Empty when no cog was added. */
  description: string
  /** `skipped` lacks a setting or a service, `failed` threw or is invalid, and `ignored` is in COG_IGNORE. */
  status: 'loaded' | 'skipped' | 'failed' | 'ignored'
  /** Why it is not loaded. */
  reason?: string
  /** The error's code: `config`, `invalid-command`, `conflict`, `setup-timeout`, `discovery` or `setup`. Or `replaced`. */
  code?: string
  /** Where its code threw. */
  stack?: string
  /** Problems that did not stop it from loading. */
  warnings: string[]
  /** Its group in the order of loading. */
  priority: number
  /** When its loading began, in epoch milliseconds. */
  startedAt: number
  /** How long its loading took. */
  durationMs: number
}

export interface LoadReport {
  cogs: CogReport[]
  /** In the order loaded. */
  groups: { priority: number; cogs: number; startedAt: number; durationMs: number }[]
  startedAt: number
  durationMs: number
}
