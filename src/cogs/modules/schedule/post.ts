// An announcement as a message, and posting it where the bot may have lost Embed Links.
import { DISCORD_LIMITS, type Discord, DiscordError, type MessageInput, paginate } from 'cogwork'
import { mentionsOf, type Ping, pingText } from '../_ping.ts'

/** Where and how an announcement is posted. Each part needs rights in the channel. */
export interface Target {
  channelId: string
  ping: Ping | null
  embed: boolean
  /** Links get no preview, since the author may not embed them there. */
  plainLinks: boolean
}

export interface AnnouncementData extends Target {
  text: string
  /** The embed's title, or empty. */
  title: string
}

const SUPPRESS_EMBEDS = 1 << 2

/** The message, with nobody pinged. */
export function announcementBody({
  text,
  title,
  embed,
  ping,
  plainLinks,
}: AnnouncementData): Exclude<MessageInput, string> {
  const mention = ping ? pingText(ping) : undefined
  if (embed) return { content: mention, embeds: [{ title: title || undefined, description: text }] }
  return { content: mention ? `${mention}\n${text}` : text, flags: plainLinks ? SUPPRESS_EMBEDS : undefined }
}

/** False means that its embed was not allowed, and that it went as plain text. */
export async function post(discord: Discord, data: AnnouncementData): Promise<boolean> {
  const { channelId, ping, embed, title, text } = data
  const allowed_mentions = mentionsOf(ping)
  // Without Embed Links, Discord posts the ping alone, or refuses a message that has none.
  const sent = await discord
    .send(channelId, { ...announcementBody(data), allowed_mentions })
    .catch((error) => {
      if (!(embed && error instanceof DiscordError && ['forbidden', 'invalid'].includes(error.kind)))
        throw error
    })
  if (!embed || sent?.embeds.length) return true
  const lines = [...(ping ? [pingText(ping)] : []), ...(title ? [`**${title}**`] : []), ...text.split('\n')]
  const [first = '', ...rest] = paginate(lines, DISCORD_LIMITS.contentChars)
  if (sent) await discord.edit(channelId, sent.id, first)
  else await discord.send(channelId, { content: first, allowed_mentions })
  for (const part of rest) await discord.send(channelId, part)
  return false
}
