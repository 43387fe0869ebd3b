// Asks Discord what people may do now: whoever sets a job going, and a repeat's owner.

import { type Lack, lackIn, levelLack, type Needs, Standing } from '../../access/standing.ts'
import { withTimeout } from '../../core/async.ts'
import { CogworkError, isRetryable, PermanentError } from '../../core/errors.ts'
import { JobError } from '../../core/job-error.ts'
import { atLeast } from '../../core/levels.ts'
import { timestamp } from '../../discord/format.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { parseDuration } from '../../time/index.ts'
import type { ControlRequest } from '../api/job-stub.ts'
import type { JobServices } from '../api/services.ts'
import { adopt, quietInstance, synchronously } from '../run/instance.ts'
import { type Control, proposeChange } from '../state/control.ts'
import { codeDueAt } from '../state/due.ts'
import { standingNotice } from '../state/notices.ts'
import { decideVerb } from '../state/permissions.ts'
import { wasDone } from '../state/recent.ts'
import type { JobRecord } from '../state/record.ts'
import {
  clearOwner,
  isLapsed,
  isWatched,
  lapse,
  ownerCheckAt,
  postponeCheck,
  recurs,
  skipCheck,
} from '../state/standing.ts'
import { isActive } from '../state/status.ts'
import { repeats } from '../state/timing.ts'
import type { JobStore } from '../storage/job-store.ts'

/** The operations that make a job act, or change how. */
export const EMPOWERING: Control['verb'][] = ['register', 'start', 'restart', 'resume', 'run', 'modify']
/** A run waits at most this long for a check. */
const PATIENCE_MS = 5000
/** A daily check gives way to runs, until it is this late. */
const STARVED_MS = 15 * 60_000

/** What was found out about the people behind a request. */
export interface Vetting {
  /** What was asked about, so that a change meanwhile is noticed. */
  needs?: string
  refusal?: JobError
  /** Whether the owner lacks anything. Left out, nobody knows. */
  owner?: 'cleared' | 'lacking'
}

const guildOf = ({ scope }: JobRecord): string => scope.slice('guild:'.length)
const denied = (who: string, { what }: Lack): JobError => new JobError('denied', `${who} ${what}.`)

function needsOf(runtime: JobServices, job: JobRecord): Needs | undefined {
  const jobClass = runtime.cogs.jobs.get(job.type)?.jobClass
  if (!jobClass?.prototype.ownerNeeds || !job.scope.startsWith('guild:')) return undefined
  return synchronously('ownerNeeds', () => quietInstance(runtime, jobClass, job).ownerNeeds?.())
}

/** The job as the request would leave it, and what it would then need. */
function proposal(
  runtime: JobServices,
  job: JobRecord,
  { control }: ControlRequest,
): [JobRecord, Needs | undefined] {
  const changed =
    control.verb === 'modify' ? { ...job, ...proposeChange(job, control.change, Date.now()) } : job
  return [changed, needsOf(runtime, changed)]
}

function lackOfAsker(standing: Standing, { actor, here }: ControlRequest, needs: Needs) {
  if (needs.level && !atLeast(actor.level, needs.level)) return levelLack(needs.level)
  // An interaction says all there is to know of its own channel, even while Discord's API is down.
  if (here && here.id === needs.channelId && !lackIn(needs, here.permissions, here, false)) return null
  return standing.lackOf(actor.id, { ...needs, level: undefined })
}

