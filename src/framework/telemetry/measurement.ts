import type { LogFields } from './log.ts'

/** One command, job run, listener call, event, cog load or Gateway change. Its fields are the log line's. */
export interface Measurement extends LogFields {
  event: 'command' | 'job.run' | 'listener' | 'route' | 'gateway' | 'event' | 'cog.load'
  outcome: string
  cog?: string
  /** The command's, listener's, event's or Gateway state's name. */
  name?: string
  jobType?: string
  jobId?: string
  scope?: string
  durationMs?: number
  latenessMs?: number
  /** What a person was given to quote. */
  reference?: string
}

// Analytics Engine's columns are numbered, and saved queries rely on the order: only ever append.
/** `blob1` onwards. `index1` is the event. */
const BLOBS = ['event', 'outcome', 'cog', 'name', 'jobType', 'scope', 'jobId', 'errorCode'] as const
/** `double1` onwards. */
const DOUBLES = ['durationMs', 'latenessMs'] as const

/** The same figures as one Analytics Engine row. An absent field is '' or 0. */
export function dataPoint(measurement: Measurement, errorCode?: string): AnalyticsEngineDataPoint {
  const fields = { ...measurement, errorCode }
  return {
    indexes: [measurement.event],
    blobs: BLOBS.map((field) => (fields[field] ?? '').slice(0, 200)),
    doubles: DOUBLES.map((field) => fields[field] ?? 0),
  }
}
