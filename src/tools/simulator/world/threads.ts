// Threads and forum posts: making them, their members, their tags, and archiving.
import { ChannelFlag, ChannelType, isForum } from '../channel-types.ts'
import { ApiError } from '../errors.ts'
import { type Act, Audit, changesOf } from './act.ts'
import { announce, logged } from './channels.ts'
import { ids } from './default-world.ts'
import type { SimChannel, SimThread } from './state.ts'
import { wireThreadMember } from './wire.ts'
import type { World } from './world.ts'

export type Thread = SimChannel & { thread: SimThread }

export type ThreadChange = Partial<
  Pick<SimChannel, 'name' | 'slowmode' | 'flags'> &
    Pick<SimThread, 'archived' | 'locked' | 'invitable' | 'tags' | 'autoArchiveMinutes'>
>

export const isThread = (channel: SimChannel): channel is Thread => channel.thread !== undefined

export function asThread(channel: SimChannel): Thread {
  if (!isThread(channel)) throw new ApiError(50024)
  return channel
}

function checkTags(act: Act, forum: SimChannel, next: string[], before: string[] = []): void {
  for (const id of [...next, ...before].filter((tag) => next.includes(tag) !== before.includes(tag))) {
    const tag = forum.tags?.find((known) => known.id === id)
    if (!tag && next.includes(id)) throw new ApiError(10087)
    if (tag?.moderated) act.need(forum, 'ManageThreads')
  }
  if (act.by && next.length === 0 && (forum.flags ?? 0) & ChannelFlag.RequireTag) throw new ApiError(40067)
}

function checkStart(act: Act, parent: SimChannel, type: number): void {
  const kinds: number[] = isForum(parent)
    ? [ChannelType.PublicThread]
    : parent.type === ChannelType.Text
      ? [ChannelType.PublicThread, ChannelType.PrivateThread]
      : parent.type === ChannelType.Announcement
        ? [ChannelType.AnnouncementThread]
        : []
  if (act.by && !kinds.includes(type)) throw new ApiError(50024)
  if (isForum(parent)) act.need(parent, 'ViewChannel', 'SendMessages')
  else
    act.need(
      parent,
      'ViewChannel',
      type === ChannelType.PrivateThread ? 'CreatePrivateThreads' : 'CreatePublicThreads',
    )
}

/** The kind of thread that everyone in this channel can see. */
export const publicThreadType = (parent: SimChannel): number =>
  parent.type === ChannelType.Announcement ? ChannelType.AnnouncementThread : ChannelType.PublicThread

/** Whoever starts a thread is its first member. One that a test set up has none, and never archives itself. */
export function createThread(
  act: Act,
  parent: SimChannel,
  { id, name, type, slowmode, ...fields }: ThreadChange & { id?: string; name: string; type: number },
): Thread {
  const { world, by } = act
  checkStart(act, parent, type)
  if (isForum(parent)) checkTags(act, parent, fields.tags ?? [])
  const now = world.now()
  const channel: Thread = {
    id: id ?? world.nextId(),
    name,
    type,
    guildId: parent.guildId,
    overwrites: [],
    ...(slowmode && { slowmode }),
    thread: {
      parentId: parent.id,
      archived: false,
      locked: false,
      ...fields,
      ...(by && { ownerId: by, members: { [by]: now }, activeAt: now, archivedAt: now }),
    },
  }
  world.channels.set(channel.id, channel)
  if (isForum(parent)) parent.lastMessageId = channel.id
  announce(world, channel, 'CREATE', { newly_created: true })
  act.log(world.guildOf(parent), Audit.ThreadCreate, channel.id, { changes: changesOf({}, logged(channel)) })
  return channel
}

function checkChange(act: Act, channel: Thread, change: ThreadChange): void {
  const { thread } = channel
  if (act.by && thread.archived && change.archived !== false) throw new ApiError(50083)
  if (thread.locked && !act.may(channel, 'ManageThreads')) throw new ApiError(160005)
  const { archived, locked, slowmode, flags, ...creators } = change
  if ((locked ?? thread.locked) !== thread.locked || slowmode !== undefined || flags !== undefined)
    act.need(channel, 'ManageThreads')
  else if (archived || Object.keys(creators).length > 0) {
    if (thread.ownerId !== act.by) act.need(channel, 'ManageThreads')
  } else if (!act.may(channel, 'ManageThreads')) act.need(channel, 'SendMessages')
  if (change.tags) checkTags(act, act.world.channel(thread.parentId), change.tags, thread.tags)
}

export function updateThread(act: Act, channel: Thread, change: ThreadChange): void {
  checkChange(act, channel, change)
  const { world } = act
  const { thread } = channel
  const before = logged(channel)
  const { name = channel.name, slowmode = channel.slowmode, flags = channel.flags, ...rest } = change
  if ((rest.archived ?? thread.archived) !== thread.archived || rest.autoArchiveMinutes) {
    thread.archivedAt = world.now()
    thread.activeAt &&= world.now()
  }
  Object.assign(channel, { name, slowmode, flags })
  Object.assign(thread, rest)
  announce(world, channel, 'UPDATE')
  act.log(world.guildOf(channel), Audit.ThreadUpdate, channel.id, {
    changes: changesOf(before, logged(channel)),
  })
}

/** Notes activity in a thread, which reopens it. */
export function touchThread(world: World, channel: SimChannel): void {
  const { thread } = channel
  if (!thread) return
  thread.activeAt &&= world.now()
  if (!thread.archived) return
  Object.assign(thread, { archived: false, archivedAt: world.now() })
  announce(world, channel, 'UPDATE')
}

/** Archives the threads that have been quiet for their duration. A pinned forum post stays. */
export function archiveIdleThreads(world: World): void {
  const now = world.now()
  for (const channel of world.channels.values()) {
    const { thread } = channel
    if (!thread?.activeAt || thread.archived || (channel.flags ?? 0) & ChannelFlag.Pinned) continue
    const dueAt = thread.activeAt + (thread.autoArchiveMinutes ?? 1440) * 60_000
    if (dueAt > now) continue
    Object.assign(thread, { archived: true, archivedAt: dueAt })
    announce(world, channel, 'UPDATE')
  }
}

export function joinThread(world: World, channel: SimChannel, userId: string): void {
  const { thread } = asThread(channel)
  if (thread.members?.[userId] !== undefined) return
  thread.members = { ...thread.members, [userId]: world.now() }
  const member = wireThreadMember(channel, userId)
  if (userId === ids.bot && channel.type === ChannelType.PrivateThread)
    announce(world, channel, 'CREATE', { member })
  announceMembers(world, channel, world.canView(ids.bot, channel), { added_members: [member] })
}

export function leaveThread(world: World, channel: SimChannel, userId: string): void {
  const { members } = asThread(channel).thread
  if (members?.[userId] === undefined) return
  const heard = world.canView(ids.bot, channel)
  delete members[userId]
  announceMembers(world, channel, heard, { removed_member_ids: [userId] })
}

function announceMembers(world: World, channel: SimChannel, heard: boolean, change: object): void {
  const member_count = Math.min(50, Object.keys(channel.thread?.members ?? {}).length)
  world.dispatchIn(heard ? world.guildOf(channel) : undefined, 'THREAD_MEMBERS_UPDATE', {
    id: channel.id,
    member_count,
    ...change,
  })
}
