// The operations that a job has lately carried out, so that a repeat of one changes nothing.
import { jsonBytes } from '../../core/json.ts'
import type { JobRecord } from './record.ts'

/** A retry may come behind a whole crowd's calls to a public method. */
const RECENT = { operations: 1500, bytes: 64 * 1024 }

export function wasDone(job: JobRecord, key: string): JobRecord['recent'][number] | undefined {
  return job.recent.find((done) => done.key === key)
}

export function noteDone(job: JobRecord, key: string, value?: unknown): void {
  job.recent = [...job.recent.slice(1 - RECENT.operations), { key, value }]
  while (job.recent.length > 1 && jsonBytes(job.recent) > RECENT.bytes) job.recent.shift()
}
