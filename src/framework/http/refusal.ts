import { CogworkError, requestedPause, UserError } from '../core/errors.ts'

/** A request that is refused. The app turns it into `{ error: { code, message } }`. */
export class Refusal extends Error {
  name = 'Refusal'
  readonly status: number
  readonly code: string
  readonly headers: Record<string, string>

  constructor(status: number, code: string, message: string, headers: Record<string, string> = {}) {
    super(message)
    this.status = status
    this.code = code
    this.headers = headers
  }

  toResponse(): Response {
    const { code, message, status, headers } = this
    return Response.json({ error: { code, message } }, { status, headers })
  }
}

export const invalid = (message: string): Refusal => new Refusal(400, 'invalid', message)

const STATUSES: Readonly<Record<string, number>> = {
  'not-storable': 400,
  denied: 403,
  'not-found': 404,
  'wrong-state': 409,
  deadlock: 409,
  'too-large': 413,
  'owner-quota': 429,
  'scope-quota': 429,
  'over-budget': 429,
  runaway: 429,
}

/** The refusal that an error stands for, or undefined when it is a fault of the bot's. */
export function toRefusal(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error
  if (!(error instanceof CogworkError)) return undefined
  if (error.code === 'plan-spent') {
    const seconds = Math.ceil((requestedPause(error) ?? 0) / 1000)
    return new Refusal(503, error.code, 'A daily quota of the free plan is used up until 00:00 UTC.', {
      'retry-after': String(seconds),
    })
  }
  if (error.retryable) {
    return new Refusal(503, error.code, 'Storage did not answer. Send the request again.', {
      'retry-after': '1',
    })
  }
  const status = STATUSES[error.code] ?? (error instanceof UserError ? 400 : undefined)
  return status === undefined ? undefined : new Refusal(status, error.code, error.message)
}
