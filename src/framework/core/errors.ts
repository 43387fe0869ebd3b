const OVERLOAD_PAUSE_MS = 6000

/** The base of every error that Cogwork throws. `code` is stable; the message says what to do. */
export class CogworkError extends Error {
  /** The class's name, which survives a call between objects. */
  name = 'CogworkError'
  /** A stable name for the cause, such as `config`. Branch on this, never on the message. */
  readonly code: string
  /** Whether the same call may succeed later. Jobs do not retry an error that says it cannot. */
  readonly retryable: boolean

  constructor(code: string, message: string, options: ErrorOptions & { retryable?: boolean } = {}) {
    super(message, options)
    this.code = code
    this.retryable = options.retryable ?? false
  }
}

/** A refusal whose message is written for the person who asked. Thrown in a handler, it becomes the reply. */
export class UserError extends CogworkError {
  name = 'UserError'

  constructor(message: string, options: ErrorOptions & { code?: string } = {}) {
    super(options.code ?? 'refused', message, options)
  }
}

/** A setting is missing or wrong. Thrown in `setup`, it skips the cog with a warning that names the setting. */
export class ConfigError extends CogworkError {
  name = 'ConfigError'
  /** The name of the variable or secret. */
  readonly setting: string

  constructor(setting: string, message = `Set ${setting}.`, options?: ErrorOptions) {
    super('config', message, options)
    this.setting = setting
  }
}

/** Thrown in a job, it fails the run at once, with no retry. */
export class PermanentError extends CogworkError {
  name = 'PermanentError'

  constructor(message: string, options?: ErrorOptions) {
    super('permanent', message, options)
  }
}

/** A wait reached its timeout. */
export class WaitTimeoutError extends CogworkError {
  name = 'WaitTimeoutError'

  constructor(message: string) {
    super('wait-timeout', message)
  }
}

/** The error, then each cause under it. Errors gathered in an AggregateError count as its causes. */
export function causeChain(error: unknown): unknown[] {
  const chain = new Set([error])
  for (const link of chain) {
    if (link instanceof Error && link.cause !== undefined) chain.add(link.cause)
    if (link instanceof AggregateError) for (const inner of link.errors) chain.add(inner)
  }
  return [...chain]
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Whether trying again could help. Errors are retried unless they say otherwise. */
export function isRetryable(error: unknown): boolean {
  return !(error instanceof Error && 'retryable' in error && error.retryable === false)
}

/** Marks the error of something that has too much to do. Retries at once would add to it, so they are spread out. */
export function overloaded(error: CogworkError): CogworkError {
  return Object.assign(error, { retryAfterMs: Math.round(OVERLOAD_PAUSE_MS * (1 + Math.random())) })
}

/** How long an error asks its caller to stay away, if it does. */
export function requestedPause(error: unknown): number | undefined {
  return error instanceof Error && 'retryAfterMs' in error && typeof error.retryAfterMs === 'number'
    ? error.retryAfterMs
    : undefined
}
