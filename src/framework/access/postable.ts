// The bot never posts for a person where they could not post, or use the command, themselves.

import type { Services } from '../context/services.ts'
import { UserError } from '../core/errors.ts'
import { CHANNEL_KINDS } from '../discord/channel-kinds.ts'
import type { Discord } from '../discord/client.ts'
import { channelMention } from '../discord/format.ts'
import type { Interaction } from '../discord/interaction.ts'
import { hasPermission, Permission } from '../discord/permissions.ts'
import { type Override, whyRefused } from './channel-rights.ts'
import { orMissing } from './directory.ts'
import { isThread, lackingToPost, needsInvitation } from './posting.ts'

const CATEGORIES: readonly number[] = CHANNEL_KINDS.category
const FORUMS: readonly number[] = [...CHANNEL_KINDS.forum, ...CHANNEL_KINDS.media]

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

const exists = async (discord: Discord, path: string): Promise<boolean> =>
  (await orMissing(discord.request('GET', path))) !== undefined

export async function checkPostable(
  person: Asker,
  discord: Discord,
  chosen: Target | undefined,
  { embeds, forums }: { embeds?: boolean; forums?: boolean },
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
  if (CATEGORIES.includes(type) || (FORUMS.includes(type) && !forums))
    throw refusal(`${where} takes no messages. Choose a text channel or a thread.`)
  const lacking = (held: string | undefined): string => lackingToPost(held, target, embeds).join(' and ')
  const [yours, bots] = [lacking(target.permissions), lacking(target.app_permissions)]
  // Nothing in an interaction says that a server has added the app's commands without its bot.
  if (bots && !(await exists(discord, `/guilds/${guildId}`).catch(() => true))) {
    throw new UserError(
      'This server added the app without its bot, so nothing can be posted here later. A server manager can add it again, with the bot.',
      { code: 'no-bot' },
    )
  }
  if (yours) throw refusal(`You cannot post in ${where}: you need ${yours} there.`)
  if (bots) throw refusal(`The bot cannot post in ${where}: it needs ${bots} there.`)
  if (needsInvitation(target.app_permissions, target) && !(await exists(discord, `/channels/${target.id}`)))
    throw refusal(
      `The bot cannot post in ${where}: it is not in that private thread. Mention it there to add it.`,
    )
  const outsider =
    !isHere &&
    needsInvitation(target.permissions, target) &&
    !(await exists(discord, `/channels/${target.id}/thread-members/${person.user.id}`))
  if (outsider) throw refusal(`You cannot post in ${where}: you are not in that private thread.`)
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
    channelId: (isThread(target) && target.parent_id) || target.id,
    member: { userId: user.id, roles: interaction.member?.roles ?? [] },
    permissions: BigInt(target.permissions ?? 0),
    defaults: undefined,
    commandOverrides: overridesOf((interaction.data as { id?: string }).id),
    appOverrides: overridesOf(applicationId),
  })
}
