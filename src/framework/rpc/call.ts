import { CogworkError, messageOf, overloaded } from '../core/errors.ts'
import { asSpent } from '../core/quotas.ts'
import { reviveError, type StoredError, storeError } from './stored-error.ts'

/** Refusals travel as values: a throw would lose its class, and show as an exception in the dashboard. */
export type Answer<T> = { value: T } | { error: StoredError }

export async function answer<T>(work: () => Promise<T> | T): Promise<Answer<T>> {
  try {
    return { value: await work() }
  } catch (error) {
    const refusal = error instanceof CogworkError ? error : asSpent(error)
    if (refusal) return { error: storeError(refusal) }
    throw error
  }
}

/** Calls a method of the named object. A refusal is thrown again as its own class. */
export async function callObject<Stub, T>(
  namespace: DurableObjectNamespace,
  name: string,
  method: (stub: Stub) => Promise<Answer<T>>,
  options?: DurableObjectNamespaceGetDurableObjectOptions,
): Promise<T> {
  let result: Answer<T>
  try {
    result = await method(namespace.getByName(name, options) as Stub)
  } catch (cause) {
    const error = new CogworkError('unreachable', `An object did not answer: ${messageOf(cause)}`, {
      cause,
      retryable: true,
    })
    throw asSpent(error) ?? (Object(cause).overloaded === true ? overloaded(error) : error)
  }
  if (!('error' in result)) return result.value
  const refusal = reviveError(result.error)
  throw result.error.fields.code === 'plan-spent' ? (asSpent(refusal) ?? refusal) : refusal
}
