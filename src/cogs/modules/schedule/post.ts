// An announcement as a message.
import type { Discord, MessageInput } from 'cogwork'
import { sendOrPlain } from '../_embeds.ts'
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
export function post(discord: Discord, data: AnnouncementData): Promise<boolean> {
  const { channelId, ping, title, text } = data
  const message = { ...announcementBody(data), allowed_mentions: mentionsOf(ping) }
  return sendOrPlain(discord, channelId, message, [...(title ? [`**${title}**`] : []), ...text.split('\n')])
}
