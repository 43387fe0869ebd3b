// Posting an embed where the bot may have lost Embed Links.
import {
  channelMention,
  DISCORD_LIMITS,
  type Discord,
  DiscordError,
  type MessageInput,
  type Notice,
  paginate,
} from 'cogwork'
import { type Reach, type Sent, sendTo } from './_reach.ts'

/** Discord's code for a message with nothing in it. */
const EMPTY = 50006

export const embedsLost = (channelId: string): Notice => ({
  problem: `The bot lacks Embed Links in ${channelMention(channelId)}, so it posts plain text there.`,
  remedy: 'Give the bot Embed Links in that channel.',
  retry: false,
})

/** Sends the message, or else `lines` as plain text. `name` is for a forum post. */
export async function sendOrPlain(
  discord: Discord,
  to: Reach,
  message: Exclude<MessageInput, string>,
  { name, lines }: { name: string; lines: string[] },
): Promise<{ sent: Sent; plain: boolean }> {
  const { embeds, content, allowed_mentions, files } = message
  // Without Embed Links, Discord posts the ping alone, or refuses a message that has none.
  let sent = await sendTo(discord, to, name, message).catch((error) => {
    const refused =
      error instanceof DiscordError && (error.kind === 'forbidden' || error.discordCode === EMPTY)
    if (!(embeds && refused)) throw error
  })
  if (sent && (!embeds || sent.embeds?.length !== 0)) return { sent, plain: false }
  const text = [...(content ? [content] : []), ...lines].join('\n')
  const [first = '', ...rest] = paginate([text], DISCORD_LIMITS.contentChars)
  if (sent) await discord.edit(sent.channel_id, sent.id, first)
  else sent = await sendTo(discord, to, name, { content: first, allowed_mentions, ...(files && { files }) })
  for (const part of rest) await discord.send(sent.channel_id, part)
  return { sent, plain: true }
}
