// The events that wait in a bus's batches, and the jobs that await their results, into a backup and out of one.

import type { BatchLine, Overdue } from '../core/backup.ts'
import type { Env } from '../core/env.ts'
import { deriveJobId } from '../core/ids.ts'
import { chunkByBytes } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { BatchPlace } from '../events/bus-stub.ts'
import type { Envelope } from '../events/event.ts'
import type { Batcher } from './batcher.ts'
import { flushTime, nameOf } from './lane.ts'
import { createListenerJob } from './launcher.ts'

/** A line can become as many jobs, and an invocation has 1,000 calls. */
const LINE_EVENTS = 500

export async function backUpBatch(batcher: Batcher, after: BatchPlace | null): Promise<BatchLine | null> {
  for (const lane of batcher.lanes) {
    const [name, from] = [nameOf(lane.id), after ? nameOf({ ...lane.id, ...after }) : '']
    if (name < from) continue
    const past = name === from ? (after?.seq ?? 0) : 0
    const left = lane.count === 0 ? [] : (await batcher.eventsOf(lane)).filter(({ seq }) => seq > past)
    const [events = []] = chunkByBytes(left.slice(0, LINE_EVENTS), LIMITS.batchBytes)
    const last = events.at(-1)?.seq
    const watchers = batcher.watchers.of(name, past).filter(({ seq }) => seq <= (last ?? seq))
    if (last === undefined && (name === from || !lane.running)) continue
    const running =
      lane.running && !lane.flight
        ? { jobId: lane.running.jobId, first: lane.running.first, last: lane.running.last }
        : null
    return {
      kind: 'batch',
      ...lane.id,
      dueAt: flushTime(lane, batcher.rulesOf(lane.id)),
      running,
      events,
      watchers,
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
  const { scope, listener, key, events, running, watchers = [] } = line
  const id = { scope, listener, key }
  for (const { seq, ...watcher } of watchers) batcher.watchers.add(nameOf(id), seq, watcher)
  // Its job was put back earlier, and may have ended before the bus was there to hear.
  if (running) batcher.announce(id, running)
  if (overdue === 'run' || line.dueAt === null || line.dueAt > Date.now()) {
    const lane = batcher.lanes.find((other) => nameOf(other.id) === nameOf(id))
    const present = new Set((lane ? await batcher.eventsOf(lane) : []).map(({ seq }) => seq))
    const missing = events.filter(({ seq }) => !present.has(seq))
    if (missing.length > 0 || running) batcher.putBack(id, missing, running)
    return missing.length
  }
  if (overdue === 'skip') {
    batcher.watchers.release(nameOf(id), events.at(-1)?.seq ?? 0)
    return 0
  }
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
    batcher.announce(id, { jobId: job.id, first: firstSeq, last: batch.at(-1)?.seq ?? 0 })
  }
  return events.length
}
