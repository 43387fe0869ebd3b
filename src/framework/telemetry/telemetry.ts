import type { CogReport, LoadReport } from '../core/load-report.ts'
import { describeError, type LogLevel, log } from './log.ts'
import { dataPoint, type Measurement } from './measurement.ts'
import type { SentrySink } from './sentry.ts'

export type { Measurement }

const SLOW_LOAD_MS = 1_000

const COG_LEVELS: Record<CogReport['status'], LogLevel> = {
  loaded: 'info',
  ignored: 'info',
  skipped: 'warn',
  failed: 'error',
}

/** Where measurements and errors go. One instance serves an isolate. */
export class Telemetry {
  readonly #sentryDsn: string | undefined
  readonly #analytics: AnalyticsEngineDataset | undefined
  #sentry: SentrySink | undefined
  readonly #warned = new Set<string>()

  constructor({ sentryDsn, analytics }: { sentryDsn?: string; analytics?: AnalyticsEngineDataset } = {}) {
    this.#sentryDsn = sentryDsn
    this.#analytics = analytics
  }

  /** Writes one log line at once. Resolves when the other sinks have it too, and never rejects. */
  async record(measurement: Measurement, error?: unknown): Promise<void> {
    const { event, ...fields } = measurement
    const described = error === undefined ? undefined : describeError(error)
    log(described ? 'error' : 'info', event, { ...fields, error: described })
    this.#count(measurement, described && (described.code ?? described.name))
    if (described) await this.#toSentry((sentry) => sentry.sendError(measurement, described))
  }

  /** Writes a line for each cog, each group and the whole load. It never rejects. */
  async recordLoad(report: LoadReport): Promise<void> {
    const totals = { loaded: 0, skipped: 0, failed: 0, ignored: 0 }
    for (const {
      name: cog,
      path,
      status: outcome,
      priority,
      durationMs,
      code,
      reason,
      stack,
      warnings,
    } of report.cogs) {
      totals[outcome]++
      const slow =
        durationMs > SLOW_LOAD_MS ? [`It took ${durationMs} ms to load. Move slow work out of setup.`] : []
      const notes = [...warnings, ...slow]
      const level = notes.length > 0 && COG_LEVELS[outcome] === 'info' ? 'warn' : COG_LEVELS[outcome]
      const fields = { outcome, cog, path, priority, durationMs, code, reason, stack }
      log(level, 'cog.load', { ...fields, warnings: notes.length > 0 ? notes : undefined })
      this.#count({ event: 'cog.load', outcome, cog, durationMs }, code)
    }
    for (const { priority, cogs, durationMs } of report.groups)
      log('info', 'cog.group', { priority, cogs, durationMs })
    const priorities = Object.fromEntries(report.groups.map(({ priority, cogs }) => [priority, cogs]))
    log('info', 'cog.total', { ...totals, priorities, durationMs: report.durationMs })
    await this.#toSentry((sentry) => sentry.sendLoad(report, SLOW_LOAD_MS))
  }

  #count(measurement: Measurement, errorCode: string | undefined): void {
    try {
      this.#analytics?.writeDataPoint(dataPoint(measurement, errorCode))
    } catch (error) {
      this.#warnOnce('analytics', error)
    }
  }

  async #toSentry(send: (sentry: SentrySink) => Promise<void>): Promise<void> {
    if (!this.#sentryDsn) return
    try {
      // Imported here so that a bot without Sentry never runs any of it.
      const { SentrySink } = await import('./sentry.ts')
      this.#sentry ??= new SentrySink(this.#sentryDsn)
      await send(this.#sentry)
    } catch (error) {
      this.#warnOnce('sentry', error)
    }
  }

  #warnOnce(sink: string, error: unknown): void {
    if (this.#warned.has(sink)) return
    this.#warned.add(sink)
    log('warn', 'telemetry', { outcome: 'failed', name: sink, error: describeError(error) })
  }
}
