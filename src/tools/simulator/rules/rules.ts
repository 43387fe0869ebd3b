/** So many requests in a window that opens with the first of them. */
export interface RateLimit {
  limit: number
  windowMs: number
}

/** The rules that can be changed, at any time, through `sim.rules`. */
export interface Rules {
  /** For the first response to an interaction or Webhook Event, in real time. */
  deadlineMs: number
  /** How long an interaction's token works. */
  tokenLifetimeMs: number
  /** How long `enforce_nonce` remembers. 0 turns nonces off. */
  nonceWindowMs: number
  /** For each route that writes to a channel. */
  channelLimit: RateLimit | false
  /** For all requests with the bot's token together. */
  globalLimit: RateLimit | false
  /** For publishing in each announcement channel. */
  publishLimit: RateLimit | false
  /** For changes of each channel's name or topic. */
  renameLimit: RateLimit | false
  /** Answers of 401, 403 and 429 after which every request is blocked for `windowMs`. */
  invalidLimit: RateLimit | false
  /** Answers of 404 from one webhook after which every request is blocked for `windowMs`. */
  deadWebhookLimit: RateLimit | false
  /** How long a link to an attachment works. */
  attachmentLifetimeMs: number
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
  // Discord does not publish these three figures. They are what its users report.
  publishLimit: { limit: 10, windowMs: 3_600_000 },
  renameLimit: { limit: 2, windowMs: 600_000 },
  attachmentLifetimeMs: 24 * 3_600_000,
  invalidLimit: { limit: 10_000, windowMs: 600_000 },
  // Discord says only that repeated attempts earn a restriction, so this figure is our own.
  deadWebhookLimit: { limit: 20, windowMs: 600_000 },
  latencyMs: 0,
  keptRequests: 100_000,
}

/** Discord's limits that are not the length of one field. */
export const LIMITS = {
  requestBytes: 25 * 1024 * 1024,
  fileBytes: 10 * 1024 * 1024,
  pinsPerChannel: 250,
  rolesPerGuild: 250,
  reasonChars: 512,
  timeoutMs: 28 * 86_400_000,
  bulkDeleteAgeMs: 14 * 86_400_000,
  slowmodeSeconds: 21_600,
  embedTotalChars: 6000,
  commandTotalChars: 8000,
  componentsPerMessage: 40,
  reactionsPerMessage: 20,
  userInstallFollowUps: 5,
  commandCreatesPerDay: 200,
  commandsByType: { 1: 100, 2: 15, 3: 15 },
} as const

export const Flag = {
  Published: 1,
  SuppressEmbeds: 4,
  HasThread: 32,
  Ephemeral: 64,
  Loading: 128,
  Silent: 4096,
  ComponentsV2: 32768,
} as const
