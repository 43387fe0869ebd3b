// What a timer does when it runs. What Discord does not let it do now, it tries again later.
import { channelMention, DiscordError, escapeMarkdown, type Notice } from 'cogwork'
import { guildOf, isRefusal, tell } from '../_moderation.ts'
import { undoBan } from './measures/ban.ts'
import { undoLock } from './measures/lock.ts'
import type { Undoing } from './measures/measure.ts'
import { keepRole, undoRole } from './measures/role.ts'
import { undoSlowmode } from './measures/slowmode.ts'
import type { Subject, Timer, TimerData } from './timer.ts'
import { auditReason, capital, describe, REMEDIES } from './words.ts'

const [SECOND, HOUR, DAY] = [1000, 3_600_000, 86_400_000]
const BUSY_POLL_MS = 2 * SECOND
/** After so long a refusal, the bot has been removed or nobody cares. */
const GIVE_UP_MS = 90 * DAY

const OUTAGE: Notice = { problem: 'Discord is not answering, so it is overdue.', retry: false }

export interface Look {
  /** When to look again. Without it, the timer has done its work. */
  next?: number
  notice?: Notice
  changes?: Partial<TimerData>
}

function undoingOf<S extends Subject>(timer: Timer, subject: S): Undoing<S> {
  const { undo, endReason: reason, actedAt } = timer.data
  return { discord: timer.discord, guildId: guildOf(timer), subject, undo, reason, actedAt }
}

/** Gives a remark if it has left the measure in place. */
async function undo(timer: Timer): Promise<string | undefined> {
  const { subject } = timer.data
  if (Object.keys(timer.data.undo).length === 0) return undefined
  if (subject.kind === 'ban') return undoBan(undoingOf(timer, subject))
  if (subject.kind === 'role') return undoRole(undoingOf(timer, subject))
  if (subject.kind === 'lock') return undoLock(undoingOf(timer, { ...subject, kind: 'lock' }))
  await undoSlowmode(undoingOf(timer, { ...subject, kind: 'slowmode' }))
  return undefined
}

function tellModerator(timer: Timer, ...lines: (string | undefined)[]): Promise<void> {
  const { by, name } = timer.data
  const text = [
    `⚠️ Your timer “${escapeMarkdown(name)}”, set in ${channelMention(by.channelId)}:`,
    ...lines.filter(Boolean),
  ].join('\n')
  return tell(timer.discord, by, text, `A timer of yours needs you. ${lines.filter(Boolean).join(' ')}`)
}

async function attempt(timer: Timer): Promise<Look> {
  const { subject, until, by, undo: parts } = timer.data
  if (Date.now() >= until) {
    const remark = await undo(timer)
    if (remark) await tellModerator(timer, `${capital(describe(subject))} has run out. ${remark}`)
    return remark ? { changes: { remark } } : {}
  }
  if (subject.kind !== 'role' || !parts.given) return { next: until }
  const found = await keepRole(
    undoingOf(timer, subject),
    auditReason('Back after rejoining. Temporary role', by),
  )
  if (found === 'over') return {}
  return {
    next: until,
    changes: { failures: 0, told: null, ...(found === 'given' && { actedAt: Date.now() }) },
  }
}

async function refused(timer: Timer): Promise<Look> {
  const { subject, until, told } = timer.data
  const overdueMs = Date.now() - until
  const notice = {
    problem:
      overdueMs < 0
        ? `Discord does not let the bot restore ${describe(subject)}.`
        : `Discord does not let the bot end ${describe(subject)}.`,
    remedy: `${REMEDIES[subject.kind]}. It keeps trying. You can also do it by hand, or keep it with \`/temp extend\`.`,
    retry: false,
  }
  if (told?.problem !== notice.problem) await tellModerator(timer, notice.problem, notice.remedy)
  const next = Date.now() + (overdueMs < DAY ? HOUR : DAY)
  if (overdueMs > GIVE_UP_MS) return { notice }
  return { next: overdueMs < 0 ? Math.min(next, until) : next, notice, changes: { told: notice } }
}

export async function look(timer: Timer): Promise<Look> {
  const { busyUntil, failures } = timer.data
  if (Date.now() < busyUntil) return { next: Date.now() + BUSY_POLL_MS }
  try {
    return await attempt(timer).catch((error: unknown) =>
      isRefusal(error) ? refused(timer) : Promise.reject(error),
    )
  } catch (error) {
    if (!(error instanceof DiscordError)) throw error
    const waitMs = Math.max(Math.min(2 ** failures * SECOND, HOUR / 4), error.retryAfterMs ?? 0)
    const lasting = waitMs >= HOUR / 4
    return {
      next: Date.now() + waitMs,
      changes: { failures: failures + 1 },
      ...(lasting && { notice: OUTAGE }),
    }
  }
}

/** The timer has been killed. Its measure goes with it, or the moderator hears that it stays. */
export async function letGo(timer: Timer, by: string): Promise<void> {
  const { subject, undo: parts, abandoned } = timer.data
  if (Object.keys(parts).length === 0) return
  const stays = await undo(timer).catch((error: unknown) => {
    if (!isRefusal(error)) throw error
    return 'Discord does not let the bot undo it. Do that by hand.'
  })
  // A restore ends a timer that has most likely run already.
  if (abandoned || (by === 'restore' && !stays)) return
  await tellModerator(timer, `The timer for ${describe(subject)} was killed.`, stays ?? 'It has been undone.')
}

/** A stopped job that is then killed runs no hook, so this may be the last chance to speak. */
export function tellOfStop(timer: Timer): Promise<void> {
  return tellModerator(
    timer,
    `The bot's operator has stopped the timer for ${describe(timer.data.subject)}.`,
    'Unless they start it again, you will have to undo it by hand.',
  )
}
