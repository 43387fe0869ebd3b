import { sql } from 'drizzle-orm'
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import type { Actor, Level } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'

// Ids are text because snowflakes exceed a double's precision. Times are epoch milliseconds.
// There are no foreign keys: a migration that rebuilds a parent table would cascade into its children.

/** Each job's queryable state. Its object is the authority, and writes this row. */
export const jobs = sqliteTable(
  'jobs',
  {
    id: text('id').primaryKey(),
    scope: text('scope').$type<Scope>().notNull(),
    /** 0 live, 1 failed, 2 completed or killed. A scope's lists never scan finished jobs. */
    stage: integer('stage').notNull(),
    type: text('type').notNull(),
    cog: text('cog').notNull(),
    status: text('status').notNull(),
    level: text('level').$type<Level>().notNull(),
    ownerId: text('owner_id'),
    creatorId: text('creator_id').notNull(),
    guardianId: text('guardian_id'),
    label: text('label').notNull(),
    /** The label in lower case; SQLite folds only ASCII. */
    search: text('search').notNull(),
    data: text('data').notNull(),
    dataVersion: integer('data_version').notNull(),
    schedule: text('schedule'),
    nextRunAt: integer('next_run_at'),
    reason: text('reason'),
    held: text('held'),
    createdAt: integer('created_at').notNull(),
    finishedAt: integer('finished_at'),
    /** When the sweep looks at the job, unless its object has moved this on by then. */
    checkAt: integer('check_at'),
    version: integer('version').notNull(),
    /** What a repeat takes from the free plan in a day, while it is live. */
    dailyCost: integer('daily_cost').notNull().default(0),
    /** The ids of the latest messages that it has posted. */
    posts: text('posts'),
  },
  (table) => [
    index('jobs_by_scope').on(table.scope, table.stage, table.type, table.createdAt, table.id),
    // Without the stage, which would cost a write at every job's end. One person's jobs are few enough to sort.
    index('jobs_by_owner')
      .on(table.ownerId, table.scope, table.type, table.createdAt, table.id)
      .where(sql`owner_id IS NOT NULL`),
    index('jobs_by_check').on(table.checkAt).where(sql`check_at IS NOT NULL`),
    index('jobs_held').on(table.scope).where(sql`held IS NOT NULL`),
  ],
)

/** Live jobs by scope and type, kept by triggers, so that a quota check reads one row. */
export const jobCounts = sqliteTable(
  'job_counts',
  {
    scope: text('scope').$type<Scope>().notNull(),
    type: text('type').notNull(),
    live: integer('live').notNull(),
  },
  (table) => [primaryKey({ columns: [table.scope, table.type] })],
)

/** The daily cost of the live jobs of an owner (by id), of a scope, and of `all`. Triggers keep it. */
export const budgetUse = sqliteTable('budget_use', {
  holder: text('holder').primaryKey(),
  cost: integer('cost').notNull(),
})

/**
 * Jobs by type and status, kept by triggers. `held` counts as a status. `idle` and `completed` are left out, so that
 * a job to which nothing unusual happens costs no write here.
 */
export const jobTallies = sqliteTable(
  'job_tallies',
  {
    status: text('status').notNull(),
    type: text('type').notNull(),
    jobs: integer('jobs').notNull(),
    /** How many have come into this status since an alert last said so, and the last that did. */
    untold: integer('untold').notNull(),
    lastId: text('last_id').notNull(),
  },
  (table) => [primaryKey({ columns: [table.status, table.type] })],
)

/** The jobs that cogs declare in code, as the Cron Trigger last started them. */
export const declaredJobs = sqliteTable('declared_jobs', {
  key: text('key').primaryKey(),
  source: text('source').notNull(),
  jobId: text('job_id').notNull(),
  fingerprint: text('fingerprint').notNull(),
  /** It ran to its end, and is not started again. */
  done: integer('done', { mode: 'boolean' }).notNull(),
})

