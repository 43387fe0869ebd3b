import type { Env } from '../core/env.ts'
import { CogworkError, messageOf } from '../core/errors.ts'
import { isJobId } from '../core/ids.ts'
import type { Scope } from '../core/scope.ts'
import type { EventBus } from '../bus/event-bus.ts'
import { notFound, reviveError, type StoredError, storeError } from './stored-error.ts'
import type { JobObject } from '../jobs/object/job-object.ts'

/** Refusals travel as values: a throw would lose its class, and show as an exception in the dashboard. */
export type Answer<T> = { value: T } | { error: StoredError }

export async function answer<T>(work: () => Promise<T> | T): Promise<Answer<T>> {
  try {
    return { value: await work() }
  } catch (error) {
    if (error instanceof CogworkError) return { error: storeError(error) }
    throw error
  }
}

async function call<Stub, T>(
  namespace: DurableObjectNamespace,
  name: string,
  method: (stub: Stub) => Promise<Answer<T>>,
): Promise<T> {
  let result: Answer<T>
  try {
    result = await method(namespace.getByName(name) as Stub)
  } catch (cause) {
    throw new CogworkError('unreachable', `An object did not answer: ${messageOf(cause)}`, {
      cause,
      retryable: true,
    })
  }
  if ('error' in result) throw reviveError(result.error)
  return result.value
}

export async function callJob<T>(
  env: Env,
  id: string,
  method: (job: JobObject) => Promise<Answer<T>>,
): Promise<T> {
  if (!isJobId(id)) throw notFound()
  return await call(env.JOBS, id, method)
}

export function callBus<T>(
  env: Env,
  scope: Scope,
  method: (bus: EventBus) => Promise<Answer<T>>,
): Promise<T> {
  return call(env.EVENT_BUS, scope, method)
}
