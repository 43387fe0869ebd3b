// A job in words. Every part is cut, so that the whole stays inside an embed's limits.
import {
  atLeast,
  DISCORD_LIMITS,
  type JobDetails,
  type JobInfo,
  type Level,
  plainReason,
  type RunStep,
  type RunSummary,
  timestamp,
  truncate,
  userMention,
} from 'cogwork'
import { STATUS_WORDS } from '../_message-jobs.ts'
import { nameActor } from '../_names.ts'
import { quote, type Reply } from '../_pages.ts'
import { ruleOf, whenAndHowSoon } from '../_when.ts'

type Embed = NonNullable<Reply['embeds']>[number]

const RECENT_RUNS = 5
const LATEST_STEPS = 5

/** For where Discord shows no formatting. */
export function plainName({ type, label }: JobInfo, max: number): string {
  return truncate((label.trim() ? `${type}: ${label}` : type).replace(/\s+/g, ' '), max)
}

/** Moderators see a status by the name that `/jobs list status:` takes. */
export const statusFor = (viewer: Level, { status }: JobInfo): string =>
  atLeast(viewer, 'HIGH') ? status : STATUS_WORDS[status]

/** Only the bot's owner sees routes and status codes. */
const reasonFor = (viewer: Level, reason: string, max: number): string =>
  quote(viewer === 'SYSTEM' ? reason : plainReason(reason), max)

const HELD = 'Whoever runs the bot has to look at it.'

/** Two lines, of at most 400 characters together. */
export function listEntry(job: JobInfo, viewer: Level, withScope: boolean): string {
  const why = job.held && !atLeast(viewer, 'HIGH') ? HELD : (job.held ?? job.reason)
  const facts = [
    `\`${job.id}\``,
    `${statusFor(viewer, job)}${job.held ? ', held' : ''}`,
    job.ownerId && userMention(job.ownerId),
    withScope && job.scope,
    why
      ? reasonFor(viewer, why, 60)
      : job.nextRunAt !== null && job.nextRunAt > Date.now() && `next ${timestamp(job.nextRunAt, 'R')}`,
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

const OUTCOMES = { ok: 'done', failed: 'failed', interrupted: 'cut short' }

function runLine(viewer: Level, { hook, dueAt, startedAt, endedAt, outcome, error }: RunSummary): string {
  const late = startedAt - dueAt >= 1000 ? `, ${Math.round((startedAt - dueAt) / 1000)} s late` : ''
  if (!atLeast(viewer, 'HIGH')) return `${timestamp(startedAt)} ${OUTCOMES[outcome]}${late}`
  const what = hook === 'onRun' ? outcome : `${hook} ${outcome}`
  const why = error ? `: ${reasonFor(viewer, error, 55)}` : ''
  return `${timestamp(startedAt)} ${what} in ${endedAt - startedAt} ms${late}${why}`
}

function stepLine(viewer: Level, { name, state, startedAt, nextAt, tries, error }: RunStep): string {
  const next = nextAt && `${state === 'waiting' ? 'until' : 'again'} ${timestamp(nextAt, 'R')}`
  const facts = [state, tries > 1 && `${tries} tries`, next].filter(Boolean).join(', ')
  const why = error ? `: ${reasonFor(viewer, error, 55)}` : ''
  return `${startedAt ? `${timestamp(startedAt, 'T')} ` : ''}${quote(name, 40)} ${facts}${why}`
}

function stepLines(steps: RunStep[], viewer: Level): string {
  const earlier = steps.length > LATEST_STEPS ? [`… after ${steps.length - LATEST_STEPS} more`] : []
  return [...earlier, ...steps.slice(-LATEST_STEPS).map((step) => stepLine(viewer, step))].join('\n')
}

type Field = [name: string, value: string | false | null | undefined, inline?: true]

/** What only those who manage jobs need. */
function workings(job: JobDetails, viewer: Level): Field[] {
  const { lastError, queuedEvents, droppedEvents } = job
  return [
    ['Guarded by', job.guardianId && quote(job.guardianId, 50)],
    ['Waiting for', quote(job.waitingFor.join(', '), 200)],
    ['Events', queuedEvents + droppedEvents > 0 && `${queuedEvents} queued, ${droppedEvents} dropped`],
    [
      'Last error',
      lastError &&
        `${timestamp(lastError.at)} ${reasonFor(viewer, `${lastError.name}: ${lastError.message}`, 400)}`,
    ],
  ]
}

export function detailsEmbed(job: JobDetails, steps: RunStep[], viewer: Level): Embed {
  const { haltedBy, held, reason, notice } = job
  const manages = atLeast(viewer, 'HIGH')
  const status = statusFor(viewer, job)
  const runs = job.history.slice(-RECENT_RUNS).reverse()
  const fields: Field[] = [
    ['Status', status, true],
    ['Level', manages && job.level, true],
    ['Owner', job.ownerId && userMention(job.ownerId), true],
    ['By', haltedBy && nameActor(haltedBy.kind, haltedBy.id), true],
    ['Reason', reason && reasonFor(viewer, reason, 300)],
    ['What to do', notice?.remedy],
    ['Held', held && (manages ? quote(held, 200) : HELD)],
    ['Schedule', scheduleOf(job)],
    [
      job.status === 'paused' ? 'Next runs, if resumed' : 'Next runs',
      job.nextRuns.map((at) => (at < Date.now() ? 'At once' : whenAndHowSoon(at))).join('\n'),
    ],
    ['Steps', stepLines(steps, viewer)],
    ['Recent runs', runs.map((run) => runLine(viewer, run)).join('\n')],
    ...(manages ? workings(job, viewer) : []),
    ['Created', whenAndHowSoon(job.createdAt), true],
    ['Finished', job.finishedAt !== null && whenAndHowSoon(job.finishedAt), true],
  ]
  return {
    title: quote(job.type, 100),
    description: quote(job.label, 200) || undefined,
    fields: fields.flatMap(([name, value, inline]) =>
      value ? { name, value: truncate(value, DISCORD_LIMITS.fieldValueChars), inline } : [],
    ),
    footer: { text: manages ? `${job.id} · ${job.cog} cog · ${job.scope}` : job.id },
  }
}
