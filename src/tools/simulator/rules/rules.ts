/** So many requests in a window that opens with the first of them. */
export interface RateLimit {
  limit: number
  windowMs: number
}

/** The rules that can be changed, at any time, through `sim.rules`. */
export interface Rules {
  /** For the first response to an interaction or Webhook Event, in real time. */
  deadlineMs: number
  tokenLifetimeMs: number
  /** How long `enforce_nonce` remembers. 0 turns nonces off. */
  nonceWindowMs: number
  /** For each route that writes to a channel. */
  channelLimit: RateLimit | false
  globalLimit: RateLimit | false
  /** Added to every answer of the REST API. */
  latencyMs: number
  /** How many of the latest requests `sim.requests` keeps, at least. */
  keptRequests: number
}

export const DEFAULT_RULES: Readonly<Rules> = {
  deadlineMs: 3000,
  tokenLifetimeMs: 15 * 60_000,
  // Discord says only "a few minutes", so this is the short end of that.
  nonceWindowMs: 2 * 60_000,
  channelLimit: { limit: 5, windowMs: 5000 },
  globalLimit: { limit: 50, windowMs: 1000 },
  latencyMs: 0,
  keptRequests: 100_000,
}

/** Discord's limits that are not the length of one field. */
export const LIMITS = {
  requestBytes: 25 * 1024 * 1024,
  embedTotalChars: 6000,
  commandTotalChars: 8000,
  componentsPerMessage: 40,
  reactionsPerMessage: 20,
  userInstallFollowUps: 5,
  commandCreatesPerDay: 200,
  commandsByType: { 1: 100, 2: 15, 3: 15 },
} as const

export const Flag = {
  SuppressEmbeds: 4,
  Ephemeral: 64,
  Loading: 128,
  Silent: 4096,
  ComponentsV2: 32768,
} as const
