import { causeChain, messageOf } from '../core/errors.ts'

export type LogLevel = 'info' | 'warn' | 'error'
export type LogFields = Record<string, unknown>

const LIMITS = { messageChars: 1_000, stackLines: 20, stackChars: 4_000, causes: 5 }

const secrets = new Set<string>()

/** Marks a value that must never appear in a log line or a stored error. */
export function keepSecret(value: string | undefined): void {
  if (!value || value.length < 8) return
  // Redaction runs over finished lines, where the value may have been escaped.
  for (const form of [value, JSON.stringify(value).slice(1, -1), encodeURIComponent(value.toWellFormed())]) {
    secrets.add(form)
  }
}

/** Removes known secrets, the tokens in webhook and interaction URLs, and passwords in any URL. */
export function redact(text: string): string {
  let clean = text
  for (const secret of secrets) clean = clean.replaceAll(secret, '[redacted]')
  return clean
    .replace(/((?:webhooks|interactions)\/\d+\/)[\w.%=-]+/g, '$1[redacted]')
    .replace(/(:\/\/)[^\s/@"\\]+@/g, '$1[redacted]@')
}

/** Writes one JSON line, which Workers Logs indexes by field. Never pass it message text. */
export function log(level: LogLevel, event: string, fields: LogFields = {}): void {
  let line: string
  try {
    line = JSON.stringify({ level, event, ...fields })
  } catch {
    line = JSON.stringify({ level, event, unloggable: Object.keys(fields) })
  }
  console[level](redact(line))
}

/** An error as logs and Sentry show it. */
export interface ErrorFields {
  name: string
  code?: string
  message: string
  /** The frames only. */
  stack?: string
  /** The errors under it, nearest first. */
  causes?: ErrorFields[]
}

function describeOne(error: unknown): ErrorFields {
  // A failed drizzle query ends its message with the values bound to it, which are people's text.
  const text = messageOf(error).replace(/\nparams: .*/s, '')
  const message = redact(text).slice(0, LIMITS.messageChars)
  if (!(error instanceof Error)) return { name: typeof error, message }
  const { code } = error as { code?: unknown }
  const trace = String(error.stack ?? '').replace(error.message, '')
  const frames = trace.split('\n').filter((line) => /^\s+at /.test(line))
  return {
    name: error.name,
    code: typeof code === 'string' || typeof code === 'number' ? String(code) : undefined,
    message,
    stack: redact(frames.slice(0, LIMITS.stackLines).join('\n')).slice(0, LIMITS.stackChars) || undefined,
  }
}

/** Any thrown value as bounded, redacted fields. */
export function describeError(error: unknown): ErrorFields {
  try {
    const causes = causeChain(error).slice(1, LIMITS.causes + 1)
    return { ...describeOne(error), causes: causes.length > 0 ? causes.map(describeOne) : undefined }
  } catch {
    return { name: typeof error, message: 'The thrown value cannot be shown as text.' }
  }
}
