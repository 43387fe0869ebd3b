// What cogs store for themselves, as part of a person's export and erasure and of a departed server's purge.

import { eq, inArray, or, type SQL, sql } from 'drizzle-orm'
import type { CogTable } from '../context/cog-tables.ts'
import type { Services } from '../context/services.ts'
import { systemCaller } from '../context/system-caller.ts'
import { type Scope, userScope } from '../core/scope.ts'
import { CallerContext, type ListenerContext } from '../jobs/api/caller-context.ts'
import type { JobIndex } from '../jobs/api/services.ts'

/** For what a cog stores outside its tables, such as in KV. Each may be called more than once. */
export interface DataHooks {
  /** Gives what is stored about a person, as JSON, for `/data export`. */
  export?(ctx: ListenerContext, userId: string): unknown
  /** Deletes it, for `/data delete`. */
  erase?(ctx: ListenerContext, userId: string): unknown
  /** Deletes what is stored for `ctx.scope`, a server that the bot has left. */
  purge?(ctx: ListenerContext): unknown
}

export interface DataIndex extends JobIndex {
  readonly cogs: ReadonlyMap<string, { name: string; data?: DataHooks }>
}

export type DataServices = Services<DataIndex>

/** Of all the cogs together, so that an export fits in one file. */
const EXPORT = { rowsPerTable: 1000, chars: 2_000_000 }

const contextIn = (runtime: DataServices, scope: Scope): ListenerContext =>
  new CallerContext(systemCaller(runtime, 'cogwork', scope))

const tablesOf = ({ cogs }: DataServices) => cogs.schemas.flatMap(({ tables }) => tables)

/** A person's rows: those that name them, and those of their own scope. */
const ownedBy = ({ user, scope }: CogTable, userId: string): SQL | undefined =>
  or(user && eq(user, sql`${userId}`), scope && eq(scope, sql`${userScope(userId)}`))

/** Rows by table, and what the hooks gave by cog. */
export async function exportCogData(runtime: DataServices, userId: string) {
  const ctx = contextIn(runtime, userScope(userId))
  const found = {
    tables: {} as Record<string, object[]>,
    cogs: {} as Record<string, unknown>,
    complete: true,
  }
  let room = EXPORT.chars
  const fits = (value: unknown): boolean => {
    room -= JSON.stringify(value).length
    if (room < 0) found.complete = false
    return room >= 0
  }
  for (const entry of tablesOf(runtime)) {
    const owned = ownedBy(entry, userId)
    if (!owned) continue
    // As stored, since a column's own type, such as a bigint, may not be JSON.
    const rows = await ctx.db.all<object>(
      sql`SELECT * FROM ${entry.table} WHERE ${owned} LIMIT ${EXPORT.rowsPerTable + 1}`,
    )
    if (rows.length > 0) found.tables[entry.name] = rows.slice(0, EXPORT.rowsPerTable).filter(fits)
    if (rows.length > EXPORT.rowsPerTable) found.complete = false
  }
  for (const { name, data } of runtime.cogs.cogs.values()) {
    const value = await data?.export?.(ctx, userId)
    if (value !== undefined && fits(value)) found.cogs[name] = value
  }
  return found
}

/** Does all of them, so that one cog's fault keeps no other's data, and then throws the first failure. */
async function tryAll(tasks: (() => unknown)[]): Promise<void> {
  const failures: unknown[] = []
  for (const task of tasks) {
    try {
      await task()
    } catch (error) {
      failures.push(error)
    }
  }
  if (failures.length > 0) throw failures[0]
}

/** Gives the number of rows deleted. */
export async function eraseCogData(runtime: DataServices, userId: string): Promise<number> {
  const ctx = contextIn(runtime, userScope(userId))
  let rows = 0
  await tryAll([
    // A hook may need the rows, to find what else to delete.
    ...[...runtime.cogs.cogs.values()].map(
      ({ data }) =>
        () =>
          data?.erase?.(ctx, userId),
    ),
    ...tablesOf(runtime).map((entry) => async () => {
      const owned = ownedBy(entry, userId)
      if (owned) rows += (await ctx.db.delete(entry.table).where(owned)).meta.changes
    }),
  ])
  return rows
}

export function purgeCogData(runtime: DataServices, scope: Scope): Promise<void> {
  const ctx = contextIn(runtime, scope)
  const names = [scope, scope.slice(scope.indexOf(':') + 1)].map((name) => sql`${name}`)
  return tryAll([
    ...[...runtime.cogs.cogs.values()].map(
      ({ data }) =>
        () =>
          data?.purge?.(ctx),
    ),
    ...tablesOf(runtime).map(
      ({ table, scope: column }) =>
        () =>
          column && ctx.db.delete(table).where(inArray(column, names)),
    ),
  ])
}
