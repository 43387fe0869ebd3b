// A lock changes five bits of a few overwrites. Its undo has one part for each bit that it changed.
import {
  channelMention,
  type Discord,
  hasPermission,
  Permission,
  permissionsIn,
  roleMention,
  UserError,
} from 'cogwork'
import type { APIOverwrite } from 'discord-api-types/v10'
import { UNKNOWN, unless } from '../../_moderation.ts'
import type { Undo } from '../timer.ts'
import { ACTION, changesSince } from './audit-log.ts'
import type { Of, Server, Taking, Undoing } from './measure.ts'

export const CLOSED = [
  'SendMessages',
  'AddReactions',
  'SendMessagesInThreads',
  'CreatePublicThreads',
  'CreatePrivateThreads',
] as const

/** A role with one of these keeps what the channel allows it. */
const STAFF = [Permission.ManageMessages, Permission.ManageRoles, Permission.ManageChannels]
/** Each is a request, of which the free plan allows a command 50. */
const MOST_ROLES = 20
const [ROLE, MEMBER] = [0, 1]

type State = 'allow' | 'deny' | 'inherit'

interface Change {
  /** The overwrite's. */
  id: string
  type: number
  /** Whether the lock made the overwrite. */
  made: boolean
  bit: (typeof CLOSED)[number]
  from: State
  to: State
}

const overwritesOf = async (discord: Discord, channelId: string): Promise<APIOverwrite[]> =>
  (await discord.request<{ permission_overwrites?: APIOverwrite[] }>('GET', `/channels/${channelId}`))
    .permission_overwrites ?? []

function stateOf(overwrites: APIOverwrite[], id: string, bit: Change['bit']): State {
  const { allow = 0, deny = 0 } = overwrites.find((overwrite) => overwrite.id === id) ?? {}
  return BigInt(allow) & Permission[bit] ? 'allow' : BigInt(deny) & Permission[bit] ? 'deny' : 'inherit'
}

/** The overwrites that `changes` touch, in their order, with each of those bits in its `to` or its `from` state. */
function changed(overwrites: APIOverwrite[], changes: Change[], side: 'to' | 'from'): APIOverwrite[] {
  return [...Map.groupBy(changes, ({ id }) => id)].map(([id, own]) => {
    const old = overwrites.find((overwrite) => overwrite.id === id)
    const bitsFor = (state: 'allow' | 'deny'): string =>
      String(
        own.reduce(
          (bits, change) =>
            change[side] === state ? bits | Permission[change.bit] : bits & ~Permission[change.bit],
          BigInt(old?.[state] ?? 0),
        ),
      )
    return { id, type: own[0]?.type ?? ROLE, allow: bitsFor('allow'), deny: bitsFor('deny') }
  })
}

/** The bot's own overwrite comes first, so that it is at no moment locked out. */
function planLock({ guild, bot }: Server, overwrites: APIOverwrite[]): Change[] {
  const set = (
    id: string,
    type: number,
    to: State,
    when: (bit: Change['bit'], from: State) => boolean,
  ): Change[] =>
    CLOSED.map((bit) => ({
      ...{ id, type, bit, to, from: stateOf(overwrites, id, bit) },
      made: !overwrites.some((overwrite) => overwrite.id === id),
    })).filter(({ bit, from }) => from !== to && when(bit, from))
  const ordinaryRoles = guild.roles
    .filter(({ id, managed }) => id !== guild.id && !(managed && bot.roles.includes(id)))
    .filter(({ permissions }) => !STAFF.some((bit) => hasPermission(permissions, bit)))
    .map(({ id }) => set(id, ROLE, 'inherit', (_, from) => from === 'allow'))
    .filter((changes) => changes.length > 0)
  const closing = [...set(guild.id, ROLE, 'deny', () => true), ...ordinaryRoles.slice(0, MOST_ROLES).flat()]
  const closed = changed(overwrites, closing, 'to')
  const after = [...closed, ...overwrites.filter(({ id }) => !closed.some((other) => other.id === id))]
  const rights = { userId: bot.user.id, roles: bot.roles }
  const lost = permissionsIn(guild, rights, overwrites) & ~permissionsIn(guild, rights, after)
  return [...set(bot.user.id, MEMBER, 'allow', (bit) => (lost & Permission[bit]) !== 0n), ...closing]
}

