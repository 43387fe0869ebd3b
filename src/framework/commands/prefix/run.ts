import type { Directory } from '../../access/directory.ts'
import { DirectEffects } from '../../context/direct-effects.ts'
import { UserError } from '../../core/errors.ts'
import { guildScope, userScope } from '../../core/scope.ts'
import { Discord } from '../../discord/client.ts'
import type { AnyCommand } from '../api/definitions.ts'
import { EPHEMERAL } from '../api/replies.ts'
import type { CommandServices } from '../api/services.ts'
import { toApplicationCommands } from '../compile/compile.ts'
import { dispatch } from '../dispatch/dispatch.ts'
import { readCall } from './arguments.ts'
import { GuildView, type TypedMessage } from './guild-view.ts'
import { MessageResponder } from './responder.ts'
import { checkOffered, type Listed, toInteraction } from './typed-interaction.ts'
import { afterPrefix, shift } from './words.ts'

interface Addressed {
  command: AnyCommand
  /** The name or alias that was typed. */
  name: string
  rest: string
}

/** The slash command that a message names. Other messages are not meant for this bot, and get no answer. */
export function findCommand(
  { settings, cogs }: Pick<CommandServices, 'settings' | 'cogs'>,
  content: string,
  botId: string,
): Addressed | undefined {
  const text = settings.commandPrefix && afterPrefix(content, settings.commandPrefix, botId)
  if (!text) return undefined
  const [name, rest] = shift(text)
  const command = cogs.commands.get(name)?.command
  return command?.kind === 'command' || command?.kind === 'group' ? { command, name, rest } : undefined
}

/** Runs a typed command to its end. If it throws, the command has not started, and it may be tried again. */
export async function runTyped(
  runtime: CommandServices,
  directory: Directory,
  message: TypedMessage,
  botId: string,
): Promise<void> {
  const addressed = findCommand(runtime, message.content, botId)
  if (!addressed) return
  const { name, rest } = addressed
  const { applicationId, commandPrefix = '' } = runtime.settings
  const { guild_id: guildId } = message
  const scope = guildId ? guildScope(guildId) : userScope(message.author.id)
  const view = guildId ? await GuildView.of(directory, guildId, message, botId) : undefined
  const discord = new Discord(runtime.rest, new DirectEffects(`typed:${message.id}`), scope)
  const responder = new MessageResponder(discord, message, view, `/${name}`)
  const command = toApplicationCommands(addressed.command).find((one) => one.name === name) as Listed
  const typing = { applicationId, directory, message, view, command }
  try {
    const commandId = await checkOffered(typing)
    const typedName = commandPrefix + (/[\p{L}\p{N}]$/u.test(commandPrefix) ? ' ' : '') + name
    const call = readCall(
      command,
      typedName,
      rest,
      message.attachments.map(({ id }) => id),
    )
    await dispatch(runtime, await toInteraction(typing, call, commandId), responder)
  } catch (error) {
    if (!(error instanceof UserError)) throw error
    void runtime.telemetry.record({
      event: 'command',
      name,
      scope,
      outcome: 'refused',
      code: error.code,
      typed: true,
    })
    // A usage hint repeats only what the person has just posted. Where the command is not offered, the bot stays quiet.
    await responder.followUp({
      content: error.message,
      flags: error.code === 'not-offered' ? EPHEMERAL : undefined,
    })
  }
}
