// What a job's owner is told, as changes to its record. The alarm sends the DMs.

import { LIMITS } from '../../core/limits.ts'
import { truncate, userMention } from '../../discord/format.ts'
import { quoteText } from '../../discord/quote.ts'
import { OnJobNotice } from '../../events/built-in.ts'
import { announce, enqueue, referenceTo } from './outbox.ts'
import { explainError, plainReason } from './plain-words.ts'
import type { JobRecord } from './record.ts'
import type { Halter, Letter, Notice, Told } from './rights-fields.ts'

const REMEMBERED = 5
const SENTENCE_CHARS = 600
/** Who the framework itself is, as an actor. */
const FRAMEWORK = 'cogwork'

const cut = (text: string): string => truncate(String(text).trim(), SENTENCE_CHARS).toWellFormed()

export function writeToOwner(
  job: JobRecord,
  letter: Pick<Letter, 'news' | 'buttons' | 'unnamed'> & { lines: (string | undefined)[] },
  now: number,
): void {
  if (!job.ownerId || job.traits.rules?.tellsOwner === false) return
  const lines = letter.lines.flatMap((line) => (line ? cut(line) : []))
  const key = `${job.id}/${now}/${job.outbox.length}/${letter.news}`
  enqueue(job, { ...letter, kind: 'letter', key, at: now, to: job.ownerId, lines })
}

/** Tells the scope's listeners, and so the job log. */
export function logNotice(job: JobRecord, problem: string, now: number): void {
  const event = new OnJobNotice({
    job: referenceTo(job),
    problem: cut(problem),
    paused: job.status === 'paused',
  })
  announce(job, event, `${now}/${job.outbox.length}`, job.active?.depth ?? 0)
}

/** No run has gone well without it since. */
const stands = ({ history }: JobRecord, { seenAt }: Told): boolean =>
  !history.some(({ hook, outcome, startedAt }) => hook === 'onRun' && outcome === 'ok' && startedAt > seenAt)

/** What the job last said was wrong with it, if that still holds. */
export function standingNotice(job: JobRecord): Pick<Notice, 'problem' | 'remedy'> | null {
  const told = job.notices?.at(-1)
  return told && stands(job, told) ? { problem: told.problem, remedy: told.remedy } : null
}

/** Notes a problem, and says whether it is news: it is not while it lasts, nor within a day of the last telling. */
export function noteProblem(job: JobRecord, notice: Notice, now: number, lasts = true): boolean {
  const problem = cut(notice.problem)
  const { same = [], others = [] } = Object.groupBy(job.notices ?? [], (told) =>
    told.problem === problem ? 'same' : 'others',
  )
  const known = same.find((told) => (lasts && stands(job, told)) || now - told.toldAt < LIMITS.noticeGapMs)
  const told = {
    problem,
    remedy: notice.remedy && cut(notice.remedy),
    toldAt: known?.toldAt ?? now,
    seenAt: now,
  }
  job.notices = [...others, told].slice(-REMEMBERED)
  return !known
}

/** A problem is over without a run to show it. */
export function closeNotices(job: JobRecord): void {
  for (const told of job.notices ?? []) told.seenAt = 0
}

/** Someone has tried again, and wants to hear how it went. */
export function forgetNotices(job: JobRecord): void {
  delete job.notices
}

/** The job goes on, but not as it should. */
export function tellOfProblem(job: JobRecord, notice: Notice, now: number): void {
  if (!noteProblem(job, notice, now)) return
  const buttons: Letter['buttons'] = notice.retry === false ? [] : ['retry']
  writeToOwner(job, { news: 'has a problem', lines: [notice.problem, notice.remedy], buttons }, now)
  logNotice(job, notice.problem, now)
}

/** For a job that outlives a failed run. */
export function tellOfFailedRun(job: JobRecord, now: number): void {
  const { problem, remedy } = explainError(job.lastError)
  if (job.ownerId && !hasJustTold(job))
    tellOfProblem(job, { problem: `A run failed. ${problem}`, remedy }, now)
}

/** The job's own code has said it, in better words than the framework has. */
function hasJustTold({ notices = [], history }: JobRecord): boolean {
  const began = history.findLast(({ hook }) => hook === 'onRun')?.startedAt ?? 0
  return notices.some(({ toldAt }) => toldAt >= began)
}

export function tellOfFailure(job: JobRecord, now: number): void {
  if (job.ownerId) enqueue(job, { kind: 'trim' })
  if (hasJustTold(job)) return
  const { problem, remedy } = explainError(job.lastError)
  writeToOwner(job, { news: 'has failed', lines: [problem, remedy], buttons: ['retry', 'end'] }, now)
}

export function tellOfOwnPause(job: JobRecord, now: number): void {
  if (!job.ownerId || hasJustTold(job)) return
  const problem = job.reason ? quoteText(plainReason(job.reason), 300) : 'It gave no reason.'
  writeToOwner(job, { news: 'has paused itself', lines: [problem], buttons: ['retry', 'end'] }, now)
  logNotice(job, problem, now)
}

export const nameHalter = ({ kind, id }: Halter): string =>
  kind === 'user' ? userMention(id) : id === FRAMEWORK ? 'the bot' : "the bot's operator"

/** Somebody else has paused, stopped or ended the job. That may be for its text, so the DM does not repeat it. */
export function tellOfHalt(job: JobRecord, by: Halter, now: number): void {
  if (by.id === job.ownerId) return
  const ended = job.status === 'killed'
  const news = `was ${ended ? 'ended' : job.status} by ${nameHalter(by)}`
  const unnamed = by.id !== FRAMEWORK
  const lines = [
    job.reason ? `Reason: ${quoteText(job.reason, 300)}` : undefined,
    unnamed ? `To see it${ended ? '' : ' or cancel it'}, use \`/jobs show job:${job.id}\` there.` : undefined,
  ]
  writeToOwner(job, { news, lines, buttons: [], unnamed }, now)
}
