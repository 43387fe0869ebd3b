import type { Services } from '../context/services.ts'
import { withTimeout } from '../core/async.ts'
import type { Env } from '../core/env.ts'
import type { LoadReport } from '../core/load-report.ts'
import { describeSpent } from '../core/quotas.ts'
import { readSettings } from '../core/settings.ts'
import { missingMigrations } from '../db/database.ts'
import { sendingStatus } from '../discord/pacer.ts'
import type { ControlServices } from '../gateway/control.ts'
import { gatewayStatus } from '../gateway/control.ts'
import { spentQuotas } from '../jobs/upkeep/plan-use.ts'
import { describeError, log } from '../telemetry/log.ts'

const BINDINGS = ['DB', 'JOBS', 'EVENT_BUS', 'PACER', 'GATEWAY'] as const
const CHECK_MS = 8000

/** Says what keeps the bot from working. Anyone may ask, so it gives names and remedies, and no error's text. */
export async function health(
  env: Env,
  getRuntime: () => Promise<ControlServices & Pick<Services, 'db'> & { cogs: { report: LoadReport } }>,
): Promise<Response> {
  const problems: { check: string; message: string }[] = []
  const note = (check: string, ...messages: string[]): void => {
    problems.push(...messages.map((message) => ({ check, message })))
  }
  async function attempt<T>(check: string, look: () => Promise<T>): Promise<T | undefined> {
    try {
      return await withTimeout(look(), CHECK_MS, () => {
        throw new Error(`No answer in ${CHECK_MS} ms.`)
      })
    } catch (error) {
      log('error', 'health', { check, error: describeError(error) })
      note(check, 'It could not be checked. The log line with event "health" gives the cause.')
      return undefined
    }
  }

  const { settings, problems: wrong } = readSettings(env)
  note('settings', ...wrong.map(({ message }) => message))
  for (const name of BINDINGS)
    if (!env[name]) note('bindings', `The binding ${name} is missing from wrangler.toml.`)

  const runtime = await attempt('cogs', getRuntime)
  const [missing, gateway, sending, spent = []] = await Promise.all([
    env.DB && attempt('migrations', () => missingMigrations(env.DB)),
    runtime && attempt('gateway', () => gatewayStatus(runtime)),
    env.PACER && attempt('sending', () => sendingStatus(env.PACER, settings)),
    runtime && env.DB && env.JOBS && attempt('quotas', () => spentQuotas(runtime)),
  ])
  note('quotas', ...spent.map(describeSpent))
  if (missing?.length) note('migrations', `Not applied: ${missing.join(', ')}. Run "npm run deploy".`)
  note('gateway', ...(gateway?.problems ?? []))
  if (sending?.reason) note('sending', sending.reason)

  // A cog that did not load harms no other, so it is shown here and is not a problem.
  const reports = runtime?.cogs.report.cogs ?? []
  const named = (status: string): string[] =>
    reports.filter((cog) => cog.status === status).map(({ name }) => name)
  const ok = problems.length === 0
  return Response.json(
    {
      ok,
      problems,
      settings: { missing: wrong.map(({ setting }) => setting) },
      migrations: missing && { missing },
      cogs: { loaded: named('loaded').length, skipped: named('skipped'), failed: named('failed') },
      gateway,
      sending,
      quotas: { spent },
    },
    { status: ok ? 200 : 503, headers: { 'cache-control': 'no-store' } },
  )
}
