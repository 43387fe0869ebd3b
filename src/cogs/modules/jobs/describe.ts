// A job in words. Every part is cut, so that the whole stays inside an embed's limits.
import {
  DISCORD_LIMITS,
  type JobDetails,
  type JobInfo,
  type RunSummary,
  timestamp,
  truncate,
  userMention,
} from 'cogwork'
import { quote, type Reply } from '../_pages.ts'
import { ruleOf, whenAndHowSoon } from '../_when.ts'

type Embed = NonNullable<Reply['embeds']>[number]

const RECENT_RUNS = 5

/** For where Discord shows no formatting. */
export function plainName({ type, label }: JobInfo, max: number): string {
  return truncate((label.trim() ? `${type}: ${label}` : type).replace(/\s+/g, ' '), max)
}

/** Two lines, of at most 400 characters together. */
export function listEntry(job: JobInfo, withScope: boolean): string {
  const why = job.held ?? job.reason
  const facts = [
    `\`${job.id}\``,
    job.held ? `${job.status}, held` : job.status,
    job.ownerId && userMention(job.ownerId),
    withScope && job.scope,
    why ? quote(why, 60) : job.nextRunAt !== null && `next ${timestamp(job.nextRunAt, 'R')}`,
  ]
  return `**${quote(plainName(job, 80), 80)}**\n${facts.filter(Boolean).join(' · ')}`
}

function scheduleOf({ schedule, count, until, runs }: JobDetails): string | undefined {
  if (!schedule) return undefined
  return [
    `${ruleOf(schedule)} (${quote(schedule.zone, 50)})`,
    ...(count === null ? [] : [`${runs} of ${count} runs made`]),
    ...(until === null ? [] : [`Until ${timestamp(until)}`]),
  ].join('\n')
}

function runLine({ hook, dueAt, startedAt, endedAt, outcome, error }: RunSummary): string {
  const late = startedAt - dueAt >= 1000 ? `, ${Math.round((startedAt - dueAt) / 1000)} s late` : ''
  const what = hook === 'onRun' ? outcome : `${hook} ${outcome}`
  return `${timestamp(startedAt)} ${what} in ${endedAt - startedAt} ms${late}${error ? `: ${quote(error, 55)}` : ''}`
}

export function detailsEmbed(job: JobDetails): Embed {
  const { lastError, queuedEvents, droppedEvents } = job
  const fields: [name: string, value: string | false | null | undefined, inline?: true][] = [
    ['Status', job.status, true],
    ['Level', job.level, true],
    ['Owner', job.ownerId && userMention(job.ownerId), true],
    ['Reason', job.reason && quote(job.reason, 300)],
    ['Held', job.held && quote(job.held, 200)],
    ['Guarded by', job.guardianId && quote(job.guardianId, 50)],
    ['Schedule', scheduleOf(job)],
    [
      job.status === 'paused' ? 'Next runs, if resumed' : 'Next runs',
      job.nextRuns.map(whenAndHowSoon).join('\n'),
    ],
    ['Waiting for', quote(job.waitingFor.join(', '), 200)],
    ['Events', queuedEvents + droppedEvents > 0 && `${queuedEvents} queued, ${droppedEvents} dropped`],
    ['Recent runs', job.history.slice(-RECENT_RUNS).reverse().map(runLine).join('\n')],
    [
      'Last error',
      lastError && `${timestamp(lastError.at)} ${quote(`${lastError.name}: ${lastError.message}`, 400)}`,
    ],
    ['Created', whenAndHowSoon(job.createdAt), true],
    ['Finished', job.finishedAt !== null && whenAndHowSoon(job.finishedAt), true],
  ]
  return {
    title: quote(job.type, 100),
    description: quote(job.label, 200) || undefined,
    fields: fields.flatMap(([name, value, inline]) =>
      value ? { name, value: truncate(value, DISCORD_LIMITS.fieldValueChars), inline } : [],
    ),
    footer: { text: `${job.id} · ${job.cog} cog · ${job.scope}` },
  }
}