const changesIn = (undo: Undo): Change[] => Object.values(undo) as Change[]

/** Gives the overwrites of those, other than the bot, who can still post. */
export async function takeLock(taking: Taking, channelId: string): Promise<APIOverwrite[]> {
  const { discord, reason, record, bot } = taking
  const overwrites = await overwritesOf(discord, channelId)
  const earlier = changesIn(await record({}))
  const changes = planLock(taking, overwrites).map((change) => ({
    ...change,
    made: change.made || earlier.some(({ id, made }) => id === change.id && made),
  }))
  const undo = await record(
    Object.fromEntries(changes.map((change) => [`${change.id} ${change.bit}`, change])),
  )
  if (changesIn(undo).length === 0) {
    throw new UserError(
      `${channelMention(channelId)} is locked already, with no end. To set one, unlock it first.`,
    )
  }
  for (const { id, ...rule } of changed(overwrites, changes, 'to'))
    await discord.request('PUT', `/channels/${channelId}/permissions/${id}`, rule, { reason })
  return overwrites.filter(
    ({ id }) =>
      stateOf(overwrites, id, 'SendMessages') === 'allow' &&
      ![bot.user.id, ...bot.roles, ...changes.map((change) => change.id)].includes(id),
  )
}

/** The bits that someone has denied to everyone since the lock. Undefined if the audit log cannot tell. */
async function deniedSince(undoing: Undoing<Of<'lock'>>): Promise<bigint | undefined> {
  let bits = 0n
  for (const action of [ACTION.overwriteCreated, ACTION.overwriteUpdated]) {
    const changes = await changesSince(undoing, action, undoing.subject.channelId)
    if (!changes) return undefined
    for (const change of changes)
      if (change.key === 'deny' && change.overwriteId === undoing.guildId && change.by !== 'this bot')
        bits |= BigInt(change.new_value ?? 0) & ~BigInt(change.old_value ?? 0)
  }
  return bits
}

/** Giving roles their allows back would open the new lock to them. */
function staysLocked(ofRoles: Change[]): string {
  const roles = [...new Set(ofRoles.map(({ id }) => roleMention(id)))].join(', ')
  const advice = roles && ` When you open it, also give back what it allowed ${roles}.`
  return `Somebody has locked it again by hand, so it stays locked.${advice}`
}

/** Gives a remark if it leaves the channel locked. */
export async function undoLock(undoing: Undoing<Of<'lock'>>): Promise<string | undefined> {
  const { discord, guildId, subject, undo, reason } = undoing
  const overwrites = await unless([UNKNOWN.channel], overwritesOf(discord, subject.channelId))
  if (!overwrites) return undefined
  const stands = ({ id, bit, to }: Change): boolean =>
    overwrites.some((overwrite) => overwrite.id === id) && stateOf(overwrites, id, bit) === to
  const everyones = changesIn(undo).filter(({ id }) => id === guildId)
  const left = everyones.filter(stands)
  const changes = changesIn(undo).filter(stands)
  if (left.some(({ bit }) => bit === 'SendMessages')) {
    const denied = await deniedSince(undoing)
    // Without the audit log, a lock of sending alone is the only sign that someone has opened and locked it again.
    const isAnothers =
      denied === undefined ? left.length === 1 && everyones.length > 2 : denied & Permission.SendMessages
    if (isAnothers) return staysLocked(changes.filter(({ id, type }) => type === ROLE && id !== guildId))
  }
  const isBots = ({ type }: APIOverwrite): number => Number(type === MEMBER)
  for (const { id, ...rule } of changed(overwrites, changes, 'from').sort((a, b) => isBots(a) - isBots(b))) {
    const path = `/channels/${subject.channelId}/permissions/${id}`
    const isSpare =
      rule.allow === '0' && rule.deny === '0' && changes.some((change) => change.id === id && change.made)
    await (isSpare
      ? discord.request('DELETE', path, undefined, { reason })
      : discord.request('PUT', path, rule, { reason }))
  }
  return undefined
}
