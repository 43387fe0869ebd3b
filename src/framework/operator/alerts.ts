// Tells the operator, through ALERT_WEBHOOK_URL, what has gone wrong. It needs neither the bot's token nor the Pacer.

import type { Services } from '../context/services.ts'
import { CogworkError } from '../core/errors.ts'
import { describeSpent, recentlySpent } from '../core/quotas.ts'
import { query } from '../db/database.ts'
import { spend } from '../db/rate-windows.ts'
import { sendingStatus } from '../discord/pacer.ts'
import { exchange } from '../discord/transport.ts'
import { gatewayStatus } from '../gateway/control.ts'
import { projectedUse } from '../jobs/upkeep/plan-use.ts'
import { describeError, keepSecret, log, redact } from '../telemetry/log.ts'

const MINUTE_MS = 60_000
const DIGEST_EVERY_MS = 15 * MINUTE_MS
/** A fault that lasts is named again this often. */
const REMIND_EVERY_MS = 6 * 60 * MINUTE_MS
const DIGEST = { types: 8, lineChars: 250, chars: 1900 }
const USAGE_EVERY_MS = 60 * MINUTE_MS
/** What has been told, and when, is kept as rate windows under this prefix. */
const WINDOW = 'alerts/'

/** Something that is wrong now. */
interface Fault {
  name: string
  text: string
}

/** Jobs of one type that have come to grief since the last digest. */
interface Trouble {
  status: keyof typeof TROUBLES
  type: string
  untold: number
  lastId: string
}

const TROUBLES = { failed: 'failed', 'run-failed': 'failed a run, and will run again', held: 'held' }

async function findFaults(runtime: Services): Promise<Fault[]> {
  const looks: Record<string, () => Promise<string | undefined>> = {
    token: async () => (await sendingStatus(runtime.env.PACER, runtime.settings)).reason,
    quota: async () => recentlySpent().map(describeSpent).join(' '),
    gateway: async () => {
      const problems = (await gatewayStatus(runtime))?.problems ?? []
      return problems[0] && `The Gateway: ${problems.join(' ')}`
    },
  }
  const faults = await Promise.all(
    Object.entries(looks).map(async ([name, look]) => {
      const text = await look().catch((error) => `The ${name} check failed: ${describeError(error).message}`)
      return text ? [{ name: WINDOW + name, text }] : []
    }),
  )
  return faults.flat()
}

/** It reads every job's row, so a look that finds nothing is not made again for a while. */
async function findHighUse(runtime: Services): Promise<Fault[]> {
  if (runtime.settings.plan !== 'free') return []
  const { nearlySpent, percent, types } = await projectedUse(runtime)
  if (nearlySpent) {
    const text = `Today's jobs will use ${Math.round(percent)}% of the free plan's daily quota, \`${types[0]?.type}\` the most. End some, or move to the paid plan.`
    return [{ name: `${WINDOW}usage`, text }]
  }
  await spend(runtime.db, `${WINDOW}usage-fine`, 1, USAGE_EVERY_MS)
  return []
}

/** It names types and ids, and never a job's label, data or error, which may hold people's text. */
function digestOf(faults: Fault[], troubles: Trouble[]): string {
  const lines = faults.map(({ text }) => redact(text).slice(0, DIGEST.lineChars))
  for (const { status, type, untold, lastId } of troubles.slice(0, DIGEST.types)) {
    lines.push(`${untold} × \`${type.slice(0, 60)}\` ${TROUBLES[status]}. Latest: \`${lastId}\``)
  }
  const rest = troubles.slice(DIGEST.types).reduce((sum, { untold }) => sum + untold, 0)
  if (rest > 0) lines.push(`${rest} more, of other types.`)
  const list = lines.map((line) => `- ${line}`).join('\n')
  return `Cogwork needs attention:\n${list.slice(0, DIGEST.chars)}\nSee \`npx cogwork console\`.`
}

async function post(address: string, text: string): Promise<void> {
  const url = URL.parse(address)
  const loopback = /^(localhost|127\.0\.0\.1|\[::1\])$/.test(url?.hostname ?? '')
  if (!url || !(url.protocol === 'https:' || (url.protocol === 'http:' && loopback))) {
    throw new CogworkError('config', 'ALERT_WEBHOOK_URL is malformed: it must be an https address.')
  }
  const body =
    url.hostname === 'hooks.slack.com' ? { text } : { content: text, allowed_mentions: { parse: [] } }
  const label = 'ALERT_WEBHOOK_URL'
  const { status } = await exchange({ method: 'POST', url: url.href, label, body: JSON.stringify(body) })
  if (status >= 300) throw new CogworkError('alert', `ALERT_WEBHOOK_URL answered ${status}.`)
}

/** What has not been told yet, if a digest may be sent now. */
async function claimNews(runtime: Services, faults: Fault[]): Promise<[Fault[], Trouble[]] | undefined> {
  const { env, db } = runtime
  const [windows, tallies] = await query(
    env.DB.batch([
      env.DB.prepare('SELECT key FROM rate_windows WHERE key GLOB ? AND resets_at > ?').bind(
        `${WINDOW}*`,
        Date.now(),
      ),
      env.DB.prepare(
        `SELECT status, type, untold, last_id AS lastId FROM job_tallies
        WHERE status IN ('failed', 'run-failed', 'held') AND untold > 0 ORDER BY untold DESC`,
      ),
    ]),
  )
  const told = new Set(((windows?.results ?? []) as { key: string }[]).map(({ key }) => key))
  const quiet = told.delete(`${WINDOW}digest`)
  const news = faults.filter(({ name }) => !told.delete(name))
  const looked = [told.delete(`${WINDOW}usage`), told.delete(`${WINDOW}usage-fine`)].includes(true)
  if (!quiet && !looked) news.push(...(await findHighUse(runtime)))
  // Those that are left have been mended, and are news if they come back.
  for (const key of told)
    await query(env.DB.prepare('DELETE FROM rate_windows WHERE key = ?').bind(key).run())
  const troubles = (tallies?.results ?? []) as Trouble[]
  if (quiet || news.length + troubles.length === 0) return undefined
  return (await spend(db, `${WINDOW}digest`, 1, DIGEST_EVERY_MS)) === null ? [news, troubles] : undefined
}

/** From the Cron Trigger. What a digest could not deliver is in the next. */
export async function sendAlerts(runtime: Services, address: string, scheduledTime: number): Promise<void> {
  const { env, db } = runtime
  keepSecret(address)
  const faults = await findFaults(runtime)
  let claimed: Awaited<ReturnType<typeof claimNews>>
  try {
    claimed = await claimNews(runtime, faults)
  } catch (error) {
    // Nothing can be remembered, so the clock bounds the rate.
    if (new Date(scheduledTime).getUTCMinutes() !== 0) throw error
    return await post(address, digestOf([...faults, { name: 'd1', text: describeError(error).message }], []))
  }
  if (!claimed) return
  const [news, troubles] = claimed
  await post(address, digestOf(news, troubles))
  log('info', 'alert', { outcome: 'sent', faults: news.length, types: troubles.length })
  for (const { name } of news) await spend(db, name, 1, REMIND_EVERY_MS)
  const settle = env.DB.prepare('UPDATE job_tallies SET untold = untold - ? WHERE status = ? AND type = ?')
  if (troubles.length === 0) return
  await query(env.DB.batch(troubles.map(({ untold, status, type }) => settle.bind(untold, status, type))))
}
