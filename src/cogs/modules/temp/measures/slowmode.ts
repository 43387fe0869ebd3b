import { UserError } from 'cogwork'
import { parseDuration } from 'cogwork/time'
import { UNKNOWN, unless } from '../../_moderation.ts'
import type { Of, Taking, Undoing } from './measure.ts'

const MOST_SECONDS = 21_600

interface Channel {
  rate_limit_per_user?: number
  thread_metadata?: { archived: boolean }
}

/** A bare number is seconds, as in Discord's own settings. */
export function readDelay(typed: string): number {
  const text = typed.trim().toLowerCase()
  const seconds = /^(off|none|0s)$/.test(text)
    ? 0
    : /^\d+$/.test(text)
      ? Number(text)
      : parseDuration(text) / 1000
  if (Number.isInteger(seconds) && seconds <= MOST_SECONDS) return seconds
  throw new UserError('Slowmode is a whole number of seconds, up to `6h`.')
}

/** The undo has the value from `before`, and a key for each value that a command has set since. */
export async function takeSlowmode(
  { discord, reason, record }: Taking,
  channelId: string,
  seconds: number,
): Promise<void> {
  const { rate_limit_per_user: present = 0 } = await discord.request<Channel>('GET', `/channels/${channelId}`)
  const isOurs = present in (await record({}))
  await record({ [seconds]: true, ...(!isOurs && { before: present }) })
  await discord.request('PATCH', `/channels/${channelId}`, { rate_limit_per_user: seconds }, { reason })
}

export async function undoSlowmode({
  discord,
  subject,
  undo,
  reason,
}: Undoing<Of<'slowmode'>>): Promise<void> {
  const path = `/channels/${subject.channelId}`
  const channel = await unless([UNKNOWN.channel], discord.request<Channel>('GET', path))
  const present = channel?.rate_limit_per_user ?? 0
  if (!channel || !(present in undo) || present === undo.before) return
  // An archived thread takes no other change until it is opened.
  const opened = channel.thread_metadata?.archived && { archived: false }
  await discord.request('PATCH', path, { ...opened, rate_limit_per_user: undo.before }, { reason })
}
