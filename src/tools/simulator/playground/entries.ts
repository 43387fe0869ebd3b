import type { LogLine } from '../../runtime/log-line.ts'
import type { Entry } from './protocol.ts'

export type NewEntry = Omit<Entry, 'id' | 'at'>

const DETAIL_CHARS = 500

const textIn = (value: unknown): string => (typeof value === 'string' ? value : '')

/** A log line as the page lists it. */
export function entryOf(line: LogLine): NewEntry {
  const { event, level, outcome, durationMs, latenessMs, error } = line
  const detail = [
    textIn(outcome),
    typeof durationMs === 'number' && `${Math.round(durationMs)} ms`,
    typeof latenessMs === 'number' && `${Math.round(latenessMs)} ms late`,
    textIn((error as { message?: unknown } | undefined)?.message ?? error),
    textIn(line.message),
  ]
  const troubled = /fail|error|retr|timeout/.test(textIn(outcome))
  return {
    kind: event,
    name: textIn(line.name) || textIn(line.jobType) || textIn(line.cog),
    detail: detail.filter(Boolean).join(' · ').slice(0, DETAIL_CHARS),
    tone:
      level === 'error'
        ? 'bad'
        : level === 'warn' || troubled
          ? 'warn'
          : event === 'job.run'
            ? 'good'
            : 'plain',
  }
}
