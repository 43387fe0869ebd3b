export const GATEWAY_LIMITS = {
  /** Well under the 70 s after which an object with no events may be evicted. */
  watchdogMs: 30_000,
  /** For the socket to open, for Hello, and for each sign of progress until READY or RESUMED. */
  handshakeMs: 20_000,
  reconnectBaseMs: 400,
  reconnectMaxMs: 30_000,
  /** Resumes in a row that Discord took and never answered, after which the session is given up. */
  unansweredResumes: 8,
  /** How long a shard may be down before /health calls it a problem. */
  downGraceMs: 60_000,

  /** For all shards together. Discord resets the token at 1,000. */
  identifiesPerDay: 100,
  identifiesPerShardMin: 4,
  /** No Identify is sent while Discord's own count has only this share left. */
  identifyReserveShare: 0.2,
  identifyRecheckMs: 300_000,
  /** Discord's 5 s, and a margin. */
  identifyGapMs: 5_250,
  /** Shards that share an identify bucket take turns of this length, and identify only in a turn's first part. */
  identifyTurnMs: 7_000,
  identifyTurnOpenMs: 1_000,

  batchEvents: 100,
  /** The pause after a delivery, in which a busy scope's next batch gathers. Each call to a bus is billed. */
  gatherMs: 50,
  /** A batch must fit one 2 MB row, at up to 3 bytes a character. */
  batchChars: 500_000,
  /** Past either of these, waiting events move from memory to storage. */
  memoryEvents: 10_000,
  memoryChars: 8_000_000,
  deliveriesAtOnce: 24,
  /** After this long, a delivery no longer counts towards that number, so stuck scopes cannot crowd out the rest. */
  deliveryTurnMs: 2_000,
  deliveryTimeoutMs: 60_000,
  /** How long a scope's next batch waits for the inline listeners of the last. */
  inlineWaitMs: 1_000,
  knownDmChannels: 5_000,
  retryBaseMs: 250,
  retryMaxMs: 30_000,
  /** Stored events that still cannot be delivered are dropped, oldest first, past either of these. */
  backlogMs: 24 * 3_600_000,
  backlogChars: 250_000_000,

  /** How long a server's jobs go on after the bot leaves it, in case it is added again. */
  departedJobsDays: 7,
  /** How long a server's data is kept after the bot leaves it. */
  departedDataDays: 30,
  departuresPerSweep: 2,
} as const
