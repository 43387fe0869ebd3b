const KB = 1024
const SECOND = 1000
const MINUTE = 60 * SECOND
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR

/** The framework's fixed limits. docs/limits.md is checked against them. */
export const LIMITS = {
  requestBodyBytes: 512 * KB,
  routeBodyBytes: 25 * KB * KB,
  signatureAgeMs: 5 * MINUTE,
  autoDeferMs: 2 * SECOND,
  handlerMs: 28 * SECOND,
  setupMs: 1.5 * SECOND,
  cogStateCacheMs: 8 * SECOND,
  settingBytes: 16 * KB,

  jobDataBytes: 128 * KB,
  jobOutputBytes: 256 * KB,
  outputQueueItems: 1000,
  resultBytes: 128 * KB,
  journalBytes: 2048 * KB,
  journalSteps: 5000,
  effectAttempts: 16,
  runMs: 14 * MINUTE,
  defaultWaitMs: 7 * DAY,
  missedRuns: 100,
  missedGraceMs: MINUTE,
  historyRuns: 20,
  unregisteredMs: DAY,
  failedRetentionMs: 30 * DAY,
  failedJobsPerOwner: 100,
  haltedRetentionMs: 7 * DAY,
  noticeGapMs: DAY,
  ownerCheckMs: DAY,
  lapsedCheckMs: 30 * DAY,
  ownerChecksPerChange: 400,
  auditRetentionMs: 90 * DAY,
  watchersPerJob: 1000,
  liveJobsPerScope: 100_000,
  liveJobsPerScopeForChains: 5000,
  chainDepth: 16,
  pageSize: 100,

  customEventBytes: 64 * KB,
  eventBytes: 512 * KB,
  eventQueueItems: 1000,
  eventMemoryMs: HOUR,
  streamMemoryMs: 2 * DAY,
  undeliveredEventMs: 7 * DAY,
  chainedEventsPerMinute: 1000,
  apiEventsPerMinute: 600,
  inlineListenerMs: 5 * SECOND,
  batchItems: 1000,
  batchBytes: 512 * KB,
} as const
