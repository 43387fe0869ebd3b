// The commands that show and change timers.
import {
  type BaseContext,
  type CommandContext,
  hasPermission,
  type JobInfo,
  type JobProxy,
  Permission,
  pageOf,
  UserError,
  userMention,
  WaitTimeoutError,
} from 'cogwork'
import { findAll } from '../_message-jobs.ts'
import { confirmEnd, readEnd, starterOf } from '../_moderation.ts'
import type { Reply } from '../_pages.ts'
import { whenAndHowSoon } from '../_when.ts'
import { checkRights, NEEDED } from './rights.ts'
import { steer } from './steer.ts'
import { mostTimers, Timer, type TimerData } from './timer.ts'
import { auditReason, capital, describe } from './words.ts'

type Found = JobInfo<TimerData>

const FOREVER = /^\s*(for\s*)?(ever|good|permanent(ly)?|never)\s*$/i

/** Those of the kinds for which the person has the permission, soonest first. */
export async function visibleTimers(ctx: BaseContext, text = ''): Promise<Found[]> {
  const may = (kind: keyof typeof NEEDED): boolean =>
    hasPermission(ctx.memberPermissions, Permission[NEEDED[kind]])
  if (!(Object.keys(NEEDED) as (keyof typeof NEEDED)[]).some(may))
    throw new UserError('You need Ban Members, Manage Roles or Manage Channels for that.')
  const all = (await findAll(ctx.botJobs, Timer)).filter(({ data }) => may(data.subject.kind))
  // A mention, as people paste it, stands for its id.
  const wanted = text.replace(/^<@!?(\d+)>$/, '$1')
  return all
    .filter(({ id, label }) => id === wanted || label.toLowerCase().includes(wanted))
    .sort((a, b) => a.data.until - b.data.until)
}

function lineOf({ data: { subject, by, until, told }, status, held }: Found): string {
  const halted = held || !['idle', 'running', 'waiting'].includes(status)
  const trouble = halted
    ? `Its timer is ${held ? 'held' : status}.`
    : told && `${told.problem} ${told.remedy}`
  const end = `${until > Date.now() ? 'until' : 'due to end'} ${whenAndHowSoon(until)}`
  return `• ${capital(describe(subject))}, by ${userMention(by.id)}, ${end}${trouble ? ` ⚠️ ${trouble}` : ''}`
}

export async function listPage(
  ctx: BaseContext,
  page: number | string,
  customId: (page: number) => string,
): Promise<Reply> {
  const timers = await visibleTimers(ctx)
  if (timers.length === 0) return { content: 'Nothing is on a timer here.', embeds: [], components: [] }
  return pageOf(
    { title: `Timers: ${timers.length} (limit ${mostTimers(ctx.config)})`, lines: timers.map(lineOf) },
    page,
    customId,
  )
}

const over = ({ data }: Found): UserError =>
  new UserError(`${capital(describe(data.subject))} has just ended.`)

/** The timer as it is now, if the person may change it. */
async function open(ctx: CommandContext, found: Found): Promise<JobProxy<Timer>> {
  await checkRights(ctx, found.data.subject, 'change')
  const timer = await ctx.botJobs.get(found.id, Timer)
  if (!timer) throw over(found)
  // A run that is under way may be undoing it.
  if (timer.status === 'running') await timer.waitUntilIdle({ timeout: '20s' })
  return timer
}

export async function extend(ctx: CommandContext, found: Found, typed: string): Promise<void> {
  const timer = await open(ctx, found)
  const what = capital(describe(timer.data.subject))
  if (FOREVER.test(typed)) {
    if (!(await steer(ctx, timer, { undo: {}, until: Date.now() }, Date.now()))) throw over(found)
    return ctx.reply(`${what} has no timer now. Unless it has been undone by hand, it is permanent.`)
  }
  const end = await readEnd(ctx, typed, timer.data.until)
  if (!(await steer(ctx, timer, { until: end.at, by: starterOf(ctx), failures: 0, told: null }, end.at)))
    throw over(found)
  await ctx.reply([`${what} has a new end.`, ...confirmEnd('Until', end)].join('\n'))
}

export async function end(ctx: CommandContext, found: Found, why?: string): Promise<void> {
  const timer = await open(ctx, found)
  const { subject } = timer.data
  const by = starterOf(ctx)
  const endReason = auditReason(`Temporary ${subject.kind} ended early`, by, why)
  if (!(await steer(ctx, timer, { until: Date.now(), by, endReason, failures: 0 }, Date.now())))
    throw over(found)
  await timer.waitUntilIdle({ timeout: '15s' }).catch((error: unknown) => {
    if (!(error instanceof WaitTimeoutError)) throw error
  })
  const { status, data } = await timer.details()
  if (status === 'completed')
    return ctx.reply(data.remark ? `Its timer is gone. ${data.remark}` : `Ended ${describe(subject)}.`)
  const { problem = 'Discord has not confirmed it yet.', remedy = 'The bot keeps trying.' } = data.told ?? {}
  await ctx.reply(`${capital(describe(subject))} has not ended. ${problem} ${remedy}`)
}
