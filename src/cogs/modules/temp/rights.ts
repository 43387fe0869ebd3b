// The bot does for a moderator only what Discord would let them do themselves.
import {
  type BaseContext,
  channelMention,
  hasPermission,
  Permission,
  permissionsIn,
  roleMention,
  UserError,
  userMention,
} from 'cogwork'
import type { APIGuild, APIGuildMember, APIRole } from 'discord-api-types/v10'
import { guildOf, lookAtChannel, UNKNOWN, unless } from '../_moderation.ts'
import { CLOSED } from './measures/lock.ts'
import type { Server } from './measures/measure.ts'
import type { Subject } from './timer.ts'

type Right = keyof typeof Permission

export const NEEDED = {
  ban: 'BanMembers',
  role: 'ManageRoles',
  lock: 'ManageRoles',
  slowmode: 'ManageChannels',
} as const satisfies Record<Subject['kind'], Right>

const ANNOUNCEMENTS = 5

interface Party {
  userId: string
  roles: string[]
  isBot: boolean
}

/** Of two roles in one position, the older is higher. */
const isAbove = (a: APIRole, b: APIRole): boolean =>
  a.position === b.position ? BigInt(a.id) < BigInt(b.id) : a.position > b.position

const rolesOf = (guild: APIGuild, ids: string[]): APIRole[] =>
  guild.roles.filter(({ id }) => id === guild.id || ids.includes(id))

function needRank(guild: APIGuild, party: Party, over: APIRole[], whom: string): void {
  const outranks = rolesOf(guild, party.roles).some((own) => over.every((other) => isAbove(own, other)))
  if (outranks || party.userId === guild.owner_id) return
  throw new UserError(
    party.isBot
      ? `The bot does not outrank ${whom}. Move its role higher in the server's settings.`
      : `You do not outrank ${whom}.`,
  )
}

function needRights(party: Party, bits: bigint, rights: readonly Right[], channelId?: string): void {
  const lacking = rights.filter((right) => !hasPermission(bits, Permission[right]))
  if (lacking.length === 0) return
  const names = lacking.map((right) => right.replace(/(?<=[a-z])(?=[A-Z])/g, ' ')).join(' and ')
  const where = channelId ? ` in ${channelMention(channelId)}` : ''
  throw new UserError(
    party.isBot
      ? `The bot needs ${names}${where} for that. A server manager can grant it.`
      : `You need ${names}${where} for that.`,
  )
}

function checkRole(guild: APIGuild, parties: Party[], roleId: string): void {
  const role = guild.roles.find(({ id }) => id === roleId)
  if (roleId === guild.id) throw new UserError('Everybody has @everyone, so it cannot be given.')
  if (role?.managed)
    throw new UserError(`${roleMention(roleId)} is managed by an integration, so it cannot be given.`)
  for (const party of role ? parties : []) needRank(guild, party, [role as APIRole], roleMention(roleId))
}

async function checkMember(
  ctx: BaseContext,
  guild: APIGuild,
  parties: Party[],
  userId: string,
): Promise<APIGuildMember | undefined> {
  if (userId === guild.owner_id) throw new UserError("That is the server's owner, whom nobody outranks.")
  if (userId === ctx.user.id) throw new UserError('You cannot do that to yourself.')
  if (userId === ctx.interaction.application_id) throw new UserError('The bot cannot do that to itself.')
  const path = `/guilds/${guild.id}/members/${userId}`
  const member = await unless(
    [UNKNOWN.member, UNKNOWN.user],
    ctx.discord.request<APIGuildMember>('GET', path),
  )
  for (const party of member ? parties : [])
    needRank(guild, party, rolesOf(guild, member?.roles ?? []), userMention(userId))
  return member
}

async function checkChannel(
  ctx: BaseContext,
  guild: APIGuild,
  parties: Party[],
  subject: Subject & { channelId: string },
): Promise<void> {
  const { kind, channelId } = subject
  const { channel, inThread, overwrites } = await lookAtChannel(ctx.discord, channelId)
  if (inThread && kind === 'lock')
    throw new UserError('A thread has no permissions of its own. Lock the channel that it is in.')
  if (channel?.type === ANNOUNCEMENTS && kind === 'slowmode')
    throw new UserError('An announcement channel has no slowmode.')
  for (const party of parties) {
    // Where the bot sees no channel, a person's rights in the server decide.
    const bits = channel || !party.isBot ? permissionsIn(guild, party, overwrites) : 0n
    needRights(party, bits, ['ViewChannel', inThread ? 'ManageThreads' : NEEDED[kind]], channelId)
    // Discord lets nobody allow or deny what they do not have.
    if (kind === 'lock' && party.isBot) needRights(party, permissionsIn(guild, party), CLOSED)
  }
}

/**
 * Throws a UserError that names what the person or the bot lacks. To change a timer, only the person is checked:
 * the bot may be the reason why it has to be changed.
 */
export async function checkRights(
  ctx: BaseContext,
  subject: Subject,
  purpose: 'take' | 'change',
): Promise<Server> {
  const path = `/guilds/${guildOf(ctx)}`
  const [guild, bot] = await Promise.all([
    ctx.discord.request<APIGuild>('GET', path),
    ctx.discord.request<APIGuildMember>('GET', `${path}/members/${ctx.interaction.application_id}`),
  ])
  const parties = [
    { userId: ctx.user.id, roles: ctx.member?.roles ?? [], isBot: false },
    ...(purpose === 'take' ? [{ userId: bot.user.id, roles: bot.roles, isBot: true }] : []),
  ]
  if ('channelId' in subject) await checkChannel(ctx, guild, parties, subject)
  else {
    for (const party of parties) needRights(party, permissionsIn(guild, party), [NEEDED[subject.kind]])
    if (subject.kind === 'role') checkRole(guild, parties, subject.roleId)
    const member = await checkMember(ctx, guild, parties, subject.userId)
    if (!member && subject.kind === 'role' && purpose === 'take')
      throw new UserError(`${userMention(subject.userId)} is not in this server.`)
  }
  return { guild, bot }
}
