// What it takes to post in each kind of channel.

import { CHANNEL_KINDS } from '../discord/channel-kinds.ts'
import { hasPermission, missingToPost, Permission } from '../discord/permissions.ts'

/** As much of a channel as decides who may post in it. */
export interface SeenChannel {
  id: string
  type?: number
  thread_metadata?: { locked?: boolean }
}

/** The channel that a person asks from, and their permissions in it. */
export interface Here extends SeenChannel {
  permissions?: string
}

type Bits = string | bigint | undefined

const THREADS: readonly unknown[] = CHANNEL_KINDS.thread
const WITH_VOICE: readonly unknown[] = [...CHANNEL_KINDS.voice, ...CHANNEL_KINDS.stage]
const PRIVATE_THREAD = 12

export const isThread = ({ type }: SeenChannel): boolean => THREADS.includes(type)

/** The permissions that `bits` lacks, named as Discord's settings name them. */
export function lackingToPost(bits: Bits, channel: SeenChannel, embeds = false): string[] {
  const lacks = (bit: bigint): boolean => !hasPermission(bits, bit)
  return [
    ...missingToPost(bits, { thread: isThread(channel), embeds }),
    ...(WITH_VOICE.includes(channel.type) && lacks(Permission.Connect) ? ['Connect'] : []),
    ...(channel.thread_metadata?.locked && lacks(Permission.ManageThreads) ? ['Manage Threads'] : []),
  ]
}

/** Whether someone with these bits can post only if they have been added to the thread. */
export const needsInvitation = (bits: Bits, { type }: SeenChannel): boolean =>
  type === PRIVATE_THREAD && !hasPermission(bits, Permission.ManageThreads)
