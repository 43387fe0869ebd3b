// The bot never posts for a person where they could not post, or use the command, themselves.

import type { Services } from '../context/services.ts'
import { UserError } from '../core/errors.ts'
import { CHANNEL_KINDS } from '../discord/channel-kinds.ts'
import type { Discord } from '../discord/client.ts'
import { channelMention } from '../discord/format.ts'
import type { Interaction } from '../discord/interaction.ts'
import { hasPermission, missingToPost, Permission } from '../discord/permissions.ts'
import { type Override, whyRefused } from './channel-rights.ts'

const THREADS: readonly number[] = CHANNEL_KINDS.thread
const WITHOUT_MESSAGES: readonly number[] = [
  ...CHANNEL_KINDS.category,
  ...CHANNEL_KINDS.forum,
  ...CHANNEL_KINDS.media,
]

/** The person who asks, and where. */
interface Asker {
  runtime: Pick<Services, 'settings'>
  interaction: Interaction
  user: { id: string }
  channelId: string
  botPresent: boolean
}

interface Target {
  id: string
  type?: number
  parent_id?: string | null
  thread_metadata?: { locked?: boolean }
  permissions?: string
  app_permissions?: string
}

const refusal = (message: string): UserError => new UserError(message, { code: 'cannot-post' })

export async function checkPostable(
  person: Asker,
  discord: Discord,
  chosen: Target | undefined,
  { embeds }: { embeds?: boolean },
): Promise<string> {
  const { channel, member, app_permissions, guild_id: guildId } = person.interaction
  const isHere = !chosen || chosen.id === person.channelId
  const target: Target = isHere
    ? { ...channel, id: person.channelId, permissions: member?.permissions, app_permissions }
    : chosen
  if (!person.botPresent || (!guildId && !isHere)) {
    throw refusal('The bot has not been added here, so it cannot post here later.')
  }
  if (!guildId) return target.id

  const where = channelMention(target.id)
  const { type = 0 } = target
  if (WITHOUT_MESSAGES.includes(type))
    throw refusal(`${where} takes no messages. Choose a text channel or a thread.`)
  const thread = THREADS.includes(type)
  const lacking = (held: string | undefined): string => {
    const locked = target.thread_metadata?.locked && !hasPermission(held, Permission.ManageThreads)
    return [...missingToPost(held, { thread, embeds }), ...(locked ? ['Manage Threads'] : [])].join(' and ')
  }
  const [yours, bots] = [lacking(target.permissions), lacking(target.app_permissions)]
  if (yours) throw refusal(`You cannot post in ${where}: you need ${yours} there.`)
  if (bots) throw refusal(`The bot cannot post in ${where}: it needs ${bots} there.`)
  const reason = isHere ? undefined : await whyNotUsable(person, discord, guildId, target)
  if (reason) throw refusal(`You could not use this command in ${where}. ${reason}`)
  return target.id
}

/** Discord applies a server's Integrations settings only to the channel in which a command is typed. */
async function whyNotUsable(
  { runtime, interaction, user }: Asker,
  discord: Discord,
  guildId: string,
  target: Target,
): Promise<string | undefined> {
  if (hasPermission(target.permissions, Permission.Administrator)) return undefined
  const { applicationId } = runtime.settings
  const all = await discord.request<{ id: string; permissions: Override[] }[]>(
    'GET',
    `/applications/${applicationId}/guilds/${guildId}/commands/permissions`,
  )
  const overridesOf = (id: unknown): Override[] => all.find((entry) => entry.id === id)?.permissions ?? []
  return whyRefused({
    guildId,
    channelId: (THREADS.includes(target.type ?? 0) && target.parent_id) || target.id,
    member: { userId: user.id, roles: interaction.member?.roles ?? [] },
    permissions: BigInt(target.permissions ?? 0),
    defaults: undefined,
    commandOverrides: overridesOf((interaction.data as { id?: string }).id),
    appOverrides: overridesOf(applicationId),
  })
}
