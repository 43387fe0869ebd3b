import { type Discord, DiscordError, type DiscordErrorKind } from 'cogwork'
import type { APIChannel } from 'discord-api-types/v10'
import { sendOrPlain } from '../_embeds.ts'
import { mentionsOf } from '../_ping.ts'
import { lacksTag, type Reach, type Sent } from '../_reach.ts'
import { type Look, type Post, plainLines, renderMessage } from './post.ts'
import type { Problem } from './trouble.ts'

export const CHANNEL_GONE = 'Its channel no longer exists.'

const MALFORMED = 50035
// AutoMod, and Discord's own filter of harmful links.
const BLOCKED = [200000, 240000]
const THREADS = [10, 11, 12]
const PROBLEMS: Partial<Record<DiscordErrorKind, Problem>> = {
  gone: { message: CHANNEL_GONE, permanent: true },
  forbidden: { message: 'The bot may no longer post in its channel.' },
  archived: { message: 'Its thread is archived.' },
}

/** Posts one item. `plain` means without its embed. `refused` means that Discord will never take it, so it must not hold up the others. */
export async function deliver(
  discord: Discord,
  feed: Look & Reach,
  post: Post,
): Promise<{ sent: Sent; plain: boolean } | 'refused' | Problem> {
  try {
    const forAdults = Boolean(post.adult) && (await isAgeRestricted(discord, feed.channelId))
    const allowed_mentions = mentionsOf(feed.ping ?? null)
    const message = { ...renderMessage(post, feed, forAdults), allowed_mentions }
    const name = post.title || post.summary || feed.title
    return await sendOrPlain(discord, feed, message, { name, lines: plainLines(post) })
  } catch (error) {
    if (!(error instanceof DiscordError)) throw error
    const { discordCode = 0, kind } = error
    if (lacksTag(error)) return { message: 'Its forum needs a tag. Give one with `/feed edit`.' }
    if (discordCode === MALFORMED && (post.link || post.image))
      return deliver(discord, feed, withoutAddresses(post))
    if (discordCode === MALFORMED || BLOCKED.includes(discordCode)) return 'refused'
    return PROBLEMS[kind] ?? { message: 'Discord did not take its post.' }
  }
}

/** A thread is as its channel is. */
export async function isAgeRestricted(discord: Discord, channelId: string): Promise<boolean> {
  const channel = await discord.request<APIChannel>('GET', `/channels/${channelId}`)
  const parentId = THREADS.includes(channel.type) && 'parent_id' in channel && channel.parent_id
  return parentId ? isAgeRestricted(discord, parentId) : 'nsfw' in channel && channel.nsfw === true
}

// Discord's idea of a well-formed address is narrower than the URL Standard's, and is not documented.
function withoutAddresses({ link, image: _image, summary, ...rest }: Post): Post {
  return { ...rest, summary: [summary, link].filter(Boolean).join('\n') }
}
