/** One line from the Worker's console. Text that is not one of Cogwork's JSON lines has the event `console`. */
export interface LogLine {
  /** How serious it is, such as `info`, `warn` or `error`. */
  level: string
  /** What happened, as a stable name. */
  event: string
  [field: string]: unknown
}

export function parseLogLine(level: string, text: string): LogLine {
  try {
    const fields = JSON.parse(text) as Partial<LogLine>
    if (typeof fields.event === 'string') return { level, ...fields, event: fields.event }
  } catch {
    // Plain text, such as a cog's own console.log or an uncaught error.
  }
  return { level: level === 'log' ? 'info' : level, event: 'console', message: text }
}
