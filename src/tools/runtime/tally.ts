/** What Cloudflare would bill, and the busiest single invocation, since the meter was last read. */
export const EMPTY_TALLY = {
  workerRequests: 0,
  /** Calls to objects. Alarms are billed as requests too, and are counted apart. */
  objectCalls: 0,
  alarms: 0,
  /** Wall time during which an object had a call or an alarm under way. */
  objectMs: 0,
  objectRowsRead: 0,
  objectRowsWritten: 0,
  d1Queries: 0,
  d1RowsRead: 0,
  d1RowsWritten: 0,
  logBytes: 0,
  mostFetches: 0,
  mostD1Queries: 0,
  /** Calls to objects and D1 together. */
  mostInternalCalls: 0,
}

export type Tally = typeof EMPTY_TALLY

/** Reading it starts the count again. */
export const METER_PATH = '/meter'
