// `ctx.db`: drizzle over a D1 whose every query is an effect, so that a job's replay does not make it again.

import { type DrizzleD1Database, drizzle } from 'drizzle-orm/d1'
import type { Effects } from '../core/effects.ts'
import { CogworkError, messageOf } from '../core/errors.ts'
import { checksum } from '../core/ids.ts'
import { query } from '../db/database.ts'
import { ensureMigrated } from './cog-tables.ts'
import type { Services } from './services.ts'

/** Drizzle for D1, which has `batch` in place of transactions. */
export type CogDatabase = Omit<DrizzleD1Database, 'transaction'>

interface Statement {
  sql: string
  params: unknown[]
}

/** Errors of the statement itself, which no retry cures. */
const REFUSED = /SQLITE_(ERROR|CONSTRAINT|MISMATCH|TOOBIG|RANGE|AUTH)|D1_TYPE_ERROR/

/** A write that failed may have landed. A handler must not retry it, and so it is no CogworkError. A job does. */
class UnconfirmedWrite extends Error {
  name = 'UnconfirmedWrite'
  readonly code = 'storage'
}

function explain(error: unknown, reads: boolean): unknown {
  const message = messageOf(error)
  if (REFUSED.test(message))
    return new CogworkError('query', message.replace('did not answer', 'refused a query'))
  return reads ? error : new UnconfirmedWrite(message)
}

/** The part of D1's interface that drizzle uses. */
function journalled(runtime: Pick<Services, 'env' | 'cogs'>, effects: Effects): object {
  const { DB } = runtime.env
  const prepare = ({ sql, params }: Statement): D1PreparedStatement => DB.prepare(sql).bind(...params)
  function send<T>(statements: Statement[], call: () => Promise<T>): Promise<T> {
    const text = statements.map(({ sql }) => sql).join(';')
    const reads = statements.every(({ sql }) => /^\s*select\b/i.test(sql))
    const effect = {
      name: reads ? 'db.read' : 'db.write',
      // Without its values, a list of any length is the same query.
      target: checksum(text.replace(/\?(, \?)*/g, '?')),
      detail: statements.map(({ params }) => params.map(String)),
    }
    return effects[reads ? 'read' : 'perform'](effect, async () => {
      await ensureMigrated(runtime, text)
      return query(Promise.resolve().then(call)).catch((error) => Promise.reject(explain(error, reads)))
    })
  }
  const brief = ({ results, meta }: D1Result) => ({
    ...{ success: true, results },
    meta: { changes: meta.changes, last_row_id: meta.last_row_id },
  })
  return {
    prepare: (sql: string) => ({
      bind(...params: unknown[]) {
        const statement = { sql, params }
        const all = () => send([statement], async () => brief(await prepare(statement).all()))
        return { ...statement, all, run: all, raw: () => send([statement], () => prepare(statement).raw()) }
      },
    }),
    batch: (statements: Statement[]) =>
      send(statements, async () => (await DB.batch(statements.map(prepare))).map(brief)),
  }
}

interface Session {
  prepareQuery(...args: unknown[]): {
    queryWithCache(sql: string, params: unknown, run: () => unknown): unknown
  }
}

export function openCogDatabase(runtime: Pick<Services, 'env' | 'cogs'>, effects: Effects): CogDatabase {
  const db = drizzle(journalled(runtime, effects) as D1Database)
  // Drizzle would wrap each error in one that quotes the bound values and hides whether a retry may help.
  const { session } = db as unknown as { session: Session }
  const prepareQuery = session.prepareQuery.bind(session)
  session.prepareQuery = (...args) =>
    Object.assign(prepareQuery(...args), {
      queryWithCache: (_: string, __: unknown, run: () => unknown) => run(),
    })
  return db
}
