import {
  DiscordError,
  type Listener,
  type ListenerContext,
  OnMemberBase,
  OnMemberJoin,
  OnMemberRemove,
  OnMemberUpdate,
  onBatch,
} from 'cogwork'
import { failureSetting, greetingSetting } from './greeting.ts'
import { MEMBERS_PER_MESSAGE, type WelcomeLimits } from './limits.ts'
import { remember, SCREENING_MS, stagesOf } from './newcomers.ts'
import { fillTemplate } from './template.ts'

/** A wave that is greeted later than this may have lost people since. */
const LATE_MS = 5 * 60_000

const REASONS: Partial<Record<DiscordError['kind'], string>> = {
  gone: 'the channel no longer exists',
  forbidden: 'the bot may not post there',
}

export function greeter({ quietSeconds, longestSeconds }: WelcomeLimits): Listener {
  return onBatch(OnMemberBase, greet, {
    name: 'greet',
    outage: '2d',
    count: MEMBERS_PER_MESSAGE,
    idle: `${quietSeconds}s`,
    window: `${longestSeconds}s`,
    filter: (event) => !event.user.bot && (!(event instanceof OnMemberUpdate) || mayEndScreening(event)),
  })
}

/** Discord does not say what an update has changed. */
const mayEndScreening = ({ member, at }: OnMemberUpdate): boolean =>
  !member.pending && at - Date.parse(member.joined_at ?? '') < SCREENING_MS

/** Those of the wave who are in, and have not been greeted today. It notes those who are being screened. */
async function dueIn(ctx: ListenerContext, events: OnMemberBase[]): Promise<string[]> {
  const known = await stagesOf(ctx, [...new Set(events.map(({ user }) => user.id))])
  const found = new Map<string, 'due' | 'screening'>()
  for (const event of events) {
    const { id } = event.user
    if (known.get(id) === 'greeted') continue
    if (event instanceof OnMemberRemove) found.delete(id)
    else if (event instanceof OnMemberJoin) found.set(id, event.member.pending ? 'screening' : 'due')
    else if ((found.get(id) ?? known.get(id)) === 'screening') found.set(id, 'due')
  }
  const having = (state: string): string[] => [...found.keys()].filter((id) => found.get(id) === state)
  await remember(ctx, 'screening', having('screening'))
  return having('due')
}

async function stillHere(
  { discord }: ListenerContext,
  guildId: string,
  userIds: string[],
): Promise<string[]> {
  const here: string[] = []
  for (const id of userIds) {
    try {
      await discord.request('GET', `/guilds/${guildId}/members/${id}`)
      here.push(id)
    } catch (error) {
      if (!(error instanceof DiscordError && error.kind === 'gone')) throw error
    }
  }
  return here
}

async function greet(ctx: ListenerContext, events: OnMemberBase[]): Promise<void> {
  const { settings, discord, scope } = ctx
  const last = events.at(-1)
  if (!last || events.every((event) => event instanceof OnMemberRemove)) return
  const greeting = await settings.get(greetingSetting)
  if (!greeting?.enabled) return
  const { channelId, text, ping } = greeting
  const guildId = scope.slice('guild:'.length)
  let userIds = await dueIn(ctx, events)
  if (userIds.length === 0) return
  try {
    // This read outlasts an outage, so that the clock then shows how late it has become.
    const server = await discord.request<{ name: string }>('GET', `/guilds/${guildId}`)
    if (Date.now() - last.at > LATE_MS) userIds = await stillHere(ctx, guildId, userIds)
    if (userIds.length === 0) return
    const content = fillTemplate(text, userIds, server.name)
    await discord.send(channelId, { content, allowed_mentions: { users: ping ? userIds : [] } })
  } catch (error) {
    if (!(error instanceof DiscordError) || error.retryable) throw error
    // Only a moderator can put this right, and by then the wave is old news.
    const reason = REASONS[error.kind] ?? 'Discord refused the message'
    return settings.set(failureSetting, { format: 1, at: last.at, channelId, reason })
  }
  await remember(ctx, 'greeted', userIds)
  if (await settings.get(failureSetting)) await settings.delete(failureSetting)
}
