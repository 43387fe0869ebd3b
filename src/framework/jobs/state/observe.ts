// What others may read of a job, or wait for.
import type { Ready } from '../../core/effects.ts'
import { JobError } from '../../core/job-error.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import { workDueAt } from './due.ts'
import type { FormerJob, JobRecord, Want } from './record.ts'
import { type FinalStatus, isActive, isFinal } from './status.ts'

/** How a job ended. */
export interface JobOutcome<Result = unknown> {
  /** `completed`, `killed` or `failed`. */
  status: FinalStatus
  /** Why it ended, if a reason was given. */
  reason: string | null
  /** What its last run returned. */
  result: Result | undefined
}

/** Some items from one of a job's output queues. */
export interface QueuePage<Item = unknown> {
  /** Oldest first. */
  items: Item[]
  /** Pass it to the next read. */
  cursor: number
  /** Items that were pushed out of the queue before this reader came to them. */
  missed: number
  /** The job has ended, so no more will come. */
  ended: boolean
}

const own = <T>(from: Record<string, T>, name: string): T | undefined =>
  Object.hasOwn(from, name) ? from[name] : undefined

/** What a listener's job gave. */
export type StoredResult = { value?: unknown } | { error: StoredError }

function resultOf({ status, reason, result, lastError }: FormerJob): StoredResult {
  if (status === 'completed') return { value: result }
  const message = reason ?? `The listener was ${status}.`
  return { error: (status === 'failed' && lastError) || { name: 'Error', message, fields: {} } }
}

/** The job that was created at that time: this one, or one that it has replaced. */
export function generationOf(job: JobRecord, createdAt = job.createdAt): JobRecord | FormerJob {
  const found = [job, ...(job.formers ?? [])].find((other) => other.createdAt === createdAt)
  if (found) return found
  throw new JobError('not-found', 'That job has ended, and another has taken its key.')
}

/** The answer to `want`, if there is one yet. */
export function observe(job: JobRecord | FormerJob, want: Want, now: number): Ready<unknown> {
  const { status } = job
  const ended = isFinal(status)
  const at = job.finishedAt ?? now
  switch (want.kind) {
    case 'done':
      return ended
        ? { value: { status, reason: job.reason, result: job.result } satisfies JobOutcome, at }
        : undefined
    case 'result':
      return ended ? { value: resultOf(job), at } : undefined
    case 'idle': {
      const busy =
        'active' in job && (job.active !== null || (workDueAt(job) ?? Number.POSITIVE_INFINITY) <= now)
      return isActive(status) && busy ? undefined : { value: undefined }
    }
    case 'output': {
      const value = own(job.outputs, want.name)
      if (value !== undefined || !want.wait) return { value }
      if (ended)
        throw new JobError('wrong-state', `The job is ${status}, and never set its output ${want.name}.`)
      return undefined
    }
    case 'queue': {
      const { offset, items } = own(job.queues, want.name) ?? { offset: 0, items: [] }
      const page: QueuePage = {
        items: items.slice(Math.max(0, want.cursor - offset)),
        cursor: offset + items.length,
        missed: Math.max(0, offset - want.cursor),
        ended,
      }
      return page.items.length > 0 || ended || !want.wait ? { value: page } : undefined
    }
  }
}
