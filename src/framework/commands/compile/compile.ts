// Turns definitions into what Discord registers, refusing what Discord would.
import type { RESTPostAPIApplicationCommandsJSONBody } from 'discord-api-types/v10'
import { CogworkError, messageOf } from '../../core/errors.ts'
import { LEVELS } from '../../core/levels.ts'
import { CHANNEL_KINDS } from '../../discord/channel-kinds.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import { parseDuration } from '../../time/index.ts'
import { JOB_HANDLER_ID } from '../api/custom-id.ts'
import type { AnyCommand, CommandGroup, ComponentHandler, SlashCommand } from '../api/definitions.ts'
import { isRequired, type Localizations, OPTION_TYPES, type Option, spellOut } from '../api/options.ts'
import {
  COOLDOWN_FIELDS,
  DEFINITION_FIELDS,
  type Fields,
  misshapenField,
  OPTION_FIELDS,
  strayField,
} from './fields.ts'
import { COMMAND_TYPES } from './keys.ts'
import { PLACES, placesOf } from './places.ts'

const INSTALLS = ['guild', 'user'] as const
const SHARERS = ['user', 'channel', 'scope'] as const

const MAX = { nameChars: 32, descriptionChars: 100, options: 25, stringChars: 6000, commandChars: 8000 }
const LOCALES = new Set(
  'id da de en-GB en-US es-ES es-419 fr hr it lt hu nl no pl pt-BR ro fi sv-SE vi tr cs el bg ru uk hi th zh-CN ja zh-TW ko'.split(
    ' ',
  ),
)
const LISTING_FIELDS = ['defaultPermissions', 'contexts', 'installs', 'nsfw'] as const

/** A command, option or choice as Discord takes it. */
interface Node {
  name: string
  description?: string
  value?: string | number
  name_localizations?: Record<string, string>
  description_localizations?: Record<string, string>
  options?: Node[]
  choices?: Node[]
  [field: string]: unknown
}

type TextCheck = (where: string, text: string) => void

function refuse(where: string, problem: string): never {
  throw new CogworkError('invalid-command', `${where}: ${problem}.`)
}

function checkFields(where: string, definition: object, fields: Fields): void {
  const problem = strayField(definition, fields) ?? misshapenField(definition, fields)
  if (problem) refuse(where, problem)
}

const lengthOf = (text: string): number => [...text].length

const sized =
  (what: string, max: number): TextCheck =>
  (where, text) => {
    if (typeof text !== 'string' || !text.trim()) refuse(where, `the ${what} is missing`)
    if (text.length > max && lengthOf(text) > max) {
      refuse(where, `the ${what} has ${lengthOf(text)} characters, and the limit is ${max}`)
    }
  }

const checkMenuName = sized('name', MAX.nameChars)
const checkDescription = sized('description', MAX.descriptionChars)
const checkChoiceName = sized("choice's name", DISCORD_LIMITS.choiceChars)
const checkChoiceValue = sized("choice's value", DISCORD_LIMITS.choiceChars)

