// What the bot needs from its Discord application and from the servers that invite it.
import type { APIApplication } from 'discord-api-types/v10'
import type { Settings } from '../../framework/core/settings.ts'
import { Permission } from '../../framework/discord/permissions.ts'
import { readIntents } from '../../framework/gateway/intents.ts'
import { PORTAL } from './discord-app.ts'

/** Each has two application flags: one for a reviewed application, and the portal's switch for a small one. */
const PRIVILEGED: Record<string, { flags: number; label: string }> = {
  GUILD_PRESENCES: { flags: (1 << 12) | (1 << 13), label: 'Presence Intent' },
  GUILD_MEMBERS: { flags: (1 << 14) | (1 << 15), label: 'Server Members Intent' },
  MESSAGE_CONTENT: { flags: (1 << 18) | (1 << 19), label: 'Message Content Intent' },
}

/** Why the Gateway would not connect, or typed commands would go unheard, each with its remedy. */
export function intentProblems(
  settings: Settings,
  application?: Pick<APIApplication, 'id' | 'flags'>,
): string[] {
  const { names, problem } = readIntents(settings.gatewayIntents)
  const problems = problem ? [problem] : []
  for (const name of names) {
    const needed = PRIVILEGED[name]
    if (!needed || !application || application.flags & needed.flags) continue
    problems.push(`${name} is not granted. Turn on ${needed.label} at ${PORTAL}/${application.id}/bot.`)
  }
  if (settings.commandPrefix && !names.includes('GUILD_MESSAGES') && !names.includes('DIRECT_MESSAGES')) {
    problems.push('COMMAND_PREFIX hears nothing. Add GUILD_MESSAGES and MESSAGE_CONTENT to GATEWAY_INTENTS.')
  }
  return problems
}

/** Asks for no more than the built-in cogs use. */
export function inviteLink(applicationId: string): string {
  const { ViewChannel, SendMessages, SendMessagesInThreads, EmbedLinks, ReadMessageHistory } = Permission
  // With the history, a post that Discord did not confirm is looked for, and a typed command can be replied to.
  const permissions = ViewChannel | SendMessages | SendMessagesInThreads | EmbedLinks | ReadMessageHistory
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: 'bot applications.commands',
    permissions: String(permissions),
  })
  return `https://discord.com/oauth2/authorize?${query}`
}
