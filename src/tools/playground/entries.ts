import type { LogLine } from '../runtime/log-line.ts'
import type { Entry } from './protocol.ts'

export type NewEntry = Omit<Entry, 'id' | 'at'>

const DETAIL_CHARS = 500
const LABEL_CHARS = 24

const textIn = (value: unknown): string => (typeof value === 'string' ? value : '')

/** A log line as the page lists it. Logs hold no users' text, so a job's label is given apart. */
export function entryOf(line: LogLine, label?: string): NewEntry {
  const { event, level, outcome, durationMs, latenessMs, error } = line
  const isRun = event === 'job.run'
  const subject = [textIn(line.jobType), label && `“${[...label].slice(0, LABEL_CHARS).join('')}”`]
    .filter(Boolean)
    .join(' ')
  const detail = [
    isRun && line.name !== 'onRun' && textIn(line.name),
    textIn(outcome),
    textIn(line.reason),
    typeof durationMs === 'number' && `${Math.round(durationMs)} ms`,
    typeof latenessMs === 'number' && `${Math.round(latenessMs)} ms late`,
    textIn((error as { message?: unknown } | undefined)?.message ?? error),
    textIn(line.message),
  ]
  const troubled = /fail|error|retr|timeout|held|refused/.test(textIn(outcome))
  return {
    kind: event,
    name: subject || textIn(line.name) || textIn(line.cog),
    detail: detail.filter(Boolean).join(' · ').slice(0, DETAIL_CHARS),
    tone: level === 'error' ? 'bad' : level === 'warn' || troubled ? 'warn' : isRun ? 'good' : 'plain',
  }
}
