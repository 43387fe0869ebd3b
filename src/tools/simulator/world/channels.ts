// A server's channels and their overwrites. Each change checks its actor and tells the Gateway.
import { ChannelType } from '../channel-types.ts'
import { ApiError } from '../errors.ts'
import { type Act, Audit, changesOf } from './act.ts'
import { ids } from './default-world.ts'
import { has } from './permissions.ts'
import type { Overwrite, SimChannel, SimGuild } from './state.ts'
import { wireChannel } from './wire.ts'
import type { World } from './world.ts'

export type ChannelChange = Partial<Omit<SimChannel, 'id' | 'guildId' | 'thread' | 'recipients'>>

/** The bot hears nothing of a private thread that it cannot see. */
export function announce(world: World, channel: SimChannel, change: string, more: object = {}): void {
  const hidden = channel.type === ChannelType.PrivateThread && !world.canView(ids.bot, channel)
  const name = `${channel.thread ? 'THREAD' : 'CHANNEL'}_${change}`
  world.dispatchIn(hidden ? undefined : world.guildOf(channel), name, {
    ...wireChannel(world, channel),
    ...more,
  })
}

/** What the audit log compares. */
export function logged({
  name,
  type,
  topic,
  nsfw,
  slowmode,
  flags,
  thread,
}: SimChannel): Record<string, unknown> {
  return {
    name,
    type,
    topic,
    nsfw: nsfw ?? false,
    rate_limit_per_user: slowmode ?? 0,
    flags: flags ?? 0,
    archived: thread?.archived,
    locked: thread?.locked,
  }
}

export function guildOfChannel(world: World, channel: SimChannel): SimGuild {
  const guild = world.guildOf(channel)
  if (!guild) throw new ApiError(50003)
  return guild
}

/** In a voice channel, lacking Connect takes the right to manage it away. */
function needToManage(act: Act, channel: SimChannel, permission: 'ManageChannels' | 'ManageRoles'): void {
  if (act.by && !act.world.canRead(act.by, channel)) throw new ApiError(50001)
  act.need(channel, permission)
}

/** Only permissions held in the server or category can be changed, unless an overwrite here grants Manage Roles. */
function checkOverwrite(act: Act, channel: SimChannel, next: Overwrite): void {
  const guild = guildOfChannel(act.world, channel)
  const known = next.type === 0 ? guild.roles.some(({ id }) => id === next.id) : act.world.users.has(next.id)
  if (!known) throw new ApiError(10009)
  const own = [guild.id, act.by, ...(guild.members[act.by ?? '']?.roles ?? [])]
  if (channel.overwrites.some(({ id, allow }) => own.includes(id) && has(BigInt(allow), 'ManageRoles')))
    return
  const old = channel.overwrites.find(({ id }) => id === next.id)
  const changed =
    (BigInt(next.allow) ^ BigInt(old?.allow ?? 0)) | (BigInt(next.deny) ^ BigInt(old?.deny ?? 0))
  act.needBits(act.world.channels.get(channel.categoryId ?? '') ?? guild, changed)
  if (has(changed, 'ManageRoles')) act.need(guild, 'Administrator')
}

function replaceOverwrites(act: Act, channel: SimChannel, next: Overwrite[]): void {
  const before = channel.overwrites
  channel.overwrites = next
  for (const { id, type } of new Map([...before, ...next].map((rule) => [rule.id, rule])).values()) {
    const [old, fresh] = [before, next].map((list) => list.find((rule) => rule.id === id))
    const action = !old ? Audit.OverwriteCreate : fresh ? Audit.OverwriteUpdate : Audit.OverwriteDelete
    act.log(act.world.guildOf(channel), action, channel.id, {
      changes: changesOf({ ...old }, { ...fresh }),
      options: { id, type: String(type) },
    })
  }
}

/** Replaces the overwrite with this id, or with no `rule` removes it. */
export function setOverwrite(act: Act, channel: SimChannel, id: string, rule?: Omit<Overwrite, 'id'>): void {
  if (act.by && channel.thread) throw new ApiError(50024)
  guildOfChannel(act.world, channel)
  needToManage(act, channel, 'ManageRoles')
  if (rule) checkOverwrite(act, channel, { id, ...rule })
  const others = channel.overwrites.filter((old) => old.id !== id)
  if (!rule && others.length === channel.overwrites.length) return
  replaceOverwrites(act, channel, rule ? [...others, { id, ...rule }] : others)
  announce(act.world, channel, 'UPDATE')
}

export function createChannel(act: Act, guild: SimGuild, name: string, fields: ChannelChange): SimChannel {
  act.need(guild, 'ManageChannels')
  const { overwrites = [], ...rest } = fields
  const channel: SimChannel = {
    id: act.world.nextId(),
    name,
    type: 0,
    guildId: guild.id,
    overwrites: [],
    ...rest,
  }
  for (const rule of overwrites) checkOverwrite(act, channel, rule)
  channel.overwrites = overwrites
  act.world.channels.set(channel.id, channel)
  announce(act.world, channel, 'CREATE')
  act.log(guild, Audit.ChannelCreate, channel.id, { changes: changesOf({}, logged(channel)) })
  return channel
}

export function checkChannelChange(act: Act, channel: SimChannel, { overwrites }: ChannelChange): void {
  guildOfChannel(act.world, channel)
  needToManage(act, channel, 'ManageChannels')
  if (overwrites) act.need(channel, 'ManageRoles')
  for (const rule of overwrites ?? []) checkOverwrite(act, channel, rule)
}

export function updateChannel(act: Act, channel: SimChannel, change: ChannelChange): void {
  checkChannelChange(act, channel, change)
  const { overwrites, ...rest } = change
  const before = logged(channel)
  Object.assign(channel, rest)
  if (overwrites) replaceOverwrites(act, channel, overwrites)
  announce(act.world, channel, 'UPDATE')
  act.log(act.world.guildOf(channel), Audit.ChannelUpdate, channel.id, {
    changes: changesOf(before, logged(channel)),
  })
}

/** A channel's threads go with it; a category's channels stay. */
export function deleteChannel(act: Act, channel: SimChannel): void {
  const { world } = act
  if (channel.thread) act.need(channel, 'ManageThreads')
  else needToManage(act, channel, 'ManageChannels')
  for (const other of world.channels.values()) {
    if (other === channel || other.thread?.parentId === channel.id) world.channels.delete(other.id)
    if (other.categoryId !== channel.id) continue
    delete other.categoryId
    announce(world, other, 'UPDATE')
  }
  announce(world, channel, 'DELETE')
  act.log(world.guildOf(channel), channel.thread ? Audit.ThreadDelete : Audit.ChannelDelete, channel.id, {
    changes: changesOf(logged(channel), {}),
  })
}
