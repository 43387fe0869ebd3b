// Sends what was already measured. Sentry's own instrumentation stays off: it would record request URLs,
// which hold interaction tokens, and console lines.
import {
  CloudflareClient,
  createTransport,
  Scope,
  type Span,
  type StackFrame,
  startInactiveSpan,
  withScope,
} from '@sentry/cloudflare'
import { ConfigError } from '../core/errors.ts'
import type { LoadReport } from '../core/load-report.ts'
import { type ErrorFields, redact } from './log.ts'
import type { Measurement } from './measurement.ts'

const LIMITS = { sendMs: 2_000, quietMs: 60_000 }
const SPAN_STATUS = { ok: 1, error: 2 } as const

function framesOf(stack = ''): StackFrame[] {
  const frames = [...stack.matchAll(/^\s+at (?:(.+?) \()?(.+?):(\d+):(\d+)\)?$/gm)]
  return frames.reverse().map(([, name, filename, line, column]) => ({
    function: name,
    filename,
    lineno: Number(line),
    colno: Number(column),
    in_app: true,
  }))
}

export class SentrySink {
  readonly #dsn: string
  /** Set when Sentry is down or over quota, so that a run of errors does not wait on it each time. */
  #quietUntil = 0

  constructor(dsn: string) {
    if (!/^https?:\/\/\w+(:\w*)?@[^\s/]+\/(\S+\/)?\d+$/.test(dsn)) {
      throw new ConfigError(
        'SENTRY_DSN',
        "SENTRY_DSN is malformed: copy it from the Sentry project's client keys.",
      )
    }
    this.#dsn = dsn
  }

  sendError(measurement: Measurement, error: ErrorFields): Promise<void> {
    const { event, outcome, cog, name, jobType, jobId, scope, reference, durationMs, latenessMs } =
      measurement
    const values = [error, ...(error.causes ?? [])].reverse().map(({ name, message, stack }) => ({
      type: name,
      value: message,
      stacktrace: stack ? { frames: framesOf(stack) } : undefined,
    }))
    return this.#send((sentry) => {
      sentry.captureEvent({
        level: 'error',
        transaction: `${event} ${jobType ?? name ?? ''}`.trim(),
        exception: { values },
        tags: { event, outcome, cog, name, jobType, jobId, scope, reference, code: error.code },
        extra: { durationMs, latenessMs },
      })
    })
  }

  /** One trace: the whole load, a span for each group, and under it one for each cog. */
  sendLoad(report: LoadReport, slowMs: number): Promise<void> {
    const span = (
      op: string,
      name: string,
      timing: { startedAt: number; durationMs: number },
      parentSpan: Span | null,
      fill: (span: Span) => void,
    ): void => {
      const started = startInactiveSpan({ op, name, parentSpan, startTime: new Date(timing.startedAt) })
      fill(started)
      started.end(new Date(timing.startedAt + timing.durationMs))
    }
    return this.#send((sentry) => {
      span('cog.total', 'Load cogs', report, null, (root) => {
        for (const group of report.groups) {
          root.setAttribute(`cog.priority.${group.priority}`, group.cogs)
          span('cog.group', `Priority ${group.priority}`, group, root, (parent) => {
            for (const cog of report.cogs.filter(({ priority }) => priority === group.priority)) {
              span('cog.load', cog.name, cog, parent, (own) => {
                own.setStatus({ code: cog.status === 'failed' ? SPAN_STATUS.error : SPAN_STATUS.ok })
                own.setAttributes({
                  'cog.path': cog.path,
                  'cog.status': cog.status,
                  'cog.priority': cog.priority,
                  'cog.slow': cog.durationMs > slowMs,
                  'cog.reason': cog.reason && redact(cog.reason),
                })
              })
            }
          })
        }
      })
      for (const { name, status, code, reason } of report.cogs) {
        if (status !== 'failed') continue
        const message = redact(`The cog ${name} failed to load: ${reason}`)
        sentry.captureEvent({ level: 'error', message, tags: { event: 'cog.load', cog: name, code } })
      }
    })
  }

  /** Each send has its own client, because Workers do not let one request wait on another's I/O. */
  async #send(capture: (scope: Scope) => void): Promise<void> {
    if (Date.now() < this.#quietUntil) return
    let failure: unknown
    const client = new CloudflareClient({
      dsn: this.#dsn,
      integrations: [],
      stackParser: () => [],
      tracesSampleRate: 1,
      traceLifecycle: 'static',
      sendClientReports: false,
      transport: (options) =>
        createTransport(options, ({ body }) =>
          this.#post(options.url, body).catch((error) => {
            failure = error
            return {}
          }),
        ),
    })
    const scope = new Scope()
    scope.setClient(client)
    withScope(scope, capture)
    await client.flush(LIMITS.sendMs * 2)
    client.dispose()
    if (failure === undefined) return
    this.#quietUntil = Date.now() + LIMITS.quietMs
    throw failure
  }

  async #post(url: string, body: string | Uint8Array): Promise<{ statusCode: number }> {
    const timeout = new AbortController()
    const timer = setTimeout(() => timeout.abort(), LIMITS.sendMs)
    try {
      const response = await fetch(url, { method: 'POST', body, signal: timeout.signal })
      await response.text()
      if (!response.ok) throw new Error(`Sentry answered ${response.status}.`)
      return { statusCode: response.status }
    } finally {
      clearTimeout(timer)
    }
  }
}
