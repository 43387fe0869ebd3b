// The jobs that wait for this one, and the answers that are on their way to them.

import { checksum } from '../../core/ids.ts'
import { JobError } from '../../core/job-error.ts'
import { jsonBytes } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { storeError } from '../../rpc/stored-error.ts'
import type { News } from './calls.ts'
import { observe } from './observe.ts'
import { enqueue } from './outbox.ts'
import type { JobRecord, Want, Watcher } from './record.ts'

const FORMERS = { jobs: 20, bytes: 512 * 1024 }

export function addWatcher(job: JobRecord, watcher: Watcher, now: number): void {
  if (watcher.until <= now) return
  job.watchers = job.watchers.filter(({ until }) => until > now)
  const known = job.watchers.find(({ jobId, source }) => jobId === watcher.jobId && source === watcher.source)
  if (known) known.until = Math.max(known.until, watcher.until)
  else if (job.watchers.length < LIMITS.watchersPerJob) job.watchers.push(watcher)
  else throw new JobError('runaway', `At most ${LIMITS.watchersPerJob} jobs may wait for one job.`)
}

function newsFor(job: JobRecord, want: Want, now: number): News | undefined {
  try {
    const ready = observe(job, want, now)
    return ready && { value: ready.value, at: ready.at ?? now }
  } catch (error) {
    return { error: storeError(error), at: now }
  }
}

/** Queues a wake for each watcher whose wait is over. It carries the answer, since this job may be gone when that is read. */
export function answerWatchers(job: JobRecord, now: number): void {
  if (job.watchers.length === 0 && !job.news) return
  const all = { ...job.news }
  const waiting: Watcher[] = []
  const live = job.watchers.filter(({ until }) => until >= now)
  for (const [source, watchers] of Map.groupBy(live, (watcher) => watcher.source)) {
    const news = watchers[0] && newsFor(job, watchers[0].want, now)
    if (!news) {
      waiting.push(...watchers)
      continue
    }
    const id = checksum(news)
    all[id] = news
    for (const { jobId } of watchers) enqueue(job, { kind: 'wake', jobId, source, news: id })
  }
  job.watchers = waiting
  const carried = new Set(job.outbox.map((item) => item.kind === 'wake' && item.news))
  const needed = Object.entries(all).filter(([id]) => carried.has(id))
  job.news = needed.length > 0 ? Object.fromEntries(needed) : undefined
}

/** Keeps the ending of the job that this one replaces, for those who have yet to ask for it. */
export function inheritWatchers(job: JobRecord, former: JobRecord): void {
  const { createdAt, finishedAt, status, reason, result, lastError, outputs, queues } = former
  const ending = { createdAt, finishedAt, status, reason, result, lastError, outputs, queues }
  const formers = [...(former.formers ?? []), ending].slice(-FORMERS.jobs)
  while (formers.length > 1 && jsonBytes(formers) > FORMERS.bytes) formers.shift()
  job.formers = formers
  job.news = former.news
}
