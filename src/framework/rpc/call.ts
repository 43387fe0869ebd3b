import { CogworkError, messageOf } from '../core/errors.ts'
import { reviveError, type StoredError, storeError } from './stored-error.ts'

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

/** Calls a method of the named object. A refusal is thrown again as its own class. */
export async function callObject<Stub, T>(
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
