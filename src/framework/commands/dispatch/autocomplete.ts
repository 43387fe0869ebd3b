import type { APIApplicationCommandOptionChoice } from 'discord-api-types/v10'
import { withTimeout } from '../../core/async.ts'
import { CogworkError, UserError } from '../../core/errors.ts'
import { truncate } from '../../discord/format.ts'
import type { Interaction } from '../../discord/interaction.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import { AutocompleteContext } from '../api/context.ts'
import { type Choice, type Option, spellOut } from '../api/options.ts'
import { Person } from '../api/person.ts'
import { readPartialOptions } from '../api/read-input.ts'
import { RESPONSE_TYPES, type Responder } from '../api/replies.ts'
import type { CommandServices } from '../api/services.ts'
import { admit, checkPlace } from './admit.ts'
import { findCommand, nameOf } from './route.ts'

/** Autocomplete cannot be deferred, and Discord waits three seconds. */
const DEADLINE_MS = 2500

/** Answers with suggestions. Whoever may not run the command gets none, and so does a failure. */
export async function autocomplete(
  loading: CommandServices | Promise<CommandServices>,
  interaction: Interaction,
  responder: Responder,
): Promise<void> {
  let report: ((error: unknown) => Promise<void>) | undefined
  const suggest = async (): Promise<APIApplicationCommandOptionChoice[]> => {
    const person = new Person(await loading, interaction)
    const found = findCommand(person)
    if (found?.command.kind !== 'command') return []
    const { cog, top, path, command, given } = found
    const focused = given.find((entry) => entry.focused === true)
    const option = typeof focused?.name === 'string' ? command.options?.[focused.name] : undefined
    if (!option?.autocomplete) return []
    const fields = { cog: cog.name, name: nameOf(path), scope: person.scope, kind: 'autocomplete' }
    report = (error) =>
      person.runtime.telemetry.record({ event: 'command', outcome: 'error', ...fields }, error)
    const options = readPartialOptions(given)
    const ctx = new AutocompleteContext(person, options)
    checkPlace(top, person)
    await admit(person, ctx, cog, path)
    return fit(
      option,
      await option.autocomplete(ctx, String(options[focused?.name as string] ?? '').toWellFormed()),
    )
  }
  let choices: APIApplicationCommandOptionChoice[] = []
  let failure: unknown
  try {
    choices = await withTimeout(suggest(), DEADLINE_MS, () => {
      throw new CogworkError('timeout', `The autocomplete took more than ${DEADLINE_MS} ms.`)
    })
  } catch (error) {
    if (!(error instanceof UserError)) failure = error
  }
  await responder.respond({ type: RESPONSE_TYPES.choices, data: { choices } })
  if (failure) await report?.(failure)
}

/** One choice that breaks a limit makes Discord reject them all. Labels are cut; a value cannot be. */
function fit(
  { kind }: Option,
  choices: readonly Choice<string | number>[],
): APIApplicationCommandOptionChoice[] {
  const usable = (value: unknown): boolean =>
    kind === 'string'
      ? typeof value === 'string' && value.length <= DISCORD_LIMITS.choiceChars
      : (kind === 'integer' ? Number.isSafeInteger : Number.isFinite)(value)
  return choices
    .map(spellOut)
    .filter(({ name, value }) => name.trim() && usable(value))
    .slice(0, DISCORD_LIMITS.choices)
    .map(({ name, value }) => ({ name: truncate(name, DISCORD_LIMITS.choiceChars), value }))
}
