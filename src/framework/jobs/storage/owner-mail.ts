// The items of a job's outbox that concern its owner: DMs, and the bound on their failed jobs.

import { and, desc, eq } from 'drizzle-orm'
import { DirectEffects } from '../../context/direct-effects.ts'
import type { Services } from '../../context/services.ts'
import { LIMITS } from '../../core/limits.ts'
import { query } from '../../db/database.ts'
import { STAGE } from '../../db/job-rows.ts'
import { jobs } from '../../db/schema.ts'
import { Discord } from '../../discord/client.ts'
import { button, row } from '../../discord/components.ts'
import { DiscordError } from '../../discord/errors.ts'
import { quoteText } from '../../discord/quote.ts'
import { callJob, NOTICE_BUTTONS } from '../api/job-stub.ts'
import type { JobRecord } from '../state/record.ts'
import type { Letter } from '../state/rights-fields.ts'

const SUPPRESS_EMBEDS = 1 << 2
const LABELS = { retry: 'Try again', end: 'Cancel it' }
/** Each failure adds one, so this also works off a surplus. */
const ERASED_AT_ONCE = 20

/** A DM has no server around it. The name is a nicety, so no failure to get it holds the DM up. */
async function serverOf({ rest }: Pick<Services, 'rest'>, { scope }: JobRecord): Promise<string> {
  if (!scope.startsWith('guild:')) return ''
  const path = `/guilds/${scope.slice('guild:'.length)}`
  const guild = await rest.request<{ name: string }>({ method: 'GET', path, scope }).catch(() => undefined)
  return guild ? ` in ${quoteText(guild.name, 100)}` : ''
}

export async function sendLetter(
  runtime: Pick<Services, 'rest'>,
  job: JobRecord,
  letter: Letter,
): Promise<void> {
  if (Date.now() - letter.at > LIMITS.undeliveredEventMs) return
  const name = !letter.unnamed && job.label ? ` “${quoteText(job.label, 100)}”` : ''
  const heading = `⚠️ Your ${job.traits.rules?.noun ?? 'job'}${name}${await serverOf(runtime, job)} ${letter.news}.`
  const over = job.status === 'completed' || job.status === 'killed'
  const buttons = (over ? [] : letter.buttons).map((action) =>
    button([NOTICE_BUTTONS, action, job.id].join(':'), LABELS[action]),
  )
  try {
    await new Discord(runtime.rest, new DirectEffects(letter.key), job.scope).dm(letter.to, {
      content: [heading, ...letter.lines].join('\n'),
      components: buttons.length > 0 ? [row(...buttons)] : [],
      flags: SUPPRESS_EMBEDS,
    })
  } catch (error) {
    // Closed DMs are the person's choice. The job's lists and the job log still show it.
    if (!(error instanceof DiscordError && error.kind === 'cannot-dm')) throw error
  }
}

/** Of one class in one scope, a person keeps as many failed jobs as they may have live ones. The oldest go. */
export async function trimFailed({ db, env }: Pick<Services, 'db' | 'env'>, job: JobRecord): Promise<void> {
  const { ownerId, scope, type, quota } = job
  if (!ownerId) return
  const surplus = await query(
    db
      .select({ id: jobs.id })
      .from(jobs)
      .where(
        and(
          eq(jobs.ownerId, ownerId),
          eq(jobs.scope, scope),
          eq(jobs.stage, STAGE.failed),
          eq(jobs.type, type),
        ),
      )
      .orderBy(desc(jobs.finishedAt), jobs.id)
      .limit(ERASED_AT_ONCE)
      .offset(Math.max(1, quota?.perOwner ?? LIMITS.failedJobsPerOwner)),
  )
  for (const { id } of surplus) await callJob(env, id, (other) => other.erase('failed'))
}
