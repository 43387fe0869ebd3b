import { type DrizzleD1Database, drizzle } from 'drizzle-orm/d1'
import { withTimeout } from '../core/async.ts'
import { CogworkError, messageOf, overloaded } from '../core/errors.ts'
import { asSpent } from '../core/quotas.ts'

export type Database = DrizzleD1Database

/** The files in migrations/ that this version needs. */
export const MIGRATIONS = [
  '0000_tables.sql',
  '0001_job_counts.sql',
  '0002_budget.sql',
  '0003_cog_data.sql',
  '0004_posts_and_buses.sql',
  '0005_job_tallies.sql',
]

const QUERY_TIMEOUT_MS = 10_000

export function openDatabase(binding: D1Database): Database {
  return drizzle(binding)
}

function storageError(cause: string): CogworkError {
  const error = new CogworkError('storage', `The database did not answer: ${cause}`, { retryable: true })
  return asSpent(error) ?? (/is overloaded/.test(cause) ? overloaded(error) : error)
}

/**
 * Every query goes through here. Drizzle's own errors quote the bound values, which may be
 * users' text, so only D1's message is kept.
 */
export async function query<T>(statement: PromiseLike<T>): Promise<T> {
  const answer = Promise.resolve(statement).catch((error: unknown) => {
    throw storageError(messageOf(error instanceof Error && 'params' in error ? error.cause : error))
  })
  return await withTimeout(answer, QUERY_TIMEOUT_MS, () => {
    throw storageError('it timed out')
  })
}

export async function missingMigrations(binding: D1Database): Promise<string[]> {
  try {
    const { results } = await query(binding.prepare('SELECT name FROM d1_migrations').all<{ name: string }>())
    return MIGRATIONS.filter((needed) => !results.some(({ name }) => name.endsWith(needed)))
  } catch (error) {
    if (messageOf(error).includes('no such table')) return MIGRATIONS
    throw error
  }
}
