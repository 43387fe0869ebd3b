import { type Discord, DiscordError, type DiscordErrorKind } from 'cogwork'
import { type Post, renderPost } from './post.ts'
import type { Problem } from './trouble.ts'

const MALFORMED = 50035
// AutoMod, and Discord's own filter of harmful links.
const BLOCKED = [200000, 240000]
const PROBLEMS: Partial<Record<DiscordErrorKind, Problem>> = {
  gone: { message: 'Its channel no longer exists.', permanent: true },
  forbidden: { message: 'The bot may no longer post in its channel.' },
  archived: { message: 'Its thread is archived.' },
}

/** Posts one item. `refused` means that Discord will never take it, so it must not hold up the others. */
export async function deliver(
  discord: Discord,
  feed: { channelId: string; title: string },
  post: Post,
): Promise<'posted' | 'refused' | Problem> {
  try {
    await discord.send(feed.channelId, { embeds: [renderPost(post, feed.title)] })
    return 'posted'
  } catch (error) {
    if (!(error instanceof DiscordError)) throw error
    const { discordCode = 0, kind, message } = error
    if (discordCode === MALFORMED && (post.link || post.image))
      return deliver(discord, feed, withoutAddresses(post))
    if (discordCode === MALFORMED || BLOCKED.includes(discordCode)) return 'refused'
    return PROBLEMS[kind] ?? { message }
  }
}

// Discord's idea of a well-formed address is narrower than the URL Standard's, and is not documented.
function withoutAddresses({ link, image: _image, summary, ...rest }: Post): Post {
  return { ...rest, summary: [summary, link].filter(Boolean).join('\n') }
}
