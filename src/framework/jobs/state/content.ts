// What a job holds for its author and its readers: data, label, result and outputs.

import { CogworkError } from '../../core/errors.ts'
import { isRecord, jsonBytes, storable } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import type { JobRecord } from './record.ts'

export function storableData(data: unknown): object {
  if (!isRecord(data)) throw new CogworkError('not-storable', "The job's data must be an object.")
  return storable(data, "The job's data", LIMITS.jobDataBytes)
}

/** The run's changes, key by key, except where `modify` or a public method changed that key meanwhile. */
export function mergeData(before: object, run: object, current: object): object {
  if (before === current) return run
  const [old, mine, theirs] = [before, run, current].map((data) => new Map(Object.entries(data)))
  const merged = [...new Set([before, run, current].flatMap(Object.keys))].map((key) => {
    const untouched = JSON.stringify(old?.get(key)) === JSON.stringify(theirs?.get(key))
    return [key, (untouched ? mine : theirs)?.get(key)]
  })
  return Object.fromEntries(merged.filter(([, value]) => value !== undefined))
}

export function setData(job: JobRecord, data: object): void {
  job.data = data
}

export function setLabel(job: JobRecord, label: string): void {
  job.label = label
}

export function setResult(job: JobRecord, result: unknown): void {
  job.result = result
}

export function dropInput(job: JobRecord): void {
  job.input = []
}

/** Sets a field or appends to a queue, whose oldest items give way when there is no room. */
export function addOutput(job: JobRecord, kind: 'field' | 'queue', name: string, given: unknown): void {
  const value = storable(given ?? null, `The output ${name}`, LIMITS.resultBytes)
  const { offset = 0, items = [] } = (Object.hasOwn(job.queues, name) && job.queues[name]) || {}
  const queue = { offset, items: [...items, value] }
  const next =
    kind === 'field'
      ? { outputs: { ...job.outputs, [name]: value }, queues: job.queues }
      : { outputs: job.outputs, queues: { ...job.queues, [name]: queue } }
  let surplus = jsonBytes(next) - LIMITS.jobOutputBytes
  while (
    kind === 'queue' &&
    queue.items.length > 1 &&
    (surplus > 0 || queue.items.length > LIMITS.outputQueueItems)
  ) {
    surplus -= jsonBytes(queue.items.shift()) + 1
    queue.offset++
  }
  if (surplus > 0) {
    throw new CogworkError('too-large', `A job's outputs may take ${LIMITS.jobOutputBytes} bytes in all.`)
  }
  job.outputs = next.outputs
  job.queues = next.queues
}

export function eraseContent(job: JobRecord): void {
  Object.assign(job, { data: {}, label: '', outputs: {}, queues: {}, result: undefined })
}
