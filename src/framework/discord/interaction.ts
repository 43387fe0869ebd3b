import type {
  APIApplicationCommandAutocompleteInteraction,
  APIApplicationCommandInteraction,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
  APIUser,
} from 'discord-api-types/v10'
import { isRecord } from '../core/json.ts'
import { guildScope, type Scope, userScope } from '../core/scope.ts'

export const INTERACTION_TYPES = { ping: 1, command: 2, component: 3, autocomplete: 4, modal: 5 } as const

/** Any interaction but a PING. */
export type Interaction =
  | APIApplicationCommandInteraction
  | APIApplicationCommandAutocompleteInteraction
  | APIMessageComponentInteraction
  | APIModalSubmitInteraction

const isId = (value: unknown): boolean => typeof value === 'string' && /^\d{1,20}$/.test(value)

/** What keeps a body from being dispatched as an interaction, or undefined when nothing does. */
export function flawOf(body: Record<string, unknown>): string | undefined {
  const { type, data, member } = body
  const isCommand = type === INTERACTION_TYPES.command || type === INTERACTION_TYPES.autocomplete
  if (!isCommand && type !== INTERACTION_TYPES.component && type !== INTERACTION_TYPES.modal) {
    return 'type must be a number from 1 to 5'
  }
  if (!isId(body.id)) return 'id must be a snowflake'
  if (typeof body.token !== 'string' || !body.token.isWellFormed()) return 'token must be a string'
  const field = isCommand ? 'name' : 'custom_id'
  const name = isRecord(data) && data[field]
  if (typeof name !== 'string' || name.length > 200) return `data.${field} must be a short string`
  if (body.guild_id !== undefined && !isId(body.guild_id)) return 'guild_id must be a snowflake'
  if ((body.guild_id === undefined) !== (member === undefined))
    return 'guild_id and member must come together'
  if (member !== undefined && !(isRecord(member) && Array.isArray(member.roles)))
    return 'member.roles must be a list'
  const user = isRecord(member) ? member.user : body.user
  if (!isRecord(user) || !isId(user.id)) return 'user.id must be a snowflake'
  if (!isId(isRecord(body.channel) ? body.channel.id : body.channel_id))
    return 'channel.id must be a snowflake'
  return undefined
}

export function userOf(interaction: Interaction): APIUser {
  return (interaction.member?.user ?? interaction.user) as APIUser
}

type Owners = Interaction['authorizing_integration_owners'] | undefined

/**
 * A server's scope where the app is installed to that server, and otherwise the person's own. Discord leaves the
 * server out of a user-only command but not out of its components, which therefore go by their message.
 */
export function scopeOf(interaction: Interaction): Scope {
  const guildId = interaction.guild_id
  const made = interaction.message?.interaction_metadata
  const opener =
    made && 'triggering_interaction_metadata' in made ? made.triggering_interaction_metadata : undefined
  const byUserAlone = (owners: Owners): boolean => owners?.[1] !== undefined && owners[0] !== guildId
  const personal = [interaction, made, opener].some((one) => byUserAlone(one?.authorizing_integration_owners))
  return guildId && !personal ? guildScope(guildId) : userScope(userOf(interaction).id)
}
