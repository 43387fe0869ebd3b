// The object that does what is too long for the Worker, as its callers see it. `upkeep-object.ts` is the object.

import type { Env } from '../../core/env.ts'
import { NEAR_DISCORD } from '../../core/location.ts'
import { type Answer, callObject } from '../../rpc/call.ts'

export interface UpkeepStub {
  runChores(scheduledTime: number): Promise<Answer<void>>
  eraseJobs(ids: string[]): Promise<Answer<void>>
  /** Each takes a request's text and gives its answer as JSON, so that the Worker parses neither. */
  operate(name: 'backup' | 'survey' | 'restore', text: string): Promise<Answer<string>>
  /** Writes a row, to see whether objects still may, unless it has done so since `notSince`. */
  tryWrite(notSince: number): Promise<Answer<void>>
}

/** It lives among the jobs, so that it needs no binding of its own. No job can have this name. */
const NAME = 'upkeep'

export function callUpkeep<T>(env: Env, method: (upkeep: UpkeepStub) => Promise<Answer<T>>): Promise<T> {
  return callObject(env.JOBS, NAME, method, NEAR_DISCORD)
}
