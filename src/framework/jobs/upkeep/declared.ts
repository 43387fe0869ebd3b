// Keeps exactly one job for each declaration in the cogs, and follows when one changes or goes.

import { eq } from 'drizzle-orm'
import type { Services } from '../../context/services.ts'
import { checksum, deriveJobId } from '../../core/ids.ts'
import { JobError } from '../../core/job-error.ts'
import { systemActor } from '../../core/levels.ts'
import type { LoadReport } from '../../core/load-report.ts'
import { query } from '../../db/database.ts'
import { declaredJobs, jobs } from '../../db/schema.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { Main } from '../api/job.ts'
import { callJob } from '../api/job-stub.ts'
import type { JobIndex } from '../api/services.ts'
import type { Control } from '../state/control.ts'
import type { TimingOptions } from '../state/timing.ts'

/** A job that a cog asks to have exactly one of. */
export interface Declaration {
  key: string
  /** The path of the file that declares it. */
  source: string
  type: string
  data: object
  timing: TimingOptions
}

interface DeclarationServices extends Pick<Services, 'env' | 'db'> {
  cogs: JobIndex & { declarations: readonly Declaration[]; report: LoadReport }
}

type Known = typeof declaredJobs.$inferSelect & { status: string | null; version: number | null }

const ACTOR = systemActor('cron')
/** The free plan allows a Cron Trigger 50 queries. The rest follow a minute later. */
const CHANGES_PER_TRIGGER = 20
/** What a declaration means by leaving an option out. */
const UNSET: TimingOptions = { count: null, until: null, jitter: 0, missed: 'once', zone: 'UTC' }

function fingerprintOf({ cogs }: DeclarationServices, { type, data, timing }: Declaration): string {
  const jobClass = cogs.jobs.get(type)?.jobClass
  return checksum([type, data, timing, jobClass?.prototype instanceof Main && jobClass.version])
}

function controlJob(
  runtime: DeclarationServices,
  id: string,
  key: string,
  control: Control,
): Promise<unknown> {
  return callJob(runtime.env, id, (job) => job.control({ actor: ACTOR, key, depth: 0, control }))
}

async function follow(
  runtime: DeclarationServices,
  declaration: Declaration,
  known: Known | undefined,
): Promise<void> {
  const { key, source, type, data, timing } = declaration
  const fingerprint = fingerprintOf(runtime, declaration)
  const changed = known?.fingerprint !== fingerprint
  // With the key of a singleton, so that it is the one that the manager would give.
  const id = await deriveJobId('app', type, key.slice(type.length + 1))
  const done = !changed && known.status === 'completed'
  if (!done) {
    // Two triggers that read the same state have the same origin, and so create one job.
    const origin = `declared/${fingerprint}/${known?.version ?? 0}`
    const request = { id, origin, type, data, timing, actor: ACTOR, ownerId: null, depth: 0 }
    const { existed } = await callJob(runtime.env, id, (job) =>
      job.create({ ...request, scope: 'app', register: true, declared: true }),
    )
    if (existed && known && changed) {
      await controlJob(runtime, id, origin, {
        verb: 'modify',
        change: { ...UNSET, ...timing, data: { ...data } },
      })
    }
  }
  const row = { key, source, jobId: id, fingerprint, done }
  await query(
    runtime.db.insert(declaredJobs).values(row).onConflictDoUpdate({ target: declaredJobs.key, set: row }),
  )
}

async function retire(runtime: DeclarationServices, { key, jobId, version }: Known): Promise<void> {
  const control: Control = { verb: 'kill', reason: 'It is no longer declared.' }
  await controlJob(runtime, jobId, `retired/${key}/${version}`, control).catch((error) => {
    if (!(error instanceof JobError)) throw error
  })
  await query(runtime.db.delete(declaredJobs).where(eq(declaredJobs.key, key)))
}

export async function followDeclarations(runtime: DeclarationServices): Promise<void> {
  const { db, cogs } = runtime
  const rows = await query(
    db
      .select({ declared: declaredJobs, status: jobs.status, version: jobs.version })
      .from(declaredJobs)
      .leftJoin(jobs, eq(jobs.id, declaredJobs.jobId)),
  )
  const known = new Map(
    rows.map(({ declared, ...job }): [string, Known] => [declared.key, { ...declared, ...job }]),
  )
  const changes = new Map<string, () => Promise<void>>()
  for (const declaration of cogs.declarations) {
    const row = known.get(declaration.key)
    known.delete(declaration.key)
    const current =
      row?.fingerprint === fingerprintOf(runtime, declaration) && row.source === declaration.source
    const settled = row?.done || !['completed', 'killed', null].includes(row?.status ?? null)
    if (!current || !settled) changes.set(declaration.key, () => follow(runtime, declaration, row))
  }
  // A cog that is only broken or unconfigured keeps its jobs, which are held.
  const unavailable = cogs.report.cogs.filter(({ status }) => status === 'failed' || status === 'skipped')
  for (const row of known.values()) {
    if (!unavailable.some(({ path }) => path === row.source)) changes.set(row.key, () => retire(runtime, row))
  }
  await Promise.all(
    [...changes]
      .slice(0, CHANGES_PER_TRIGGER)
      .map(([name, change]) =>
        change().catch((error) =>
          log('error', 'cron', { outcome: 'error', name, error: describeError(error) }),
        ),
      ),
  )
}