export const auditLog = sqliteTable(
  'audit_log',
  {
    id: text('id').primaryKey(),
    at: integer('at').notNull(),
    scope: text('scope').$type<Scope>().notNull(),
    actorKind: text('actor_kind').$type<Actor['kind']>().notNull(),
    actorId: text('actor_id').notNull(),
    operation: text('operation').notNull(),
    /** A job's id, a cog's name, or the member or role of a grant. */
    target: text('target').notNull(),
    jobType: text('job_type'),
    allowed: integer('allowed', { mode: 'boolean' }).notNull(),
    detail: text('detail'),
  },
  (table) => [
    index('audit_by_scope').on(table.scope, table.at, table.id),
    index('audit_by_actor').on(table.actorId),
    // Entries about a person rather than a job, for erasing them.
    index('audit_by_subject').on(table.target).where(sql`job_type IS NULL`),
    index('audit_by_age').on(table.at),
  ],
)

export const grants = sqliteTable(
  'grants',
  {
    scope: text('scope').$type<Scope>().notNull(),
    subjectId: text('subject_id').notNull(),
    kind: text('kind').$type<'user' | 'role'>().notNull(),
    level: text('level').$type<'LOW' | 'HIGH'>().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.scope, table.subjectId] }),
    index('grants_by_subject').on(table.subjectId),
  ],
)

export const settings = sqliteTable(
  'settings',
  {
    scope: text('scope').$type<Scope>().notNull(),
    key: text('key').notNull(),
    value: text('value').notNull(),
    /** The latest calls of `settings.update` that changed it, so that a repeat of one does not. */
    updates: text('updates'),
  },
  (table) => [primaryKey({ columns: [table.scope, table.key] })],
)

export const unloadedCogs = sqliteTable(
  'unloaded_cogs',
  { scope: text('scope').$type<Scope>().notNull(), cog: text('cog').notNull() },
  (table) => [primaryKey({ columns: [table.scope, table.cog] })],
)

/** Fixed windows, for cooldowns and the API's rate limit. */
export const rateWindows = sqliteTable('rate_windows', {
  key: text('key').primaryKey(),
  uses: integer('uses').notNull(),
  resetsAt: integer('resets_at').notNull(),
})

/** Events waiting in the D1 batch queue. */
export const batchEvents = sqliteTable(
  'batch_events',
  {
    scope: text('scope').$type<Scope>().notNull(),
    listener: text('listener').notNull(),
    key: text('key').notNull(),
    seq: integer('seq').notNull(),
    at: integer('at').notNull(),
    body: text('body').notNull(),
  },
  (table) => [primaryKey({ columns: [table.scope, table.listener, table.key, table.seq] })],
)

/** Servers that the bot has left, until their data is purged. */
export const departures = sqliteTable(
  'departures',
  {
    scope: text('scope').$type<Scope>().primaryKey(),
    leftAt: integer('left_at').notNull(),
    jobsEnded: integer('jobs_ended', { mode: 'boolean' }).notNull().default(false),
    purgeAt: integer('purge_at').notNull(),
  },
  (table) => [index('departures_by_work').on(table.jobsEnded, table.purgeAt)],
)

/** The cogs' own migrations that have been applied, as `cog/name`. */
export const cogMigrations = sqliteTable('cog_migrations', {
  name: text('name').primaryKey(),
  checksum: text('checksum').notNull(),
})

/** Messages that are known to be one effect's, and that no row of `jobs` lists. Ids are padded, so they sort by age. */
export const postClaims = sqliteTable('post_claims', {
  messageId: text('message_id').primaryKey(),
  key: text('key').notNull(),
})

/** When the sweep looks at a bus that has work to do, in case its alarm is lost. */
export const busChecks = sqliteTable(
  'bus_checks',
  { checkAt: integer('check_at').notNull(), scope: text('scope').$type<Scope>().notNull() },
  (table) => [primaryKey({ columns: [table.checkAt, table.scope] })],
)
