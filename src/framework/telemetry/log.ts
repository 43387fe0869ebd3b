export type LogLevel = 'info' | 'warn' | 'error'
export type LogFields = Record<string, unknown>

const secrets = new Set<string>()

/** Marks a value that must never appear in a log line or a stored error. */
export function keepSecret(value: string | undefined): void {
  if (value && value.length >= 8) secrets.add(value)
}

/** Removes known secrets, and the tokens in webhook and interaction URLs. */
export function redact(text: string): string {
  let clean = text.replace(/((?:webhooks|interactions)\/\d+\/)[\w.-]+/g, '$1[redacted]')
  for (const secret of secrets) clean = clean.replaceAll(secret, '[redacted]')
  return clean
}

/** Writes one JSON line, which Workers Logs indexes by field. Never pass it message text. */
export function log(level: LogLevel, event: string, fields: LogFields = {}): void {
  console[level](redact(JSON.stringify({ level, event, ...fields })))
}
