import type { Scope } from '../../core/scope.ts'
import { userScope } from '../../core/scope.ts'
import { INTERACTION_TYPES, type Interaction, scopeOf, userOf } from '../../discord/interaction.ts'
import { splitCustomId } from '../api/custom-id.ts'
import type { CommandServices } from '../api/services.ts'

/**
 * The scope that a handler acts in. A form, or a button on the answer to another button, does not say which command
 * it came from. It came from a user install if its cog has no other kind of command.
 */
export function handlerScope({ cogs }: CommandServices, interaction: Interaction): Scope {
  const scope = scopeOf(interaction)
  const { type, message, data, authorizing_integration_owners: owners } = interaction
  if (type === INTERACTION_TYPES.command || owners?.[1] === undefined) return scope
  if (message && !message.interaction_metadata) return scope
  const cog = cogs.components.get(splitCustomId((data as { custom_id: string }).custom_id).id)?.cog
  const own = [...cogs.commands.values()].filter((entry) => entry.cog === cog)
  const personal = own.length > 0 && own.every(({ command }) => command.installs?.includes('guild') === false)
  return personal ? userScope(userOf(interaction).id) : scope
}
