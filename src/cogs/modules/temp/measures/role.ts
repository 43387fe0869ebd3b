import { roleMention, UserError, userMention } from 'cogwork'
import type { APIGuildMember } from 'discord-api-types/v10'
import { UNKNOWN, unless } from '../../_moderation.ts'
import { ACTION, changesSince } from './audit-log.ts'
import type { Of, Taking, Undoing } from './measure.ts'

const GONE = [UNKNOWN.member, UNKNOWN.user, UNKNOWN.role]

const memberPath = (guildId: string, { userId }: Of<'role'>): string => `/guilds/${guildId}/members/${userId}`

export async function takeRole(
  { discord, guild, reason, record }: Taking,
  subject: Of<'role'>,
): Promise<void> {
  const path = memberPath(guild.id, subject)
  const { roles } = await discord.request<APIGuildMember>('GET', path)
  if (!roles.includes(subject.roleId)) {
    await record({ given: true })
    await discord.request('PUT', `${path}/roles/${subject.roleId}`, undefined, { reason })
  } else if (!(await record({})).given) {
    const who = userMention(subject.userId)
    throw new UserError(`${who} already has ${roleMention(subject.roleId)}, and keeps it. No timer was set.`)
  }
}

/** Whether someone has taken the role, and a person has given it since. Some bots strip roles, and later put them back. */
async function isGivenAnew(undoing: Undoing<Of<'role'>>): Promise<boolean> {
  const { userId, roleId } = undoing.subject
  const moves = ((await changesSince(undoing, ACTION.memberRolesUpdated, userId)) ?? []).filter(
    (change) =>
      (change.key === '$add' || change.key === '$remove') &&
      change.new_value?.some(({ id }) => id === roleId),
  )
  const last = moves.at(-1)
  return last?.key === '$add' && last.by === 'a person' && moves.some(({ key }) => key === '$remove')
}

/** Gives a remark if it leaves them the role. */
export async function undoRole(undoing: Undoing<Of<'role'>>): Promise<string | undefined> {
  const { discord, guildId, subject, reason } = undoing
  const path = memberPath(guildId, subject)
  const member = await unless(GONE, discord.request<APIGuildMember>('GET', path))
  if (!member?.roles.includes(subject.roleId)) return undefined
  if (await isGivenAnew(undoing)) return 'Somebody has taken it and given it anew, so they keep it.'
  await unless(GONE, discord.request('DELETE', `${path}/roles/${subject.roleId}`, undefined, { reason }))
  return undefined
}

/** Before the end: gives the role back to someone who shed it by leaving. `over` means that it was taken by hand. */
export async function keepRole(
  { discord, guildId, subject, actedAt }: Undoing<Of<'role'>>,
  reason: string,
): Promise<'kept' | 'given' | 'over'> {
  const path = memberPath(guildId, subject)
  const member = await unless(GONE, discord.request<APIGuildMember>('GET', path))
  if (!member || member.roles.includes(subject.roleId)) return 'kept'
  if (Date.parse(member.joined_at ?? '') < actedAt) return 'over'
  await unless(GONE, discord.request('PUT', `${path}/roles/${subject.roleId}`, undefined, { reason }))
  return 'given'
}
