// Reads what a person sent. Discord's copy of a command can be older than the code, so every value is checked.
import { UserError } from '../../core/errors.ts'
import { isRecord } from '../../core/json.ts'
import { CHANNEL_KINDS } from '../../discord/channel-kinds.ts'
import type { AnyCommand, MenuCommand, SlashCommand } from './definitions.ts'
import { isRequired, OPTION_TYPES, type Option, spellOut } from './options.ts'

export type Entry = Record<string, unknown>

/** A command interaction's `data`, of which only the name has been checked. */
export interface CommandData {
  name: string
  type?: number
  options?: unknown
  resolved?: unknown
  target_id?: unknown
}

/** The command that was meant, and what was given to it. */
export interface Invocation {
  /** From the top-level command down to `command`. */
  path: AnyCommand[]
  command: SlashCommand | MenuCommand
  given: Entry[]
}

const LONGEST_STRING = 6000
const NO_ENTRIES: Entry[] = []

export const entriesIn = (list: unknown): Entry[] =>
  Array.isArray(list) ? list.filter(isRecord) : NO_ENTRIES

export const stringsIn = (list: unknown): string[] =>
  Array.isArray(list) ? list.filter((item) => typeof item === 'string') : []

export const outOfDate = (): UserError =>
  new UserError('That command has changed or no longer exists. Reload Discord and try again.', {
    code: 'unknown-command',
  })

/** Follows groups down to the subcommand. Undefined when there is no such one. */
export function findInvocation(top: AnyCommand, data: CommandData): Invocation | undefined {
  const path = [top]
  let command = top
  let given = entriesIn(data.options)
  while (command.kind === 'group') {
    const name = given[0]?.name as string
    const child = command.commands.find((one) => one.name === name || one.aliases?.includes(name))
    if (!child) return undefined
    path.push(child)
    command = child
    given = entriesIn(given[0]?.options)
  }
  return { path, command, given }
}

export function lookUp(resolved: unknown, table: string, id: unknown): Entry | undefined {
  const entries = isRecord(resolved) ? resolved[table] : undefined
  const found = isRecord(entries) && typeof id === 'string' ? entries[id] : undefined
  return isRecord(found) && (table === 'members' || found.id === id) ? found : undefined
}

function lookUpUser(resolved: unknown, id: unknown): Entry | undefined {
  const user = lookUp(resolved, 'users', id)
  return user && { ...user, member: lookUp(resolved, 'members', id) }
}

/** The value as `run` receives it, or what it should have been. */
function convert(option: Option, value: unknown, resolved: unknown): { value: unknown } | string {
  const { kind, choices } = option
  const found = (entry: unknown, expected: string) => (entry ? { value: entry } : expected)
  if (choices)
    return choices.some((choice) => spellOut(choice).value === value) ? { value } : 'one of its choices'
  switch (kind) {
    case 'string': {
      const { minLength = 0, maxLength = LONGEST_STRING } = option
      if (typeof value !== 'string') return 'text'
      const length = value.length > 2 * maxLength ? value.length : [...value].length
      if (length < minLength) return `at least ${minLength} characters long`
      return length > maxLength ? `at most ${maxLength} characters long` : { value: value.toWellFormed() }
    }
    case 'integer':
    case 'number': {
      const { min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER } = option
      if (typeof value !== 'number') return 'a number'
      if (kind === 'integer' && !Number.isInteger(value)) return 'a whole number'
      if (value < min) return `at least ${min}`
      return value > max ? `at most ${max}` : { value }
    }
    case 'boolean':
      return typeof value === 'boolean' ? { value } : 'true or false'
    case 'user':
      return found(lookUpUser(resolved, value), 'a user')
    case 'role':
      return found(lookUp(resolved, 'roles', value), 'a role')
    case 'attachment':
      return found(lookUp(resolved, 'attachments', value), 'a file')
    case 'mentionable': {
      const [user, role] = [lookUpUser(resolved, value), lookUp(resolved, 'roles', value)]
      return found(user ? { id: value, user } : role && { id: value, role }, 'a user or a role')
    }
    case 'channel': {
      const channel = lookUp(resolved, 'channels', value)
      const fits =
        option.kinds?.some((one) => CHANNEL_KINDS[one].some((type) => type === channel?.type)) ?? true
      return found(
        fits && channel,
        option.kinds ? `a channel of the kind ${option.kinds.join(' or ')}` : 'a channel',
      )
    }
  }
}

export function readOptions({ options = {} }: SlashCommand, given: Entry[], data: CommandData): Entry {
  // An option that the code no longer has must not be dropped in silence.
  if (given.some(({ name }) => typeof name !== 'string' || !Object.hasOwn(options, name))) throw outOfDate()
  const values: Entry = {}
  for (const [name, option] of Object.entries(options)) {
    const entry = given.find((one) => one.name === name)
    if (!entry) {
      if (isRequired(option)) throw new UserError(`\`${name}\` is missing.`, { code: 'bad-option' })
      values[name] = option.default
      continue
    }
    if (entry.type !== OPTION_TYPES[option.kind]) throw outOfDate()
    const result = convert(option, entry.value, data.resolved)
    if (typeof result === 'string')
      throw new UserError(`\`${name}\` must be ${result}.`, { code: 'bad-option' })
    values[name] = result.value
  }
  return values
}

/** The user or message on which a menu command was used. */
export function readTarget({ kind }: MenuCommand, { resolved, target_id: id }: CommandData): Entry {
  const target = kind === 'user' ? lookUpUser(resolved, id) : lookUp(resolved, 'messages', id)
  if (!target)
    throw new UserError(`Discord did not say which ${kind} you chose. Try again.`, { code: 'bad-option' })
  return target
}

/** The plain values among the options that are being typed. */
export function readPartialOptions(given: Entry[]): Record<string, string | number | boolean> {
  return Object.fromEntries(
    given.flatMap(({ name, value }) => {
      const plain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
      return typeof name === 'string' && plain ? [[name, value]] : []
    }),
  )
}
