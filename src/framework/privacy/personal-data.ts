// What is stored about one person. It alone reaches across scopes, and only for rows that carry their id.

import { and, eq, isNull, notInArray, type SQL, sql } from 'drizzle-orm'
import type { Effects } from '../core/effects.ts'
import { type Scope, userScope } from '../core/scope.ts'
import type { AuditEntry } from '../db/audit.ts'
import { query } from '../db/database.ts'
import { auditLog, grants, jobCounts, jobs, settings } from '../db/schema.ts'
import { infoOfRow, type JobInfo } from '../jobs/state/info.ts'
import { callUpkeep } from '../jobs/upkeep/upkeep-stub.ts'
import { type DataServices, eraseCogData, exportCogData } from './cog-data.ts'

const LIMITS = {
  exportRows: 1000,
  /** Of jobs' data, so that an export fits in one file. */
  exportChars: 2_000_000,
  /** Each is a call to an object, and the upkeep object may make only so many. */
  jobsPerErase: 300,
}

/** Stands in the audit log for a person who has erased their data. */
const ERASED = 'erased'

interface Subject {
  runtime: DataServices
  effects: Effects
  user: { id: string }
}

/** All that is stored about one person. */
export interface PersonalExport {
  /** The version of this layout. */
  format: 1
  /** Whose data it is. */
  userId: string
  /** Their jobs, in every scope. */
  jobs: JobInfo[]
  /** The settings of their own scope, by key. */
  settings: Record<string, unknown>
  /** The levels that servers have granted them. */
  grants: { scope: Scope; level: string }[]
  /** What they did, newest first. */
  audit: AuditEntry[]
  /** Their rows of the cogs' own tables, by table. */
  tables?: Record<string, object[]>
  /** What each cog's `data.export` gave. */
  cogs?: Record<string, unknown>
  /** False when there is more than one export holds. */
  complete: boolean
}

/** How many of each were erased. */
export interface Erasure {
  /** Their jobs, in every scope. */
  jobs: number
  /** The settings of their own scope. */
  settings: number
  /** The levels that servers had granted them. */
  grants: number
  /** Audit entries: those of their own scope are deleted, and the others lose their name. */
  audit: number
  /** Of the cogs' own tables. */
  rows?: number
  /** False when jobs remain. Call `erase` again. */
  complete: boolean
}

/** The data of the person who asks, in every scope, as `ctx.personalData`. */
export class PersonalData {
  readonly #person: Subject

  constructor(person: Subject) {
    this.#person = person
  }

  async export(): Promise<PersonalExport> {
    const { db } = this.#person.runtime
    const userId = this.#person.user.id
    const sized = db
      .select({
        id: jobs.id,
        chars: sql<number>`sum(length(${jobs.data})) OVER (ORDER BY ${jobs.createdAt}, ${jobs.id})`.as(
          'chars',
        ),
      })
      .from(jobs)
      .where(eq(jobs.ownerId, userId))
      .as('sized')
    const fitting = db
      .select({ id: sized.id })
      .from(sized)
      .where(sql`${sized.chars} <= ${LIMITS.exportChars}`)
      .limit(LIMITS.exportRows)
    const [jobRows, jobCount, settingRows, grantRows, audit] = await query(
      db.batch([
        db.select().from(jobs).where(sql`${jobs.id} IN ${fitting}`).orderBy(jobs.createdAt),
        db.select({ count: sql<number>`count(*)` }).from(jobs).where(eq(jobs.ownerId, userId)),
        db
          .select()
          .from(settings)
          .where(eq(settings.scope, userScope(userId))),
        db
          .select({ scope: grants.scope, level: grants.level })
          .from(grants)
          .where(and(eq(grants.subjectId, userId), eq(grants.kind, 'user'))),
        db
          .select()
          .from(auditLog)
          .where(eq(auditLog.actorId, userId))
          .orderBy(sql`${auditLog.at} DESC`)
          .limit(LIMITS.exportRows + 1),
      ]),
    )
    const { complete, ...ofCogs } = await exportCogData(this.#person.runtime, userId)
    return {
      format: 1,
      userId,
      jobs: jobRows.map(infoOfRow),
      settings: Object.fromEntries(settingRows.map(({ key, value }) => [key, JSON.parse(value)])),
      grants: grantRows,
      audit: audit.slice(0, LIMITS.exportRows),
      ...ofCogs,
      complete: complete && jobRows.length === jobCount[0]?.count && audit.length <= LIMITS.exportRows,
    }
  }

  /**
   * Ends and deletes the jobs they own, and deletes their settings and HIGH grants. Servers keep their audit
   * entries without the person's id, and keep a LOW grant, which nobody may lift for themselves.
   */
  async erase(): Promise<Erasure> {
    const { runtime, effects, user } = this.#person
    const { db } = runtime
    const owned = await query(
      db
        .select({ id: jobs.id, scope: jobs.scope })
        .from(jobs)
        .where(eq(jobs.ownerId, user.id))
        .limit(LIMITS.jobsPerErase + 1),
    )
    const doomed = owned.slice(0, LIMITS.jobsPerErase)
    const ids = doomed.map(({ id }) => id)
    await effects.perform('erase jobs', () => callUpkeep(runtime.env, (upkeep) => upkeep.eraseJobs(ids)))

    const home = userScope(user.id)
    const among = (values: string[]): SQL => sql`(SELECT value FROM json_each(${JSON.stringify(values)}))`
    const aboutTheirJobs = sql`${auditLog.scope} IN ${among(doomed.map(({ scope }) => scope))}
      AND ${auditLog.target} IN ${among(doomed.map(({ id }) => id))}`
    const stillRestricted = db
      .select({ scope: grants.scope })
      .from(grants)
      .where(eq(grants.subjectId, user.id))
    const aboutTheirGrants = and(
      isNull(auditLog.jobType),
      eq(auditLog.target, user.id),
      notInArray(auditLog.scope, stillRestricted),
    )
    const [settingRows, grantRows, own, anonymised] = await query(
      db.batch([
        db.delete(settings).where(eq(settings.scope, home)),
        db
          .delete(grants)
          .where(and(eq(grants.subjectId, user.id), eq(grants.kind, 'user'), eq(grants.level, 'HIGH'))),
        db.delete(auditLog).where(eq(auditLog.scope, home)),
        db.update(auditLog).set({ actorId: ERASED, detail: null }).where(eq(auditLog.actorId, user.id)),
        db.update(auditLog).set({ target: ERASED }).where(aboutTheirGrants),
        db.update(auditLog).set({ detail: null }).where(aboutTheirJobs),
        db.delete(jobCounts).where(and(eq(jobCounts.scope, home), eq(jobCounts.live, 0))),
      ]),
    )
    return {
      jobs: doomed.length,
      settings: settingRows.meta.changes,
      grants: grantRows.meta.changes,
      audit: own.meta.changes + anonymised.meta.changes,
      rows: await eraseCogData(runtime, user.id),
      complete: owned.length === doomed.length,
    }
  }
}
