import { type Discord, UserError, userMention } from 'cogwork'
import type { APIBan } from 'discord-api-types/v10'
import { UNKNOWN, unless } from '../../_moderation.ts'
import type { Of, Taking, Undoing } from './measure.ts'

const banAt = (discord: Discord, path: string): Promise<APIBan | undefined> =>
  unless([UNKNOWN.ban, UNKNOWN.user], discord.request<APIBan>('GET', path))

/** A ban has no id and no date. The mark in its reason is what tells the timer's from anybody else's. */
export async function takeBan(
  { discord, guild, reason, mark, record }: Taking,
  userId: string,
): Promise<void> {
  const path = `/guilds/${guild.id}/bans/${userId}`
  const ban = await banAt(discord, path)
  if (ban?.reason?.includes(mark)) return
  if (ban) {
    throw new UserError(
      `${userMention(userId)} is banned already, with no end. To set one, lift that ban first.`,
    )
  }
  await record({ mark })
  // The mark comes first, since a long reason is cut.
  await discord.request('PUT', path, {}, { reason: `[timer ${mark}] ${reason}` })
}

/** Gives a remark if it leaves them banned. */
export async function undoBan({
  discord,
  guildId,
  subject,
  undo,
  reason,
}: Undoing<Of<'ban'>>): Promise<string | undefined> {
  const path = `/guilds/${guildId}/bans/${subject.userId}`
  const ban = await banAt(discord, path)
  if (!ban?.reason?.includes(String(undo.mark)))
    return ban && 'Somebody has banned them anew, so they stay banned.'
  await unless([UNKNOWN.ban], discord.request('DELETE', path, undefined, { reason }))
  return undefined
}
