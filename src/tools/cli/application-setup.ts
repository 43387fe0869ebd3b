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

/** Asks for no more than posting needs. */
const { ViewChannel, SendMessages, SendMessagesInThreads, EmbedLinks, ReadMessageHistory } = Permission
/** With the history, a post that Discord did not confirm is looked for, and a typed command can be replied to. */
const NEEDED = ViewChannel | SendMessages | SendMessagesInThreads | EmbedLinks | ReadMessageHistory

/** A lock can deny only what the bot has itself. The audit log shows whether someone has locked a channel since. */
const FOR_TEMP = (
  [
    ...['BanMembers', 'ManageRoles', 'ManageChannels', 'ManageThreads', 'ViewAuditLog'],
    ...['AddReactions', 'CreatePublicThreads', 'CreatePrivateThreads'],
  ] as (keyof typeof Permission)[]
).reduce((all, name) => all | Permission[name], NEEDED)

type Installs = APIApplication['integration_types_config']

/** Whether "Add App" brings the bot user along. Without it, a server gets commands that can never post. */
export function addsBot({ integration_types_config: installs, custom_install_url }: APIApplication): boolean {
  return (
    Boolean(custom_install_url) ||
    (installs?.[0]?.oauth2_install_params?.scopes ?? []).map(String).includes('bot')
  )
}

/** The application's ways of being installed, with the bot in a server's. Rights that were chosen are kept. */
export function installsWithBot({ integration_types_config: installs }: APIApplication): Installs {
  const permissions = String(NEEDED | BigInt(installs?.[0]?.oauth2_install_params?.permissions ?? 0))
  return {
    ...installs,
    0: { oauth2_install_params: { scopes: ['applications.commands', 'bot'], permissions } },
  } as Installs
}

export function inviteLink(applicationId: string, permissions = NEEDED): string {
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: 'bot applications.commands',
    permissions: String(permissions),
  })
  return `https://discord.com/oauth2/authorize?${query}`
}

export const inviteLinkForTemp = (applicationId: string): string => inviteLink(applicationId, FOR_TEMP)
