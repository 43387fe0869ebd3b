// What the job engine needs from the isolate, and from whoever calls it.

import type { Here } from '../../access/posting.ts'
import type { CogIndex, Services } from '../../context/services.ts'
import type { Caller } from '../../context/toolkit.ts'
import type { BaseEvent, EventClass } from '../../events/event.ts'
import type { Traits } from '../state/record.ts'
import type { EventWaitOptions, JobClass } from './job.ts'

/** A job class that a loaded cog lists. */
export interface JobEntry {
  cog: { name: string }
  jobClass: JobClass
  traits: Traits
}

export interface JobIndex extends CogIndex {
  /** By type. */
  readonly jobs: ReadonlyMap<string, JobEntry>
}

export type JobServices = Services<JobIndex>

/** What a job's run lends to its manager. */
export interface Waiter {
  id: string
  guarding(jobId: string): void
  waitForEvent(target: EventClass | string, options: EventWaitOptions<BaseEvent>): Promise<BaseEvent>
}

export interface JobCaller extends Caller<JobServices> {
  /** Set when the caller is a job's run, which can wait at no cost. */
  waiter?: Waiter
  /** Set when the caller is a person. */
  here?: Here
}
