// The events that wait in a bus's batches, into a backup and out of one.

import type { BatchLine, Overdue } from '../core/backup.ts'
import type { Env } from '../core/env.ts'
import { deriveJobId } from '../core/ids.ts'
import { chunkByBytes } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { BatchPlace } from '../events/bus-stub.ts'
import type { Envelope } from '../events/event.ts'
import { type Batcher, flushTime, nameOf } from './batcher.ts'
import { createListenerJob } from './launcher.ts'

/** A line can become as many jobs, and an invocation has 1,000 calls. */
const LINE_EVENTS = 500

export async function backUpBatch(batcher: Batcher, after: BatchPlace | null): Promise<BatchLine | null> {
  for (const lane of batcher.lanes) {
    const [name, from] = [nameOf(lane.id), after ? nameOf({ ...lane.id, ...after }) : '']
    if (name < from || lane.count === 0) continue
    const left = (await batcher.eventsOf(lane)).filter(({ seq }) => name !== from || seq > (after?.seq ?? 0))
    const [events] = chunkByBytes(left.slice(0, LINE_EVENTS), LIMITS.batchBytes)
    if (!events?.length) continue
    const running =
      lane.running && !lane.flight
        ? { jobId: lane.running.jobId, first: lane.running.first, last: lane.running.last }
        : null
    return {
      kind: 'batch',
      ...lane.id,
      dueAt: flushTime(lane, batcher.rulesOf(lane.id)) ?? 0,
      running,
      events,
    }
  }
  return null
}

/** Batches that are overdue become jobs at once, since only a job can be held. A repeat makes the same jobs. */
export async function restoreBatch(
  env: Env,
  batcher: Batcher,
  line: BatchLine,
  overdue: Overdue,
): Promise<number> {
  const { scope, listener, key, events, running } = line
  const id = { scope, listener, key }
  if (overdue === 'run' || line.dueAt > Date.now()) {
    const lane = batcher.lanes.find((other) => nameOf(other.id) === nameOf(id))
    const present = new Set((lane ? await batcher.eventsOf(lane) : []).map(({ seq }) => seq))
    const missing = events.filter(({ seq }) => !present.has(seq))
    if (missing.length > 0) batcher.putBack(id, missing, running)
    return missing.length
  }
  if (overdue === 'skip') return 0
  const { count } = batcher.rulesOf(id)
  for (let at = 0; at < events.length; at += count) {
    const batch = events.slice(at, at + count)
    const firstSeq = batch[0]?.seq ?? 0
    const job = {
      id: await deriveJobId(scope, listener, key, String(firstSeq)),
      type: listener,
      firstSeq,
      batch: true,
      overdue: true,
    }
    await createListenerJob(env, job, batch.map(({ body }) => JSON.parse(body)) as [Envelope, ...Envelope[]])
  }
  return events.length
}
