export interface DiscordEnv {
  DISCORD_API_URL: string
  DISCORD_TOKEN: string
}

export interface Reminder {
  at: number
  channelId: string
  text: string
}

export async function send(env: DiscordEnv, { channelId, text }: Reminder): Promise<void> {
  const response = await fetch(`${env.DISCORD_API_URL}/channels/${channelId}/messages`, {
    method: 'POST',
    headers: {
      authorization: `Bot ${env.DISCORD_TOKEN}`,
      'content-type': 'application/json',
      'user-agent': 'DiscordBot (bench, 1)',
    },
    body: JSON.stringify({ content: text, allowed_mentions: { parse: [] } }),
  })
  await response.arrayBuffer()
  if (!response.ok) throw new Error(`Discord answered ${response.status}.`)
}
