// The commands that take a measure. Each stores its timer, then what it takes to undo the measure, and only then acts.
import {
  type ChosenChannel,
  type ChosenUser,
  type CommandContext,
  type CreatedJob,
  channelMention,
  DiscordError,
  hasPermission,
  JobError,
  LIMITS,
  Permission,
  permissionsIn,
  roleMention,
  timestamp,
  UserError,
  userMention,
} from 'cogwork'
import { formatDuration } from 'cogwork/time'
import { confirmEnd, isRefusal, readEnd, starterOf } from '../_moderation.ts'
import { takeBan } from './measures/ban.ts'
import { takeLock } from './measures/lock.ts'
import type { Server, Taking } from './measures/measure.ts'
import { takeRole } from './measures/role.ts'
import { readDelay, takeSlowmode } from './measures/slowmode.ts'
import { checkRights } from './rights.ts'
import { steer } from './steer.ts'
import { mostTimers, type Subject, Timer, type TimerData } from './timer.ts'
import { auditReason, describe } from './words.ts'

const NAMED = 20

interface Options {
  for: string
  reason?: string
}

interface Measure {
  subject: Subject
  name: string
  /** Acts, and says what it has done. */
  take(taking: Taking): Promise<string>
}

/** Gives the subject's timer as it was found. From now on it undoes nothing until the command has acted, or is over. */
async function claim(
  ctx: CommandContext,
  subject: Subject,
  terms: Omit<TimerData, 'subject' | 'undo' | 'actedAt'>,
): Promise<CreatedJob<Timer>> {
  const perScope = mostTimers(ctx.config)
  const options = { at: terms.until, key: Object.values(subject).join(' '), quota: { perScope } }
  for (;;) {
    const timer = await ctx.botJobs
      .createAndRegister(Timer, { ...terms, subject, undo: {}, actedAt: 0 }, options)
      .catch((error: unknown) => {
        if (!(error instanceof JobError && error.code === 'scope-quota')) throw error
        throw new UserError(
          `This server has reached its limit of ${perScope} timers. Make room with \`/temp end\`.`,
        )
      })
    if (!timer.existed || (await steer(ctx, timer, terms, terms.until))) return timer
  }
}

/** Only the audit log tells the timer's lock or role from one that somebody has made anew. */
function auditLogHint({ kind }: Subject, { guild, bot }: Server): string[] {
  const rights = permissionsIn(guild, { userId: bot.user.id, roles: bot.roles })
  if ((kind !== 'lock' && kind !== 'role') || hasPermission(rights, Permission.ViewAuditLog)) return []
  return [
    `-# The bot lacks View Audit Log, so it may also end a ${kind} that someone sets anew by hand meanwhile.`,
  ]
}

async function begin(ctx: CommandContext, options: Options, { subject, name, take }: Measure): Promise<void> {
  const end = await readEnd(ctx, options.for)
  const until = end.at
  const server = await checkRights(ctx, subject, 'take')
  const by = starterOf(ctx)
  const reason = auditReason(`Temporary ${subject.kind}`, by, options.reason)
  const timer = await claim(ctx, subject, {
    ...{ name, by, until, failures: 0, told: null },
    endReason: `Time is up. ${reason}`,
    busyUntil: Date.now() + LIMITS.handlerMs,
  })
  const mark = timer.id + timer.createdAt.toString(36)
  const done = await take({
    ...server,
    discord: ctx.discord,
    reason,
    mark,
    record: (parts) => timer.call('record', parts),
  }).catch(async (error: unknown) => {
    if (error instanceof UserError || isRefusal(error)) {
      const { undo, actedAt, ...terms } = timer.data
      await (timer.existed
        ? steer(ctx, timer, terms, terms.until)
        : timer.call('abandon').then(() => ctx.botJobs.kill(timer, 'Its measure was not taken.')))
    } else if (error instanceof DiscordError) {
      throw new UserError(
        `Discord did not confirm ${describe(subject)}. Check, and try again. If it did happen, it ends ${timestamp(until, 'R')}.`,
      )
    }
    throw error
  })
  await timer.call('acted')
  const { by: former, until: formerEnd } = timer.data
  const replaced = `This replaces the timer that ${userMention(former.id)} set, which was to end ${timestamp(formerEnd)}.`
  const lines = [done, ...(timer.existed ? [replaced] : []), ...confirmEnd('Until', end)]
  await ctx.reply([...lines, ...auditLogHint(subject, server)].join('\n'))
}

const nameOf = ({ member, global_name, username }: ChosenUser): string =>
  member?.nick ?? global_name ?? username

export function ban(ctx: CommandContext, options: Options & { who: ChosenUser }): Promise<void> {
  const { who } = options
  return begin(ctx, options, {
    subject: { kind: 'ban', userId: who.id },
    name: `Ban of ${nameOf(who)}`,
    take: (taking) => takeBan(taking, who.id).then(() => `Banned ${userMention(who.id)}.`),
  })
}

export function role(
  ctx: CommandContext,
  options: Options & { who: ChosenUser; role: { id: string; name: string } },
): Promise<void> {
  const { who, role } = options
  const subject = { kind: 'role', userId: who.id, roleId: role.id } as const
  return begin(ctx, options, {
    subject,
    name: `Role ${role.name} of ${nameOf(who)}`,
    take: (taking) =>
      takeRole(taking, subject).then(() => `Gave ${roleMention(role.id)} to ${userMention(who.id)}.`),
  })
}

function placeOf(ctx: CommandContext, chosen?: ChosenChannel): { channelId: string; place: string } {
  const channelId = chosen?.id ?? ctx.channelId
  return { channelId, place: `#${(chosen ?? ctx.channel)?.name ?? channelId}` }
}

export function lock(ctx: CommandContext, options: Options & { channel?: ChosenChannel }): Promise<void> {
  const { channelId, place } = placeOf(ctx, options.channel)
  return begin(ctx, options, {
    subject: { kind: 'lock', channelId },
    name: `Lock of ${place}`,
    async take(taking) {
      const exempt = (await takeLock(taking, channelId)).map(({ id, type }) =>
        type === 0 ? roleMention(id) : userMention(id),
      )
      const named = `${exempt.slice(0, NAMED).join(', ')}${exempt.length > NAMED ? ' and others' : ''}`
      return `Locked ${channelMention(channelId)}.${named && ` Its permissions still let ${named} post.`}`
    },
  })
}

export function slowmode(
  ctx: CommandContext,
  options: Options & { delay: string; channel?: ChosenChannel },
): Promise<void> {
  const { channelId, place } = placeOf(ctx, options.channel)
  const seconds = readDelay(options.delay)
  const delay = seconds === 0 ? 'off' : formatDuration(seconds * 1000)
  return begin(ctx, options, {
    subject: { kind: 'slowmode', channelId },
    name: `Slowmode of ${place}`,
    take: (taking) =>
      takeSlowmode(taking, channelId, seconds).then(
        () => `Slowmode in ${channelMention(channelId)} is now ${delay}.`,
      ),
  })
}
