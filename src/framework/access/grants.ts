// People's levels, and the grants in D1 that change them.

import { and, eq, sql } from 'drizzle-orm'
import type { Services } from '../context/services.ts'
import type { Caller } from '../context/toolkit.ts'
import { UserError } from '../core/errors.ts'
import { atLeast, type Level } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import { auditEntry, auditInsert, writeAudit } from '../db/audit.ts'
import { query } from '../db/database.ts'
import { grants } from '../db/schema.ts'
import { type Interaction, userOf } from '../discord/interaction.ts'
import { hasPermission, Permission } from '../discord/permissions.ts'

/** A member or a role. The server's own id names the role @everyone. */
export interface Subject {
  /** Whether `id` is a person's or a role's. */
  kind: 'user' | 'role'
  /** The person's or role's id. */
  id: string
}

/** A level that a server has given to a person or a role. */
export interface Grant extends Subject {
  /** HIGH makes them a moderator of the bot, and LOW restricts them. */
  level: 'LOW' | 'HIGH'
}

/** Read afresh for every interaction, so that a grant takes effect at once. */
export function levelOf(
  runtime: Pick<Services, 'db' | 'settings'>,
  interaction: Interaction,
  scope: Scope,
): Promise<Level> {
  return levelIn(runtime, scope, userOf(interaction).id, interaction.member)
}

export async function levelIn(
  { db, settings }: Pick<Services, 'db' | 'settings'>,
  scope: Scope,
  userId: string,
  member: { roles: readonly string[]; permissions: string | bigint } | undefined,
): Promise<Level> {
  if (settings.ownerIds.includes(userId)) return 'SYSTEM'
  if (!member || !scope.startsWith('guild:')) return 'MEDIUM'
  if (hasPermission(member.permissions, Permission.ManageGuild)) return 'HIGHEST'
  const guildId = scope.slice('guild:'.length)
  // A member can have more roles than D1 takes parameters.
  const subjects = JSON.stringify([userId, guildId, ...member.roles])
  const held = await query(
    db
      .select({ id: grants.subjectId, level: grants.level })
      .from(grants)
      .where(
        and(eq(grants.scope, scope), sql`${grants.subjectId} IN (SELECT value FROM json_each(${subjects}))`),
      ),
  )
  // The most specific grant decides: the member's own, then their roles', where HIGH wins, then @everyone's.
  const ofRoles = held.filter(({ id }) => id !== guildId)
  const deciding =
    held.find(({ id }) => id === userId) ??
    ofRoles.find(({ level }) => level === 'HIGH') ??
    ofRoles[0] ??
    held[0]
  return deciding?.level ?? 'MEDIUM'
}

const WHO: Partial<Record<Level, string>> = {
  HIGH: ' (a moderator)',
  HIGHEST: ' (Manage Server)',
  SYSTEM: " (the bot's owner)",
}

export const nameLevel = (level: Level): string => `level ${level}${WHO[level] ?? ''}`

export function needsLevel(needed: Level, level: Level): UserError {
  return new UserError(`That needs ${nameLevel(needed)}, and yours here is ${level}.`, { code: 'denied' })
}

/** The levels given to this server's members and roles, as `ctx.permissions`. Every change is audited. */
export class Grants {
  readonly #caller: Caller
  readonly #changed: (subject: Subject) => Promise<void>

  constructor(caller: Caller, changed: (subject: Subject) => Promise<void>) {
    this.#caller = caller
    this.#changed = changed
  }

  /** Needs level HIGH. */
  async list(): Promise<Grant[]> {
    const { runtime, scope } = this.#caller
    const { level } = await this.#caller.actor()
    if (!atLeast(level, 'HIGH')) throw needsLevel('HIGH', level)
    return query(
      runtime.db
        .select({ kind: grants.kind, id: grants.subjectId, level: grants.level })
        .from(grants)
        .where(eq(grants.scope, scope))
        .orderBy(grants.level, grants.kind, grants.subjectId),
    )
  }

  /** Gives a level, in place of any given before. Needs level HIGHEST. */
  async grant(subject: Subject, level: Grant['level']): Promise<void> {
    if (level !== 'LOW' && level !== 'HIGH')
      throw new UserError('Only LOW and HIGH can be granted.', { code: 'invalid' })
    const { runtime, scope } = this.#caller
    const { db } = runtime
    await this.#change('grant', subject, `${subject.kind} ${level}`, async (audit) => {
      const row = { scope, subjectId: subject.id, kind: subject.kind, level }
      const upsert = db
        .insert(grants)
        .values(row)
        .onConflictDoUpdate({ target: [grants.scope, grants.subjectId], set: { level } })
      await query(db.batch([upsert, audit]))
    })
  }

  /** Takes a grant away, and says whether there was one. Needs level HIGHEST. */
  revoke(subject: Subject): Promise<boolean> {
    const { runtime, scope } = this.#caller
    const { db } = runtime
    return this.#change('revoke', subject, subject.kind, async (audit) => {
      const removal = db
        .delete(grants)
        .where(and(eq(grants.scope, scope), eq(grants.subjectId, subject.id)))
        .returning()
      const [removed] = await query(db.batch([removal, audit]))
      return removed.length > 0
    })
  }

  async #change<T>(
    operation: string,
    subject: Subject,
    detail: string,
    write: (audit: ReturnType<typeof auditInsert>) => Promise<T>,
  ): Promise<T> {
    const { runtime, scope, effects } = this.#caller
    if (!scope.startsWith('guild:'))
      throw new UserError('Levels can be granted only in a server.', { code: 'invalid' })
    if (!/^\d{1,20}$/.test(subject.id))
      throw new UserError('That is not a member or a role.', { code: 'invalid' })
    const actor = await this.#caller.actor()
    const allowed = atLeast(actor.level, 'HIGHEST')
    return effects.perform(`permissions.${operation}`, async ({ key }) => {
      const entry = auditEntry(key, actor, { operation, target: subject.id, allowed, detail })
      if (allowed) {
        const result = await write(auditInsert(runtime.db, entry))
        // The change is stored, and each repeat's daily check would find it anyway.
        await this.#changed(subject).catch(() => {})
        return result
      }
      await writeAudit(runtime.db, [entry])
      throw needsLevel('HIGHEST', actor.level)
    })
  }
}
