// A server's Integrations settings, which allow or deny commands by member, role and channel.
import type { CommandOverride, SimChannel, SimGuild } from '../world/state.ts'

const find = (overrides: CommandOverride[], type: number, id: string): boolean | undefined =>
  overrides.find((override) => override.type === type && override.id === id)?.permission

/** A thread follows its parent. The server's id less one means every channel. */
export function channelOverride(
  overrides: CommandOverride[],
  guild: SimGuild,
  channel: SimChannel,
): boolean | undefined {
  return (
    find(overrides, 3, channel.thread?.parentId ?? channel.id) ??
    find(overrides, 3, String(BigInt(guild.id) - 1n))
  )
}

/** The member's own entry decides; then their roles, of which one that allows is enough; then `@everyone`. */
export function memberOverride(
  overrides: CommandOverride[],
  guild: SimGuild,
  userId: string,
): boolean | undefined {
  const byRole = (guild.members[userId]?.roles ?? []).flatMap((role) => find(overrides, 1, role) ?? [])
  return (
    find(overrides, 2, userId) ?? (byRole.length > 0 ? byRole.includes(true) : find(overrides, 1, guild.id))
  )
}
