import type { Command } from '../interactions/command-line.ts'
import { type Field, lengthOf } from './form.ts'
import { LIMITS } from './rules.ts'

const NAME = /^[-_'\p{L}\p{N}\p{sc=Deva}\p{sc=Thai}]{1,32}$/u
const LOCALES =
  'ar bg cs da de el en-GB en-US es-419 es-ES fi fr he hi hr hu id it ja ko lt nl no pl pt-BR ro ru sv-SE th tr uk vi zh-CN zh-TW'.split(
    ' ',
  )
const VALUE_TYPES = [3, 4, 5, 6, 7, 8, 9, 10, 11]

/** Checks a text and its translations, and returns the length of the longest. */
function localized(parent: Field, key: string, max: number, slashName = false): number {
  const translations = parent.at(`${key}_localizations`)
  const locales = Object.keys(translations.object())
  const unknown = locales.find((locale) => !LOCALES.includes(locale))
  if (unknown)
    translations.at(unknown).fail('ENUM_TYPE_COERCE', `Value "${unknown}" is not a valid enum value.`)
  const lengths = [parent.at(key), ...locales.map((locale) => translations.at(locale))].map((field) => {
    const text = field.required().text(max, 1)
    if (slashName && (!NAME.test(text) || text !== text.toLowerCase()))
      field.fail('APPLICATION_COMMAND_INVALID_NAME', 'Command name is invalid')
    return lengthOf(text)
  })
  return Math.max(...lengths)
}

/** Checks fixed or suggested choices for an option of the given type, and returns their size. */
export function checkChoices(list: Field, type: number | undefined): number {
  return list.list(25).reduce((size, choice) => {
    const value = choice.at('value').required()
    if (type === 3) value.text(100)
    else if (type === 4) value.integer(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)
    else if (type !== 10 || typeof value.value !== 'number')
      value.fail('NUMBER_TYPE_COERCE', 'Value does not suit the type of the option.')
    return size + localized(choice, 'name', 100) + lengthOf(String(value.value))
  }, 0)
}

/** A translated name must differ from the other options' default names, and from theirs in that language. */
function checkTranslatedName(option: Field, siblings: Field[]): void {
  const translations = option.at('name_localizations')
  for (const [locale, name] of Object.entries(translations.object())) {
    const clashes = (other: Field): boolean =>
      other !== option &&
      [other.at('name').value, other.at('name_localizations').at(locale).value].includes(name)
    if (siblings.some(clashes))
      translations.at(locale).fail('APPLICATION_COMMAND_OPTIONS_NAME_INVALID', 'Option name is already used')
  }
}

function checkOptions(list: Field, allowed: number[]): number {
  const names = new Set<unknown>()
  const nested = new Set<boolean>()
  let optionalSeen = false
  let size = 0
  const options = list.list(25)
  for (const option of options) {
    const type = option.at('type').required().oneOf(allowed) as number
    size += localized(option, 'name', 32, true) + localized(option, 'description', 100)
    if (names.has(option.at('name').value))
      option.fail('APPLICATION_COMMAND_OPTIONS_NAME_INVALID', 'Option name is already used')
    names.add(option.at('name').value)
    checkTranslatedName(option, options)
    if (nested.add(type <= 2).size > 1) {
      option.fail(
        'APPLICATION_COMMAND_OPTIONS_TYPE_INVALID',
        'Sub-command and sub-command group option types are mutually exclusive to all other types',
      )
    }
    if (option.at('required').value !== true) optionalSeen = true
    else if (optionalSeen || type <= 2)
      option.fail(
        'APPLICATION_COMMAND_OPTIONS_REQUIRED_INVALID',
        'Required options must be placed before non-required options',
      )
    if (
      option.at('autocomplete').value &&
      (option.at('choices').list(25).length > 0 || ![3, 4, 10].includes(type))
    ) {
      option
        .at('autocomplete')
        .fail(
          'APPLICATION_COMMAND_OPTION_AUTOCOMPLETE_INVALID',
          'Autocomplete needs a string or number option without choices',
        )
    }
    option.at('min_length').integer(0, option.at('max_length').integer(1, 6000) ?? 6000)
    size += checkChoices(option.at('choices'), type)
    size += checkOptions(option.at('options'), type === 2 ? [1] : type === 1 ? VALUE_TYPES : [])
  }
  return size
}

/** Checks one command, and returns it with Discord's defaults but no ids. */
export function readCommand(body: Field, global: boolean, installs: number[]): Omit<Command, 'id'> {
  const type = body.at('type').oneOf([1, 2, 3] as const) ?? 1
  let size = localized(body, 'name', 32, type === 1)
  if (type === 1)
    size += localized(body, 'description', 100) + checkOptions(body.at('options'), [1, 2, ...VALUE_TYPES])
  else if (body.at('description').value || body.at('options').list(25).length > 0) {
    body.fail(
      'CONTEXT_MENU_COMMANDS_CANNOT_HAVE_DESCRIPTION',
      'Context menu commands cannot have description or options',
    )
  }
  if (size > LIMITS.commandTotalChars)
    body.fail('APPLICATION_COMMAND_TOO_LARGE', 'Command exceeds maximum size (8000)')
  const numbers = (key: string, max: number): number[] | undefined =>
    body.at(key).present
      ? body
          .at(key)
          .list(max + 1, 1)
          .map((item) => item.integer(0, max) as number)
      : undefined
  // Discord leaves out what is false or empty, which a tool that compares definitions has to expect.
  const options: Command['options'] = JSON.parse(
    JSON.stringify(body.at('options').value ?? []),
    (_, value) =>
      value === false || value === null || (Array.isArray(value) && value.length === 0) ? undefined : value,
  )
  return {
    type,
    name: body.at('name').text(32),
    description: body.at('description').text(100),
    name_localizations: (body.at('name_localizations').value as Command['name_localizations']) ?? null,
    description_localizations:
      (body.at('description_localizations').value as Command['name_localizations']) ?? null,
    default_member_permissions: body.at('default_member_permissions').snowflake() || null,
    nsfw: body.at('nsfw').value === true,
    ...(options && { options }),
    ...(global && {
      dm_permission: body.at('dm_permission').value !== false,
      contexts: numbers('contexts', 2) ?? null,
      integration_types: numbers('integration_types', 1) ?? installs,
    }),
  }
}
