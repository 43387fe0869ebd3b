// Changes to a run's journal that are made between its replays.

import { checksum, randomId } from '../../core/ids.ts'
import { amend } from './amend.ts'
import { callRecordOf, type JournalEntry, type News, type PendingEffect } from './calls.ts'
import type { Activation } from './record.ts'

/** What a run waits for after its own code has thrown. */
export const OWN_RETRY = 'another try'

export type Progress = Pick<
  Activation,
  'journal' | 'pending' | 'calls' | 'forks' | 'clockFrom' | 'seed' | 'dataPrint'
>

export function freshProgress(data: object, now: number): Progress {
  const empty = { journal: [], pending: [], calls: 0, forks: [] }
  return { ...empty, clockFrom: now, seed: randomId(12), dataPrint: checksum(data) }
}

/** What a run takes over from the one that failed. Its effects have all their tries again. */
export function inheritedProgress(failed: Activation, now: number): Progress {
  const { journal, calls, forks, clockFrom, seed, dataPrint } = failed
  const pending = failed.pending.map((effect): PendingEffect => {
    const posts = Object.entries(effect.posts ?? {}).map(([key, doubt]) => [key, { ...doubt, risked: false }])
    return { ...effect, attempts: 0, notBefore: 0, startedAt: now, posts: Object.fromEntries(posts) }
  })
  const progress = { journal, pending, calls, forks, clockFrom, seed, dataPrint }
  freshenLastTurn(progress, now)
  return progress
}

/** The code after the last outcome has done nothing that lasts, so on its next try it may see a later time. */
export function freshenLastTurn(progress: Progress, now: number): void {
  const last = progress.journal.findLast(({ retired }) => !retired)
  if (last) amend(last, { clock: now })
  else Object.assign(progress, { clockFrom: now, seed: randomId(12) })
}

/** Takes entries out of the journal. An effect that failed keeps its key, and what it knows of its posts. */
export function forget(activation: Activation, dropped: ReadonlySet<JournalEntry>): void {
  activation.journal = activation.journal.filter((entry) => !dropped.has(entry))
  for (const entry of dropped) {
    const { error, kind, posts, tries } = entry
    if (!error || kind === 'read' || kind === 'wait') continue
    const unsure = tries !== undefined || kind === 'step'
    activation.pending.push({ ...callRecordOf(entry), attempts: 0, notBefore: 0, unsure, posts })
  }
}

/** Forgets what was read or refused since the run last changed anything, because it may have been put right. */
export function forgetRefusals(activation: Activation): void {
  const entries = activation.journal.filter(({ retired }) => !retired)
  const lasting = entries.findLastIndex(({ kind, error }) => kind === 'wait' || (kind !== 'read' && !error))
  forget(activation, new Set(entries.slice(lasting + 1)))
}

/** Whether the run is kept from going on by something that has failed or has to queue. */
export function isStuck({ pending, waitingFor }: Activation): boolean {
  return waitingFor.includes(OWN_RETRY) || pending.some(({ retired }) => !retired)
}

/** Something that the run has asked to wake it has done so. */
export function takeNews(activation: Activation, source: string, news?: News): void {
  for (const wait of activation.waits.filter(({ watch }) => watch?.source === source)) {
    wait.watch = undefined
    // News from before the wait began was meant for an earlier one.
    if (news && news.at >= wait.startedAt) wait.news = news
    if (!wait.dormant) activation.woken = true
  }
}

/** The jobs whose end the run awaits, for finding deadlocks. */
export function awaitedJobs({ waits }: Activation): string[] {
  return waits.flatMap(({ dormant, watch }) => (dormant ? [] : (watch?.endOf ?? [])))
}