const checkName: TextCheck = (where, name) => {
  checkMenuName(where, name)
  // The Unicode pattern is slow to compile, and most names never need it.
  if (/^[-_a-z0-9]+$/.test(name)) return
  if (!/^[-_'\p{L}\p{N}\p{sc=Deva}\p{sc=Thai}]+$/u.test(name) || name !== name.toLowerCase()) {
    refuse(where, `the name "${name}" may hold only lower-case letters, digits, - and _`)
  }
}

function localized(
  where: string,
  all: Localizations | undefined,
  field: 'name' | 'description',
  check: TextCheck,
): Record<string, string> | undefined {
  const texts = Object.entries(all ?? {}).flatMap(([locale, { [field]: text }]) => {
    if (!LOCALES.has(locale)) refuse(where, `"${locale}" is not one of Discord's locales`)
    if (text === undefined) return []
    check(`${where} (${locale})`, text)
    return [[locale, text]]
  })
  return texts.length > 0 ? Object.fromEntries(texts) : undefined
}

function described(
  where: string,
  name: string,
  from: { description: string; localizations?: Localizations },
): Node {
  checkName(where, name)
  checkDescription(where, from.description)
  return {
    name,
    description: from.description,
    name_localizations: localized(where, from.localizations, 'name', checkName),
    description_localizations: localized(where, from.localizations, 'description', checkDescription),
  }
}

/** Checks a command's options or subcommands. */
function siblings(where: string, nodes: Node[]): Node[] {
  if (nodes.length > MAX.options) {
    refuse(where, `it has ${nodes.length} options or subcommands, and the limit is ${MAX.options}`)
  }
  for (const node of nodes) {
    const taken = Object.values(node.name_localizations ?? {}).find((name) =>
      nodes.some((other) => other !== node && other.name === name),
    )
    if (taken) refuse(where, `the name "${taken}" is used twice: a translation may not be another's own name`)
  }
  return distinct(where, nodes)
}

/** Checks that no two share a name in any language. */
function distinct(where: string, nodes: Node[]): Node[] {
  const locales = new Set(['', ...nodes.flatMap((node) => Object.keys(node.name_localizations ?? {}))])
  for (const locale of locales) {
    const names = nodes.map((node) => node.name_localizations?.[locale] ?? node.name)
    const twice = names.find((name, index) => names.indexOf(name) !== index)
    if (twice) refuse(where, `the name "${twice}" is used twice`)
  }
  return nodes
}

function compileChoices(where: string, { kind, choices, autocomplete }: Option): Node[] | undefined {
  if (!choices) return undefined
  if (autocomplete) refuse(where, 'it cannot have both choices and autocomplete')
  if (choices.length === 0 || choices.length > DISCORD_LIMITS.choices) {
    refuse(where, `it has ${choices.length} choices, and needs 1 to ${DISCORD_LIMITS.choices}`)
  }
  return choices.map(spellOut).map(({ name, value, localizations }) => {
    checkChoiceName(where, name)
    if (kind === 'string') checkChoiceValue(where, value as string)
    else checkNumber(where, kind, value)
    return { name, value, name_localizations: localized(where, localizations, 'name', checkChoiceName) }
  })
}

function checkNumber(where: string, kind: Option['kind'], value: unknown): void {
  const whole = kind !== 'number'
  const fits = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER
  if (!fits || (whole && !Number.isInteger(value))) {
    refuse(where, `${value} is not a ${whole ? 'whole ' : ''}number that Discord takes`)
  }
}

function compileOption(command: string, name: string, option: Option): Node {
  const where = `${command}, option ${name}`
  if (!OPTION_TYPES[option?.kind]) refuse(where, 'make it with option.string() or another of its kind')
  const { kind, min, max, minLength, maxLength } = option
  checkFields(where, option, OPTION_FIELDS[kind])
  for (const bound of [min, max, minLength, maxLength])
    if (bound !== undefined) checkNumber(where, kind, bound)
  if ((min ?? -Infinity) > (max ?? Infinity)) refuse(where, 'min is above max')
  const [shortest, longest] = [minLength ?? 0, maxLength ?? MAX.stringChars]
  if (shortest < 0 || longest < 1 || shortest > longest || longest > MAX.stringChars) {
    refuse(where, `minLength and maxLength must be in order, and within ${MAX.stringChars}`)
  }
  return {
    type: OPTION_TYPES[kind],
    ...described(where, name, option),
    required: isRequired(option),
    choices: compileChoices(where, option),
    autocomplete: option.autocomplete ? true : undefined,
    min_value: min,
    max_value: max,
    min_length: minLength,
    max_length: maxLength,
    channel_types: option.kinds?.flatMap(
      (one) => CHANNEL_KINDS[one] ?? refuse(where, `"${one}" is no kind of channel`),
    ),
  }
}

function checkRules(where: string, definition: AnyCommand | ComponentHandler): void {
  checkFields(where, definition, DEFINITION_FIELDS[definition.kind])
  const { level, checks = [], cooldown } = definition
  if (definition.kind !== 'group' && typeof definition.run !== 'function')
    refuse(where, 'it needs a run function')
  if (checks.some((check) => typeof check !== 'function')) refuse(where, 'each check must be a function')
  if (level !== undefined && !LEVELS.includes(level))
    refuse(where, `the level must be one of ${LEVELS.join(', ')}`)
  if (!cooldown) return
  checkFields(`${where}, cooldown`, cooldown, COOLDOWN_FIELDS)
  const { uses = 1, per, by = 'user' } = cooldown
  if (!SHARERS.includes(by)) refuse(where, `the cooldown's by must be one of ${SHARERS.join(', ')}`)
  if (!Number.isInteger(uses) || uses < 1) refuse(where, "the cooldown's uses must be 1 or more")
  try {
    parseDuration(per)
  } catch (error) {
    refuse(where, `the cooldown's per is no duration (${messageOf(error)})`)
  }
}

/** A command under its own name, then under each alias. Localized names belong to the first alone. */
function withAliases(where: string, node: Node, aliases: readonly string[] = [], check: TextCheck): Node[] {
  for (const alias of aliases) check(where, alias)
  return [node, ...aliases.map((name) => ({ ...node, name, name_localizations: undefined }))]
}

function compileSlash(command: SlashCommand | CommandGroup, parents: string[]): Node[] {
  const path = [...parents, command.name]
  const where = `/${path.join(' ')}`
  const nested = parents.length > 0
  const misplaced = nested && LISTING_FIELDS.find((field) => command[field] !== undefined)
  if (misplaced) refuse(where, `Discord takes ${misplaced} only on the top-level command`)
  checkRules(where, command)
  let options: Node[]
  if (command.kind === 'group') {
    if (parents.length > 1) refuse(where, 'groups go no deeper than /command group subcommand')
    if (!command.commands?.length) refuse(where, 'a group needs at least one command')
    options = command.commands.flatMap((child) =>
      child?.kind === 'command' || child?.kind === 'group'
        ? compileSlash(child, path)
        : refuse(where, 'a group holds only what command() and group() make'),
    )
  } else {
    // Discord wants the required options first.
    options = Object.entries(command.options ?? {})
      .map(([name, option]) => compileOption(where, name, option))
      .sort((a, b) => Number(b.required) - Number(a.required))
  }
  const node = {
    type: nested && command.kind === 'group' ? OPTION_TYPES.group : OPTION_TYPES.subcommand,
    ...described(where, command.name, command),
    options: options.length > 0 ? siblings(where, options) : undefined,
  }
  return withAliases(where, node, command.aliases, checkName)
}

/** What counts towards Discord's limit for a whole command: each text in its longest language. */
function sizeOf(node: Node): number {
  const longest = (text = '', others = {}): number =>
    Math.max(...[text, ...Object.values<string>(others)].map(lengthOf))
  return [...(node.options ?? []), ...(node.choices ?? [])].reduce(
    (sum, child) => sum + sizeOf(child),
    longest(node.name, node.name_localizations) +
      longest(node.description, node.description_localizations) +
      lengthOf(String(node.value ?? '')),
  )
}

function compileListing(where: string, command: AnyCommand): Record<string, unknown> {
  const { defaultPermissions, installs = ['guild'], nsfw } = command
  const numbers = (field: string, given: readonly string[], known: readonly string[]): number[] =>
    given.length > 0 && given.every((name) => known.includes(name))
      ? [...new Set(given)].map((name) => known.indexOf(name))
      : refuse(where, `${field} must list some of ${known.join(', ')}`)
  if (command.contexts?.includes('private') && !installs.includes('user')) {
    refuse(where, "the context private needs installs to include 'user'")
  }
  if (defaultPermissions !== undefined && !/^\d+$/.test(String(defaultPermissions))) {
    refuse(where, 'defaultPermissions must be permission bits, such as Permission.ManageGuild')
  }
  return {
    default_member_permissions: defaultPermissions?.toString(),
    contexts: numbers('contexts', placesOf(command), PLACES),
    integration_types: numbers('installs', installs, INSTALLS),
    nsfw,
  }
}

/** The registrations for a command: one for its name, and one for each alias. */
export function toApplicationCommands(command: AnyCommand): RESTPostAPIApplicationCommandsJSONBody[] {
  if (!COMMAND_TYPES[command?.kind]) {
    refuse('commands', 'make each with command(), group(), userCommand() or messageCommand()')
  }
  const isSlash = command.kind === 'command' || command.kind === 'group'
  const where = isSlash ? `/${command.name}` : `The ${command.kind} command "${command.name}"`
  let nodes: Node[]
  if (isSlash) nodes = compileSlash(command, [])
  else {
    checkMenuName(where, command.name)
    checkRules(where, command)
    const node = {
      name: command.name,
      name_localizations: localized(where, command.localizations, 'name', checkMenuName),
    }
    nodes = withAliases(where, node, command.aliases, checkMenuName)
  }
  const listing = compileListing(where, command)
  return distinct(where, nodes).map((node) => {
    const size = sizeOf(node)
    if (size > MAX.commandChars) {
      refuse(where, `its texts have ${size} characters together, and the limit is ${MAX.commandChars}`)
    }
    return {
      ...node,
      ...listing,
      type: COMMAND_TYPES[command.kind],
    } as RESTPostAPIApplicationCommandsJSONBody
  })
}

/** Refuses a component or modal handler that could never be reached. */
export function checkHandler(handler: ComponentHandler): void {
  if (handler?.kind !== 'component' && handler?.kind !== 'modal') {
    refuse('components', 'make each with component() or modal()')
  }
  const where = `The ${handler.kind} "${handler.id}"`
  if (typeof handler.id !== 'string' || !/^[\w.-]{1,100}$/.test(handler.id)) {
    refuse(where, 'its id must be 1 to 100 letters, digits, ., _ or -')
  }
  if (handler.id === JOB_HANDLER_ID) refuse(where, 'that id is kept for waiting jobs')
  checkRules(where, handler)
}
