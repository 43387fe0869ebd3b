// What /temp and /giveaway share: reading when something ends, asking Discord, and reaching whoever began it.
import {
  type BaseContext,
  confirmWhen,
  type Discord,
  DiscordError,
  readWhen,
  type Scope,
  suggestWhen,
  UserError,
  userMention,
  type When,
} from 'cogwork'
import { parseSchedule, type Schedule } from 'cogwork/time'
import type { APIOverwrite } from 'discord-api-types/v10'

export interface End {
  at: number
  reading: When
}

/** Who began something, and where they were. */
export interface Starter {
  id: string
  name: string
  channelId: string
}

export const starterOf = ({ user, channelId }: BaseContext): Starter => ({
  id: user.id,
  name: user.username,
  channelId,
})

export const guildOf = ({ scope }: { scope: Scope }): string => scope.slice('guild:'.length)

const bare = (typed: string): string => typed.replace(/^\s*(for|until|till)\s+/i, '')

function timeOf(schedule: Schedule): number {
  if (schedule.kind === 'once') return schedule.at
  throw new UserError('That repeats. Give a length such as `2h`, or one time such as `friday 18:00`.')
}

/** Previews a length or an end time as it is typed. */
export const suggestEnd: ReturnType<typeof suggestWhen> = (ctx, typed) =>
  typed.trim()
    ? suggestWhen((_, schedule) => void timeOf(schedule))(ctx, bare(typed))
    : Promise.resolve(['10m', '1h', '1d', '7d', 'tomorrow 9am'])

/** Reads a length or an end time. A length counts from `from`, if that is still to come. */
export async function readEnd(ctx: BaseContext, typed: string, from = 0): Promise<End> {
  const reading = await readWhen(ctx, bare(typed))
  const { zone } = reading.schedule
  const at = timeOf(reading.schedule)
  const readAt = (now: number): Schedule => parseSchedule(bare(typed), { now: new Date(now), zone })
  const now = Date.now()
  // Only a length moves with the moment at which it is read.
  if (from <= now || timeOf(readAt(now)) - timeOf(readAt(now - 1000)) !== 1000) return { at, reading }
  const schedule = readAt(from)
  return { at: timeOf(schedule), reading: { ...reading, schedule } }
}

/** Lines that confirm an end, and how it was read. */
export const confirmEnd = (label: string, { reading }: End): string[] =>
  confirmWhen(reading).map((line) => line.replace(/^When/, label))

export const isRefusal = (error: unknown): error is DiscordError =>
  error instanceof DiscordError && !error.retryable

/** Discord's codes for something that does not exist. */
export const UNKNOWN = { channel: 10003, member: 10007, role: 10011, user: 10013, ban: 10026 }

/** The call's answer, or undefined if Discord refuses it with one of these codes. */
export function unless<T>(codes: number[], call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (isRefusal(error) && codes.includes(error.discordCode ?? 0)) return undefined
    throw error
  })
}

/** The call's answer, or undefined if Discord refuses it for any reason. */
export function unlessRefused<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (isRefusal(error)) return undefined
    throw error
  })
}

/** Sends a DM or, if theirs are closed, pings them with `inPublic` where they began it. */
export async function tell(
  discord: Discord,
  { id, channelId }: Starter,
  text: string,
  inPublic: string,
): Promise<void> {
  const ping = { content: `${userMention(id)} ${inPublic}`, allowed_mentions: { users: [id] } }
  for (const send of [() => discord.dm(id, text), () => discord.send(channelId, ping)]) {
    try {
      return void (await send())
    } catch (error) {
      if (!isRefusal(error)) throw error
    }
  }
}

const THREADS = [10, 11, 12]

interface Channel {
  type: number
  parent_id?: string | null
  permission_overwrites?: APIOverwrite[]
}

/** A channel, unless it is gone or hidden from the bot, and the overwrites that count in it. */
export async function lookAtChannel(
  discord: Discord,
  channelId: string,
): Promise<{ channel?: Channel; inThread: boolean; overwrites?: APIOverwrite[] }> {
  const get = (id: string): Promise<Channel | undefined> =>
    unlessRefused(discord.request<Channel>('GET', `/channels/${id}`))
  const channel = await get(channelId)
  const inThread = THREADS.includes(channel?.type ?? 0)
  const overwrites = (inThread ? await get(channel?.parent_id ?? '') : channel)?.permission_overwrites
  return { channel, inThread, overwrites }
}
