import { DiscordError, type Listener, type ListenerContext, OnMemberJoin, onBatch } from 'cogwork'
import { compose, failureSetting, greetingSetting } from './greeting.ts'
import { MEMBERS_PER_MESSAGE, type WelcomeLimits } from './limits.ts'

const REASONS: Partial<Record<DiscordError['kind'], string>> = {
  gone: 'the channel no longer exists',
  forbidden: 'the bot may not post there',
}

export function greeter({ quietSeconds, longestSeconds }: WelcomeLimits): Listener {
  return onBatch(OnMemberJoin, greet, {
    name: 'greet',
    outage: '2d',
    count: MEMBERS_PER_MESSAGE,
    idle: `${quietSeconds}s`,
    window: `${longestSeconds}s`,
    filter: ({ user }) => !user.bot,
  })
}

async function greet({ settings, discord }: ListenerContext, joins: OnMemberJoin[]): Promise<void> {
  const greeting = await settings.get(greetingSetting)
  const last = joins.at(-1)
  if (!greeting?.enabled || !last) return
  const { channelId, text, ping } = greeting
  const userIds = [...new Set(joins.map(({ user }) => user.id))]
  try {
    const content = await compose(discord, last.member.guild_id, text, userIds)
    await discord.send(channelId, { content, allowed_mentions: { users: ping ? userIds : [] } })
  } catch (error) {
    if (!(error instanceof DiscordError) || error.retryable) throw error
    // Only a moderator can put this right, and by then the wave is old news.
    const reason = REASONS[error.kind] ?? 'Discord refused the message'
    return settings.set(failureSetting, { format: 1, at: last.at, channelId, reason })
  }
  if (await settings.get(failureSetting)) await settings.delete(failureSetting)
}
