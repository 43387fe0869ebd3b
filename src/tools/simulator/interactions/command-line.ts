// Reads a typed slash command. Shared with the playground's browser code, so it imports nothing.

/** An option, subcommand or group in a registered command. */
export interface CommandOption {
  type: number
  name: string
  description: string
  required?: boolean
  autocomplete?: boolean
  choices?: { name: string; value: string | number }[]
  options?: CommandOption[]
  channel_types?: number[]
  min_value?: number
  max_value?: number
  min_length?: number
  max_length?: number
}

/** A registered command. */
export interface Command {
  id: string
  application_id?: string
  guild_id?: string
  version?: string
  type: 1 | 2 | 3
  name: string
  description: string
  name_localizations?: Record<string, string> | null
  description_localizations?: Record<string, string> | null
  options?: CommandOption[]
  default_member_permissions: string | null
  dm_permission?: boolean
  nsfw?: boolean
  contexts?: number[] | null
  integration_types?: number[]
}

/** Something that can be run: a command without subcommands, or one subcommand. */
export interface Runnable {
  command: Command
  /** Such as `['remind', 'add']`. */
  path: string[]
  description: string
  options: CommandOption[]
}

export interface TypedValue {
  option: CommandOption
  text: string
  /** Where the value lies in the line. */
  start: number
  end: number
}

export const OptionType = {
  String: 3,
  Integer: 4,
  Boolean: 5,
  User: 6,
  Channel: 7,
  Role: 8,
  Mentionable: 9,
  Number: 10,
  Attachment: 11,
} as const

export function runnables(commands: readonly Command[]): Runnable[] {
  const walk = (command: Command, node: Command | CommandOption, path: string[]): Runnable[] => {
    const options = node.options ?? []
    if (!options.some((option) => option.type <= 2))
      return [{ command, path, description: node.description, options }]
    return options.flatMap((option) => walk(command, option, [...path, option.name]))
  }
  return commands
    .filter((command) => command.type === 1)
    .flatMap((command) => walk(command, command, [command.name]))
}

/**
 * Splits `/remind add when:in 1 hour text:tea`. A value runs up to the next option not yet given, or is in double quotes.
 * Text before any option's name goes to the first option not named; `stray` is such text with no option left for it.
 */
export function parseLine(
  line: string,
  commands: readonly Command[],
): { target: Runnable; values: TypedValue[]; stray: string } | undefined {
  const words = [...line.matchAll(/\S+/g)].slice(0, 3)
  const typed = words.map(([word], index) => (index === 0 ? word.replace(/^\//, '') : word).toLowerCase())
  const target = runnables(commands).find(({ path }) => path.every((name, index) => typed[index] === name))
  const last = target && words[target.path.length - 1]
  if (!target || !last) return undefined

  const from = last.index + last[0].length
  const values: TypedValue[] = []
  const unused = (option: CommandOption): boolean => !values.some((value) => value.option === option)
  const label = /\s([^\s:]+):/g
  let leadEnd = line.length
  label.lastIndex = from
  for (let match = label.exec(line); match; match = label.exec(line)) {
    const name = match[1]?.toLowerCase()
    const option = target.options.find((candidate) => candidate.name === name && unused(candidate))
    if (!option) continue
    const previous = values.at(-1)
    if (previous) previous.end = match.index
    else leadEnd = match.index
    values.push({ option, text: '', start: label.lastIndex, end: line.length })
    label.lastIndex += /^\s*"[^"]*"(?=\s|$)/.exec(line.slice(label.lastIndex))?.[0].length ?? 0
  }
  let stray = line.slice(from, leadEnd).trim()
  const first = target.options.find(unused)
  if (stray && first && !/^[a-z_-]+:(?!\/\/)/i.test(stray)) {
    values.unshift({ option: first, text: '', start: from + 1, end: leadEnd })
    stray = ''
  }
  for (const value of values)
    value.text = line
      .slice(value.start, value.end)
      .trim()
      .replace(/^"([^"]*)"$/, '$1')
  return { target, values, stray }
}
