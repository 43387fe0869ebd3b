import { messageOf } from '../core/errors.ts'
import { type LogFields, log } from './log.ts'

/** One command, job run, listener call or Gateway change. */
export interface Measurement extends LogFields {
  event: 'command' | 'job.run' | 'listener' | 'gateway'
  outcome: string
  cog?: string
  /** The command's, listener's or Gateway state's name. */
  name?: string
  jobType?: string
  scope?: string
  durationMs?: number
  latenessMs?: number
  /** What a person was given to quote. */
  reference?: string
}

/** Where measurements and errors go. One instance serves an isolate. */
export class Telemetry {
  /** Writes one log line. Resolves once other sinks have it too, and never rejects. */
  async record(measurement: Measurement, error?: unknown): Promise<void> {
    const { event, ...fields } = measurement
    if (error === undefined) log('info', event, fields)
    else log('error', event, { ...fields, error: messageOf(error) })
  }
}
