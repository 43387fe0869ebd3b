// What a job has yet to tell other objects and the audit log. The alarm sends it, until it lands.

import type { JobReference } from '../../events/built-in.ts'
import type { BaseEvent } from '../../events/event.ts'
import { seal } from '../../events/event.ts'
import type { JobRecord, OutboxItem, Retry } from './record.ts'

export function referenceTo({ id, type, cog, level, ownerId }: JobRecord): JobReference {
  return { id, type, cog, level, ownerId }
}

export function enqueue(job: JobRecord, ...items: OutboxItem[]): void {
  job.outbox.push(...items)
}

/** Queues a lifecycle event for the scope. `key` tells it apart from the job's other events. */
export function announce(job: JobRecord, event: BaseEvent, key: string, depth: number): void {
  const id = `${event.name}/${job.id}/${job.createdAt}/${key}`
  enqueue(job, { kind: 'event', envelope: seal(event, { id, scope: job.scope, depth: depth + 1 }) })
}

/** Takes out, and returns, the items that are `finished`. */
export function dequeue(
  job: JobRecord,
  finished: (item: OutboxItem, index: number) => boolean,
): OutboxItem[] {
  const { taken = [], left = [] } = Object.groupBy(job.outbox, (item, index) =>
    finished(item, index) ? 'taken' : 'left',
  )
  job.outbox = left
  return taken
}

export function inheritOutbox(job: JobRecord, former: JobRecord): void {
  job.outbox.unshift(...former.outbox)
}

export function retryOutbox(job: JobRecord, retry: Retry): void {
  job.post = retry
}
