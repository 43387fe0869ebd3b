// Listeners as the catalog holds them.

import type { Services } from '../context/services.ts'
import type { BaseEvent, Envelope } from '../events/event.ts'
import type { JobIndex, JobServices } from '../jobs/api/services.ts'
import type { BatchQueueFactory } from './batch-queue.ts'

export interface BatchRules {
  count: number
  windowMs: number
  idleMs: number | null
  key?(event: BaseEvent): string
  queue?: BatchQueueFactory
}

export interface ListenerEntry {
  cog: string
  /** As `cog.name`. */
  name: string
  /** The type of its jobs. */
  type: string
  selector: string
  includeSelf: boolean
  filter?(event: BaseEvent): boolean
  inline?(runtime: JobServices, envelope: Envelope, unloaded: ReadonlySet<string>): unknown
  batch?: BatchRules
}

export interface ListenerIndex extends JobIndex {
  readonly listeners: readonly ListenerEntry[]
  /** The events that instances of each job class may subscribe to. */
  readonly jobInterests: readonly { selectors: string[]; includeSelf: boolean }[]
}

/** An inline listener is given a whole `ctx`, so publishing needs all the services. */
export type ListenerServices = Services<ListenerIndex>
