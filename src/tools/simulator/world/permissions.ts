import type { SimChannel, SimGuild } from './state.ts'

const BITS = {
  CreateInstantInvite: 0,
  KickMembers: 1,
  BanMembers: 2,
  Administrator: 3,
  ManageChannels: 4,
  ManageGuild: 5,
  AddReactions: 6,
  ViewAuditLog: 7,
  ViewChannel: 10,
  SendMessages: 11,
  SendTTSMessages: 12,
  ManageMessages: 13,
  EmbedLinks: 14,
  AttachFiles: 15,
  ReadMessageHistory: 16,
  MentionEveryone: 17,
  UseExternalEmojis: 18,
  Connect: 20,
  Speak: 21,
  ChangeNickname: 26,
  ManageNicknames: 27,
  ManageRoles: 28,
  ManageWebhooks: 29,
  UseApplicationCommands: 31,
  ManageEvents: 33,
  ManageThreads: 34,
  CreatePublicThreads: 35,
  CreatePrivateThreads: 36,
  SendMessagesInThreads: 38,
  ModerateMembers: 40,
  SendPolls: 49,
  UseExternalApps: 50,
  PinMessages: 51,
  BypassSlowmode: 52,
} as const

/** The permissions that the simulator knows by name. */
export type PermissionName = keyof typeof BITS

const ALL = (1n << 53n) - 1n

export const bits = (...names: PermissionName[]): bigint =>
  names.reduce((sum, name) => sum | (1n << BigInt(BITS[name])), 0n)
export const has = (held: bigint, ...names: PermissionName[]): boolean =>
  (held & bits(...names)) === bits(...names)

/** Roles, then overwrites in Discord's order. Implicit denials are left out, as they are on the wire. */
export function computePermissions(
  guild: SimGuild,
  userId: string,
  overwrites: SimChannel['overwrites'],
): bigint {
  const member = guild.members[userId]
  if (!member) return 0n
  let held = guild.roles
    .filter((role) => role.id === guild.id || member.roles.includes(role.id))
    .reduce((sum, role) => sum | BigInt(role.permissions), 0n)
  if (guild.ownerId === userId || has(held, 'Administrator')) return ALL
  for (const layer of [[guild.id], member.roles, [userId]]) {
    const applying = overwrites.filter((overwrite) => layer.includes(overwrite.id))
    for (const { deny } of applying) held &= ~BigInt(deny)
    for (const { allow } of applying) held |= BigInt(allow)
  }
  return held
}

/** The permissions in a bit set that the simulator knows by name. */
export const namesOf = (held: bigint): PermissionName[] =>
  (Object.keys(BITS) as PermissionName[]).filter((name) => has(held, name))

/** The position of a member's highest role. The server's owner is above every role. */
export function rankOf(guild: SimGuild, userId: string): number {
  if (guild.ownerId === userId) return Number.POSITIVE_INFINITY
  const held = guild.members[userId]?.roles ?? []
  return Math.max(
    0,
    guild.roles.findLastIndex((role) => held.includes(role.id)),
  )
}
