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

/** Discord's code for a message with nothing in it. */
const EMPTY = 50006

export const embedsLost = (channelId: string): Notice => ({
  problem: `The bot lacks Embed Links in ${channelMention(channelId)}, so it posts plain text there.`,
  remedy: 'Give the bot Embed Links in that channel.',
  retry: false,
})

/** Sends the message, or else `lines` as plain text. False means that it came to that. */
export async function sendOrPlain(
  discord: Discord,
  channelId: string,
  message: Exclude<MessageInput, string>,
  lines: string[],
): Promise<boolean> {
  const { embeds, content, allowed_mentions } = message
  // Without Embed Links, Discord posts the ping alone, or refuses a message that has none.
  const sent = await discord.send(channelId, message).catch((error) => {
    const refused =
      error instanceof DiscordError && (error.kind === 'forbidden' || error.discordCode === EMPTY)
    if (!(embeds && refused)) throw error
  })
  if (!embeds || sent?.embeds.length) return true
  const text = [...(content ? [content] : []), ...lines].join('\n')
  const [first = '', ...rest] = paginate([text], DISCORD_LIMITS.contentChars)
  if (sent) await discord.edit(channelId, sent.id, first)
  else await discord.send(channelId, { content: first, allowed_mentions })
  for (const part of rest) await discord.send(channelId, part)
  return false
}
