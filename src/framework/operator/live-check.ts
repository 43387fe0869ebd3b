// Tries, against the real Discord, what jobs rely on and no local test can show.

import type { APIMessage } from 'discord-api-types/v10'
import { DirectEffects } from '../context/direct-effects.ts'
import { systemCaller } from '../context/system-caller.ts'
import { delay } from '../core/async.ts'
import { messageOf } from '../core/errors.ts'
import { randomId } from '../core/ids.ts'
import { systemActor } from '../core/levels.ts'
import { Discord } from '../discord/client.ts'
import { DiscordError, type DiscordErrorKind } from '../discord/errors.ts'
import { timeOfId } from '../discord/post-once.ts'
import { gatewayStatus } from '../gateway/control.ts'
import { callJob } from '../jobs/api/job-stub.ts'
import { JobManager } from '../jobs/api/manager.ts'
import { SendMessageJob } from '../jobs/api/ready-jobs.ts'
import type { JobServices } from '../jobs/api/services.ts'
import type { StoredResult } from '../jobs/state/observe.ts'
import { reviveError } from '../rpc/stored-error.ts'
import { redact } from '../telemetry/log.ts'
import type { Finding } from './protocol.ts'

const JOB = { delayMs: 2000, onTimeMs: 5000, patienceMs: 15_000, pollMs: 400 }

const REMEDIES: Partial<Record<DiscordErrorKind, string>> = {
  gone: "Check the channel's id, and that the bot is in its server.",
  forbidden: 'Give the bot View Channel, Send Messages and Read Message History there.',
  invalid: 'Choose a text channel.',
  archived: 'Choose a text channel.',
  unauthorized: 'Put a current DISCORD_TOKEN in the settings, and run "npm run deploy -- --update-secrets".',
}
const LOOK_AT_LOG = 'Try again. If it stays so, "npx wrangler tail" shows the cause.'

const remedyFor = (error: unknown): string =>
  (error instanceof DiscordError && REMEDIES[error.kind]) || LOOK_AT_LOG

type Verdict = Omit<Finding, 'check'>
const ok = (message: string): Verdict => ({ status: 'ok', message })
const failed = (message: string): Verdict => ({ status: 'failed', message })
const skipped = (message: string): Verdict => ({ status: 'skipped', message })
const NEEDS_POST = skipped('Needs a message to have been posted.')

class LiveCheck {
  readonly #runtime: JobServices
  readonly #channelId: string
  readonly #messages: string
  readonly #posted = new Set<string>()

  constructor(runtime: JobServices, channelId: string) {
    this.#runtime = runtime
    this.#channelId = channelId
    this.#messages = `/channels/${channelId}/messages`
  }

  async job(): Promise<Verdict> {
    const { env } = this.#runtime
    const at = Date.now() + JOB.delayMs
    const data = { channelId: this.#channelId, message: 'Cogwork is checking that a job posts on time.' }
    const manager = new JobManager(systemCaller(this.#runtime, 'api'))
    const { id } = await manager.createAndRegister(SendMessageJob, data, { at })
    const ended = { actor: systemActor('api'), want: { kind: 'result' } } as const
    try {
      await delay(JOB.delayMs)
      for (; Date.now() < at + JOB.patienceMs; await delay(JOB.pollMs)) {
        const outcome = (await callJob(env, id, (job) => job.observe(ended)))?.value as
          | StoredResult
          | undefined
        if (outcome && 'error' in outcome)
          return failed(`The job failed: ${outcome.error.message} ${remedyFor(reviveError(outcome.error))}`)
        if (outcome) return this.#judge(String(outcome.value), at)
      }
      const cause = (await manager.get(id))?.lastError?.message ?? 'Its alarm has not run.'
      return failed(`The job had not posted after ${JOB.patienceMs / 1000} s. ${cause} ${LOOK_AT_LOG}`)
    } finally {
      await callJob(env, id, (job) => job.erase())
    }
  }

  async nonce(): Promise<Verdict> {
    if (this.#posted.size === 0) return NEEDS_POST
    const body = {
      content: 'Cogwork is checking that a message which is sent twice is posted once.',
      nonce: randomId(25),
      enforce_nonce: true,
      allowed_mentions: { parse: [] },
    }
    const send = async (): Promise<string> => {
      const { id } = await this.#runtime.rest.request<APIMessage>({
        method: 'POST',
        path: this.#messages,
        body,
      })
      this.#posted.add(id)
      return id
    }
    const [first, second] = [await send(), await send()]
    if (first === second) return ok('Sent twice with one nonce, it was posted once.')
    return failed(
      'One nonce made two messages, so a crash could double a post. If DISCORD_API_URL names a proxy, make it pass enforce_nonce on. If not, report this to Cogwork.',
    )
  }

  async history(): Promise<Verdict> {
    const [first] = this.#posted
    if (!first) return NEEDS_POST
    const path = `${this.#messages}?after=${BigInt(first) - 1n}&limit=10`
    const found = await this.#runtime.rest.request<APIMessage[]>({ method: 'GET', path })
    if (found.some(({ id }) => id === first)) return ok('The bot finds its own message in the channel.')
    return failed(
      'The bot cannot find its own message, so after an outage it could post one twice. Give it Read Message History there.',
    )
  }

  async gateway(): Promise<Verdict> {
    const status = await gatewayStatus(this.#runtime)
    if (!status) return skipped('The Worker has no GATEWAY_INTENTS, so it does not connect.')
    const remedy = 'Mend the cause and deploy, or POST /api/gateway/restart.'
    if (!status.ok) return failed(`${status.problems.join(' ')} ${remedy}`)
    const down = status.shards.find(({ state }) => state !== 'connected')
    if (!down) return ok(`Connected, with ${status.shards.length} shard(s).`)
    return failed(
      `Shard ${down.shard} is ${down.state}. The Cron Trigger starts it, which can take 15 minutes after a first deploy. Try again then.`,
    )
  }

  async cleanUp(): Promise<Verdict> {
    if (this.#posted.size === 0) return skipped('Nothing was posted.')
    const discord = new Discord(this.#runtime.rest, new DirectEffects('live-check'), 'app')
    const left: string[] = []
    for (const id of this.#posted) await discord.delete(this.#channelId, id).catch(() => left.push(id))
    if (left.length === 0) return ok('Its messages are removed.')
    return failed(`Discord did not remove ${left.join(' and ')}. Delete the bot's test messages by hand.`)
  }

  #judge(messageId: string, dueAt: number): Verdict {
    this.#posted.add(messageId)
    const lateMs = timeOfId(messageId) - dueAt
    const said = `A job posted ${Math.max(0, lateMs)} ms after it was due, by Discord's clock.`
    if (lateMs <= JOB.onTimeMs) return ok(said)
    return failed(`${said} Look in the log for "pacer" lines, and at Cloudflare's status page.`)
  }
}

/** Posts two messages in the channel, and removes them. It never rejects. */
export async function checkLive(runtime: JobServices, channelId: string): Promise<Finding[]> {
  const live = new LiveCheck(runtime, channelId)
  const steps = {
    job: () => live.job(),
    nonce: () => live.nonce(),
    history: () => live.history(),
    gateway: () => live.gateway(),
    'clean-up': () => live.cleanUp(),
  }
  const findings: Finding[] = []
  for (const [check, step] of Object.entries(steps)) {
    const verdict = await step().catch((error) => failed(`${redact(messageOf(error))} ${remedyFor(error)}`))
    findings.push({ check, ...verdict })
  }
  return findings
}
