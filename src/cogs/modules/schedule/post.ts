// An announcement as a message.
import { DiscordError, type FileInput, type MessageInput, type Toolkit } from 'cogwork'
import { sendOrPlain } from '../_embeds.ts'
import { mentionsOf, type Ping, pingText } from '../_ping.ts'
import type { Reach, Sent } from '../_reach.ts'
import { type Picture, readPicture } from './pictures.ts'

/** Where and how an announcement is posted. Each part needs rights in the channel. */
export interface Target extends Reach {
  ping: Ping | null
  embed: boolean
  /** Links get no preview, since the author may not embed them there. */
  plainLinks: boolean
  picture?: Picture | null
}

export interface AnnouncementData extends Target {
  text: string
  /** The embed's title, or empty. */
  title: string
}

const SUPPRESS_EMBEDS = 1 << 2

/** The message, with nobody pinged. */
export function announcementBody(
  { text, title, embed, ping, plainLinks }: AnnouncementData,
  file?: FileInput,
): Exclude<MessageInput, string> {
  const mention = ping ? pingText(ping) : undefined
  const files = file && { files: [file] }
  const image = file && { image: { url: `attachment://${file.name}` } }
  if (embed)
    return {
      content: mention,
      embeds: [{ title: title || undefined, description: text, ...image }],
      ...files,
    }
  return {
    content: mention ? `${mention}\n${text}` : text,
    flags: plainLinks ? SUPPRESS_EMBEDS : undefined,
    ...files,
  }
}

export interface Posted {
  sent: Sent
  /** Its embed was not allowed, so it went as plain text. */
  plain: boolean
  /** Its picture is gone or was not allowed, so it went without. */
  bare?: boolean
}

export async function post(job: Toolkit, data: AnnouncementData): Promise<Posted> {
  const { ping, title, text, picture } = data
  const words = {
    name: title || (text.split('\n')[0] ?? ''),
    lines: [...(title ? [`**${title}**`] : []), ...text.split('\n')],
  }
  const send = (file?: FileInput): Promise<Posted> =>
    sendOrPlain(
      job.discord,
      data,
      { ...announcementBody(data, file), allowed_mentions: mentionsOf(ping) },
      words,
    )
  if (!picture) return send()
  const file = await readPicture(job, picture)
  const posted =
    file &&
    (await send(file).catch((error: unknown) => {
      if (!(error instanceof DiscordError) || error.retryable) throw error
    }))
  return posted || { ...(await send()), bare: true }
}