/** Looks up the rights that a person's request needs. It changes nothing. */
export async function vet(runtime: JobServices, job: JobRecord, request: ControlRequest): Promise<Vetting> {
  const { actor, control, key } = request
  if (actor.kind !== 'user' || !EMPOWERING.includes(control.verb) || wasDone(job, key)) return {}
  if (typeof adopt(runtime, job) === 'string') return {}
  if (!decideVerb(actor, job, control.verb, job.traits.rules?.controlLevel).allowed) return {}
  let changed: JobRecord
  let needs: Needs | undefined
  try {
    ;[changed, needs] = proposal(runtime, job, request)
  } catch (error) {
    if (!(error instanceof CogworkError)) throw error
    return { refusal: error instanceof JobError ? error : new JobError('invalid', error.message) }
  }
  if (!needs) return {}
  const asked = { needs: JSON.stringify(needs) }
  const standing = new Standing(runtime, guildOf(job))
  const operator = actor.level === 'SYSTEM' && actor.id !== job.ownerId
  const own = operator ? null : await lackOfAsker(standing, request, needs)
  if (own) return { ...asked, refusal: denied('You', own) }
  if (!job.ownerId || !recurs(changed)) return asked
  if (job.ownerId === actor.id) return own === null ? { ...asked, owner: 'cleared' } : asked
  const owners = await standing.lackOf(job.ownerId, needs).catch((error: unknown) => {
    if (!isRetryable(error)) throw error
  })
  if (!owners) return owners === null ? { ...asked, owner: 'cleared' } : asked
  const takesOver = job.traits.rules?.handsOver && own === null && actor.scope === job.scope
  return takesOver ? { ...asked, owner: 'lacking' } : { ...asked, refusal: denied('Its owner', owners) }
}

/** Whether what was vetted is still what the request needs. The job may have been changed meanwhile. */
export function isStillVetted(
  runtime: JobServices,
  job: JobRecord,
  request: ControlRequest,
  vetting: Vetting,
) {
  return vetting.needs === undefined || vetting.needs === JSON.stringify(proposal(runtime, job, request)[1])
}

/** Throws if a person asks for a run sooner than the class's shortest repeat allows. */
export function refuseEarlyRun(
  runtime: JobServices,
  job: JobRecord,
  { actor }: ControlRequest,
  now: number,
): void {
  const jobClass = runtime.cogs.jobs.get(job.type)?.jobClass
  if (!jobClass?.prototype.shortestRepeat || actor.kind !== 'user' || actor.level === 'SYSTEM') return
  if (!repeats(job.timing) || !isActive(job.status)) return
  const gap = synchronously('shortestRepeat', () =>
    parseDuration(quietInstance(runtime, jobClass, job).shortestRepeat?.() ?? 0),
  )
  const runs = [...job.history, ...(job.active ? [{ ...job.active, ...job.active.task }] : [])]
  // After a run that went wrong, there is room for one more try.
  const last = runs.filter(({ hook }) => hook === 'onRun').at(standingNotice(job) ? -2 : -1)
  if (!last || last.startedAt + gap <= now) return
  const again = timestamp(last.startedAt + gap + 999, 'R')
  throw new JobError('denied', `It has only just run. You can run it again ${again}.`)
}

/** Checks a repeat's owner, if that is due. It never rejects. */
export async function checkOwner(runtime: JobServices, store: JobStore): Promise<void> {
  const job = store.visible
  if (!job?.ownerId || !job.scope.startsWith('guild:')) return
  const entry = adopt(runtime, job)
  const { ownerId, standing } = job
  const [at, now] = [ownerCheckAt(job), Date.now()]
  const busy = (codeDueAt(job) ?? Number.POSITIVE_INFINITY) <= now
  if (at === null || (at > now && !(busy && standing?.doubted))) return
  if (busy && standing && !standing.doubted && now - at < STARVED_MS) return
  if (typeof entry === 'string') return skipCheck(job, now)
  postponeCheck(job, now)
  // A first check that falls on a run may be one of a whole burst's, so it is left for later.
  if (busy && !standing) return
  try {
    const needs = needsOf(runtime, job)
    const begun = job.standing
    const looking = needs ? new Standing(runtime, guildOf(job)).lackOf(ownerId, needs) : Promise.resolve(null)
    const lack = await withTimeout(looking, PATIENCE_MS, () => {
      throw new CogworkError('timeout', "Discord took too long to say what the job's owner may do.")
    })
    // A new doubt, or a person's request, is more recent than this answer.
    if (!store.isCurrent(job) || job.standing !== begun || !isWatched(job)) return
    if (lack) lapse(job, lack, Date.now())
    else if (lack === undefined && isLapsed(job)) skipCheck(job, Date.now())
    else clearOwner(job, Date.now())
  } catch (error) {
    if (error instanceof PermanentError) skipCheck(job, Date.now())
    log('warn', 'job.rights', {
      outcome: 'retrying',
      jobId: job.id,
      jobType: job.type,
      error: describeError(error),
    })
  } finally {
    store.save()
  }
}
