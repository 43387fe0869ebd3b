// Switches a cog off and on in one server.

import { and, eq } from 'drizzle-orm'
import type { Services } from '../context/services.ts'
import type { Caller } from '../context/toolkit.ts'
import { UserError } from '../core/errors.ts'
import { randomId } from '../core/ids.ts'
import { type Actor, atLeast } from '../core/levels.ts'
import type { LoadReport } from '../core/load-report.ts'
import { auditEntry, writeAudit } from '../db/audit.ts'
import { query } from '../db/database.ts'
import { releaseHeldRows } from '../db/job-rows.ts'
import { unloadedCogs } from '../db/schema.ts'
import { OnCogLoaded, OnCogUnloaded } from '../events/built-in.ts'
import { seal } from '../events/event.ts'
import type { ListenerContext } from '../jobs/api/caller-context.ts'
import { CallerContext } from '../jobs/api/caller-context.ts'
import type { JobIndex } from '../jobs/api/services.ts'
import { pokeJobs } from '../jobs/upkeep/sweep.ts'

/** What switching needs to know of a cog. */
export interface SwitchableCog {
  name: string
  essential?: boolean
  load?(ctx: ListenerContext): unknown
  unload?(ctx: ListenerContext): unknown
}

type SwitchCaller = Caller<
  Services<JobIndex & { cogs: ReadonlyMap<string, SwitchableCog>; report: LoadReport }>
>

export type CogVerb = 'load' | 'unload' | 'reload'

/** The sweep wakes any held jobs beyond these. */
const WOKEN_AT_ONCE = 200

function refusal(
  { runtime, scope }: SwitchCaller,
  actor: Actor,
  name: string,
  verb: CogVerb,
): string | undefined {
  if (!atLeast(actor.level, 'HIGHEST')) return 'Switching cogs needs the Manage Server permission.'
  if (!scope.startsWith('guild:')) return 'Cogs are switched per server, so use this in one.'
  const cog = runtime.cogs.cogs.get(name)
  if (cog)
    return cog.essential && verb !== 'load'
      ? `The ${name} cog is essential, so it cannot be unloaded.`
      : undefined
  const report = runtime.cogs.report.cogs.find((candidate) => candidate.name === name)
  return report?.reason
    ? `The ${name} cog is ${report.status}, and only a deploy can change that. ${report.reason}`
    : 'There is no cog with that name.'
}

/** Returns whether anything changed. A hook that throws is logged, and does not undo the change. */
async function set(caller: SwitchCaller, actor: Actor, cog: SwitchableCog, on: boolean): Promise<boolean> {
  const { runtime, scope } = caller
  const { db } = runtime
  const changed = await query(
    on
      ? db
          .delete(unloadedCogs)
          .where(and(eq(unloadedCogs.scope, scope), eq(unloadedCogs.cog, cog.name)))
          .returning()
      : db.insert(unloadedCogs).values({ scope, cog: cog.name }).onConflictDoNothing().returning(),
  )
  const unloaded = await runtime.unloaded(scope, true)
  if (on)
    await pokeJobs(runtime, (await releaseHeldRows(db, { scope, cog: cog.name })).slice(0, WOKEN_AT_ONCE))
  if (changed.length === 0) return false
  const hook = on ? 'load' : 'unload'
  try {
    await cog[hook]?.(new CallerContext({ ...caller, actor: async () => actor, ...(on && { unloaded }) }))
  } catch (error) {
    await runtime.telemetry.record(
      { event: 'cog.load', outcome: 'hook-failed', cog: cog.name, name: hook, scope },
      error,
    )
  }
  const event = new (on ? OnCogLoaded : OnCogUnloaded)({ cog: cog.name, userId: actor.id })
  await (await runtime.publisher.publish([seal(event, { id: randomId(20), scope })])).inline
  return true
}

/** Checks the caller's level, audits, and runs the cog's hooks. Returns false if the cog already was as asked. */
export async function switchCog(caller: SwitchCaller, cogName: string, verb: CogVerb): Promise<boolean> {
  const { runtime, effects } = caller
  const name = cogName.trim().toLowerCase()
  const actor = await caller.actor()
  const detail = refusal(caller, actor, name, verb)
  const action = { operation: `cog.${verb}`, target: name, allowed: detail === undefined, detail }
  await effects.perform('cogs.audit', ({ key }) => writeAudit(runtime.db, [auditEntry(key, actor, action)]))
  const cog = runtime.cogs.cogs.get(name)
  if (detail !== undefined || !cog) throw new UserError(detail ?? '', { code: 'denied' })
  const wasOn = verb !== 'load' && (await set(caller, actor, cog, false))
  return verb === 'unload' ? wasOn : await set(caller, actor, cog, true)
}
